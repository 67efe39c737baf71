"""Hassan, Atia and Muhammed, as the paper states it."""

from collections.abc import Sequence

from reprotables import (
    Bayes,
    Claim,
    Curves,
    Design,
    Elicited,
    Gamma,
    Hazard,
    MaximumLikelihood,
    Progressive,
    Study,
    Survival,
    Table,
    Trace,
    Trend,
    falls,
    greatest,
    least,
    quantities,
    rises,
)

from findings import FINDINGS

CASES = {1: {"alpha": 1.5, "beta": 0.5}, 2: {"alpha": 3.0, "beta": 0.5}}
SIZES = {50: (20, 30), 100: (20, 50, 70), 150: (50, 70, 100, 130)}
TARGETS = ["beta", "alpha", "survival", "hazard"]
POINTS = ["mle", "bayes-se", "bayes-nif-se"]
INTERVALS = ["wald", "hpd", "hpd-nif"]


def design(case: int, n: int, m: int, scheme: str) -> Design:
    removals = {
        "I": f"0*{m - 1}, {n - m}",
        "II": f"{n - m}, 0*{m - 1}",
        "III": f"{(n - m) // 2}*2, 0*{m - 2}",
    }[scheme]
    return Design(
        Progressive(n, m, removals), truth=CASES[case], case=case, n=n, m=m, scheme=scheme
    )


ONE, TWO = (
    [design(case, n, m, scheme) for scheme in ("I", "II", "III") for n in SIZES for m in SIZES[n]]
    for case in CASES
)
BOTH = ONE + TWO


def table(number: str, title: str, designs: Sequence[Design], *methods: int) -> Table:
    cells = []
    for index in methods:
        cells += quantities(designs, POINTS[index], TARGETS, ["mean", "abs-bias", "mse"])
        cells += quantities(designs, INTERVALS[index], TARGETS, ["ail", "cp"])
    note = "R and h are taken at x = 0.8. Bias is its absolute value; coverage is in %."
    rows = [*(["case"] if designs is BOTH else []), "scheme", "n", "m", "target"]
    return Table(number, title, cells, rows=rows, decimals={"": 3, "cp": 1}, note=note)


def errors(number: str, case: int, targets: list[str], names: str) -> Trend:
    cells = quantities(ONE if case == 1 else TWO, POINTS, targets, "mse")
    title = f"MSE of the estimates of {names} in Case {case}"
    return Trend(
        number, title, cells, along="m", lines=["method", "n"], panels=["target", "scheme"]
    )


TRACED = [f"case={case};n=100;m=50;scheme=I" for case in CASES]
ML_ERRORS = quantities(BOTH, "mle", TARGETS, "mse")

STUDY = Study(
    title="Exponentiated moment exponential law, progressive Type-II censoring",
    citation=(
        "A. S. Hassan, S. A. Atia and H. Z. Muhammed. Bayesian and Non-Bayesian Inference of "
        "Exponentiated Moment Exponential Distribution with Progressive Censored Samples."
    ),
    family="exponentiated-moment-exponential",
    designs=BOTH,
    targets=["beta", "alpha", Survival(0.8), Hazard(0.8)],
    estimators=[
        MaximumLikelihood(),
        Bayes(Elicited("mle")),
        Bayes({"alpha": Gamma(0, 0), "beta": Gamma(0, 0, upper=1000)}, tag="nif"),
    ],
    replications=1000,
    tables=[
        table("1", "ML estimates and Wald intervals, Case 1 (α = 1.5, β = 0.5)", ONE, 0),
        table("2", "Bayes estimates and HPD intervals under elicited gamma priors, Case 1", ONE, 1),
        table("3", "ML and gamma-prior Bayes, Case 2 (α = 3, β = 0.5); not printed", TWO, 0, 1),
        table("nif", "Bayes under the prior 1/(αβ) with β ≤ 1000; not printed", BOTH, 2),
    ],
    figures=[
        Curves(
            "1",
            "Density and hazard of the exponentiated moment exponential law",
            [{"alpha": a, "beta": b} for a, b in [(0.4, 1), (1.5, 0.5), (3, 0.5), (3, 1)]],
            until=6,
        ),
        errors("2", 1, ["alpha", "beta"], "α and β"),
        errors("3", 2, ["alpha", "beta"], "α and β"),
        errors("4", 1, ["survival", "hazard"], "R(0.8) and h(0.8)"),
        errors("5", 2, ["survival", "hazard"], "R(0.8) and h(0.8)"),
        Trace("6", "One chain for each case under the prior 1/(αβ)", TRACED, "bayes-nif-se"),
        Trace("7", "One chain for each case under the elicited gamma priors", TRACED, "bayes-se"),
    ],
    findings=FINDINGS,
    claims=[
        Claim("The MSE of ML falls as m grows", falls(ML_ERRORS, along="m")),
        Claim(
            "The gamma prior, which is centred near the truth, gives a smaller MSE than ML",
            least(quantities(BOTH, POINTS[:2], TARGETS, "mse"), method="bayes-se"),
        ),
        Claim(
            "The gamma prior gives a smaller MSE than the non-informative prior",
            least(quantities(BOTH, POINTS[1:], TARGETS, "mse"), method="bayes-se"),
        ),
        Claim(
            "The gamma prior gives shorter intervals than ML",
            least(quantities(BOTH, INTERVALS[:2], TARGETS, "ail"), method="hpd"),
        ),
        Claim(
            "The gamma prior gives higher coverage than ML",
            greatest(quantities(BOTH, INTERVALS[:2], TARGETS, "cp"), method="hpd"),
        ),
        Claim("Scheme I gives ML its largest MSE", greatest(ML_ERRORS, scheme="I")),
        Claim("Scheme III gives ML its smallest MSE", least(ML_ERRORS, scheme="III")),
        Claim(
            "The coverage of the Wald interval for the hazard rises with m",
            rises(quantities(BOTH, "wald", "hazard", "cp"), along="m"),
        ),
    ],
    choices=[
        "Scheme II withdraws its units at the first failure; as printed it would equal scheme I.",
        "Each design's gamma priors take the mean and variance of its own 1000 ML estimates. "
        "The Monte Carlo errors allow for this prior being shared by all replications.",
        "The non-informative prior is 1/(αβ) with β ≤ 1000, without which the mean of β is "
        "infinite.",
        "No chain is specified, so posteriors are integrated by quadrature. Figures 6 and 7 show a "
        "random-walk chain of 12,000 draws under scheme I.",
        "Wald intervals for R and h use the delta method, and no limit is cut.",
        "Table 3 and the one after it hold what the paper describes but does not print.",
        "The parameter values of Figure 1 are ours.",
    ],
    labels={
        "survival": "R",
        "abs-bias": "Bias",
        "bayes-se": "Bayes",
        "bayes-nif-se": "Bayes NIF",
        "hpd-nif": "HPD NIF",
    },
)
