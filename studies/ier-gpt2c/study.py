"""Salem, Mohammed and Mohamed (2025), as the paper states it."""

from pathlib import Path

from reprotables import (
    Bayes,
    Claim,
    Curves,
    Dataset,
    Design,
    Gamma,
    GeneralProgressive,
    Gibbs,
    Hazard,
    Linex,
    Listing,
    MaximumLikelihood,
    SquaredError,
    Study,
    Survival,
    Table,
    Trace,
    as_family,
    falls,
    least,
    quantities,
    read_sample,
)

from findings import FINDINGS

LAW = as_family("inverted-exponentiated-rayleigh")
TRUTH = {"vartheta": 1.5, "theta": 1.0}
TARGETS = ["vartheta", "theta", "survival", "hazard"]
BAYES = ["bayes-se", "bayes-linex-neg", "bayes-linex-pos"]
SIZES = [
    (n, m, r)
    for n, ms, rs in [(20, (13, 15), (2, 4)), (50, (35, 45), (10, 20)), (100, (50, 70), (5, 15))]
    for r in rs
    for m in ms
]


def design(n: int, m: int, r: int, scheme: str) -> Design:
    """All removals fall on the first, the middle or the last observed failure."""
    removals = [0] * (m - r)
    removals[{"I": 0, "II": (m - r) // 2, "III": -1}[scheme]] = n - m
    return Design(GeneralProgressive(n, m, r, removals), n=n, m=m, r=r, scheme=scheme)


def bayes(linex: float, burn_in: int) -> Bayes:
    losses = (SquaredError(), Linex(-linex, "linex-neg"), Linex(linex, "linex-pos"))
    return Bayes(Gamma(1e-4, 1e-4), Gibbs(10_000, burn_in), losses)


DESIGNS = [design(*size, scheme) for size in SIZES for scheme in ("I", "II", "III")]

DATA = Path(__file__).with_name("data")
PATIENTS = [f"{time:.4f}" for time in read_sample(DATA / "head-neck.csv").times[:, 0]]
SAMPLES = [
    Dataset(
        f"sample={number}",
        read_sample(DATA / f"sample-{number}.csv", unobserved=3),
        estimators=[MaximumLikelihood(), bayes(linex=0.5, burn_in=1000)],
        targets=[*TRUTH, Survival(0.5), Hazard(0.5)],
    )
    for number in (1, 2, 3)
]
TRUE = quantities(["vartheta=1.5;theta=1;t=0.8"], "true", ["survival", "hazard"], "estimate")
AT_MISSION_TIME = [Survival(0.8), Hazard(0.8)]

TABLES: list[Table | Listing] = [
    Table(
        "1",
        "Mean and MSE of the ML and Bayes estimates",
        quantities(DESIGNS, ["mle", *BAYES], TARGETS, ["mean", "mse"]),
        decimals=5,
        digits=6,
        note="S and H are taken at t = 0.8. The LINEX constants are −0.002 and +0.002.",
    ),
    Table(
        "2",
        "Average length and coverage (%) of 95% intervals",
        quantities(DESIGNS, ["wald", "hpd"], TARGETS, ["ail", "cp"]),
        decimals={"ail": 5, "cp": 2},
        digits=6,
        note="S and H are taken at t = 0.8.",
    ),
    Listing(
        "3",
        "Survival times of 44 head and neck cancer patients (Efron 1988)",
        [],
        [PATIENTS[first : first + 8] for first in range(0, 44, 8)],
    ),
    Listing(
        "4",
        "Three general progressively censored samples of the 44 patients",
        ["Sample", "m", "r", "Removals", "Observed times"],
        [
            [
                *(
                    str(number),
                    "37",
                    "3",
                    str(GeneralProgressive(44, 37, 3, data.sample.removed[:, 0]).label["scheme"]),
                ),
                ", ".join(f"{time:.4f}" for time in data.sample.times[:, 0]),
            ]
            for number, data in enumerate(SAMPLES, start=1)
        ],
    ),
    Table(
        "5",
        "Estimates from the three samples",
        quantities(SAMPLES, ["mle", *BAYES], TARGETS, "estimate"),
        columns=["method"],
        rows=["sample", "target"],
        decimals=5,
        note="S and H are taken at t = 0.5. The LINEX constants are −0.5 and +0.5.",
    ),
    Table(
        "6",
        "95% intervals from the three samples",
        quantities(SAMPLES, ["wald", "hpd"], TARGETS, ["lower", "upper", "length"]),
        decimals=5,
        note="S and H are taken at t = 0.5.",
    ),
    Table(
        "text", "True values at t = 0.8", TRUE, columns=["target"], rows=["t"], decimals=7, digits=7
    ),
]

ML_ERRORS = quantities(DESIGNS, "mle", TARGETS, "mse")
CLAIMS = [
    Claim(
        "Bayes estimates under squared error have a smaller MSE than ML",
        least(quantities(DESIGNS, ["mle", "bayes-se"], TARGETS, "mse"), method="bayes-se"),
    ),
    Claim("The MSE of ML falls as m grows", falls(ML_ERRORS, along="m")),
    Claim(
        "Scheme I gives ML its smallest MSE for ϑ, θ and H",
        least([q for q in ML_ERRORS if q.target != "survival"], scheme="I"),
    ),
    Claim(
        "Scheme III gives ML its smallest MSE for S",
        least([q for q in ML_ERRORS if q.target == "survival"], scheme="III"),
    ),
    Claim(
        "LINEX with the positive constant has the smallest MSE of the Bayes estimates",
        least(quantities(DESIGNS, BAYES, TARGETS, "mse"), method="bayes-linex-pos"),
    ),
    Claim(
        "HPD intervals are shorter than Wald intervals",
        least(quantities(DESIGNS, ["wald", "hpd"], TARGETS, "ail"), method="hpd"),
    ),
    Claim(
        "HPD intervals are shorter than Wald intervals on the real data",
        least(quantities(SAMPLES, ["wald", "hpd"], TARGETS, "length"), method="hpd"),
    ),
    Claim(
        "Wald intervals cover closer to 95% than HPD intervals",
        least(quantities(DESIGNS, ["wald", "hpd"], TARGETS, "cp"), method="wald"),
        distance_from=95,
    ),
]

STUDY = Study(
    title="Inverted exponentiated Rayleigh law, general progressive Type-II censoring",
    citation=(
        "S. A. Salem, O. A. Mohammed and M. A. Mohamed (2025). Parametric Inference for Inverted "
        "Exponentiated Rayleigh Distribution under General Progressive Type II Censoring Scheme. "
        "Journal of Business Research (Faculty of Commerce, Zagazig University) 47(2)."
    ),
    family=LAW,
    truth=TRUTH,
    designs=DESIGNS,
    targets=[*TRUTH, *AT_MISSION_TIME],
    estimators=[MaximumLikelihood(), bayes(linex=0.002, burn_in=2000)],
    replications=1000,
    datasets=SAMPLES,
    constants={
        quantity: float(target.value(LAW, list(TRUTH.values())))
        for quantity, target in zip(TRUE, AT_MISSION_TIME, strict=True)
    },
    tables=TABLES,
    figures=[
        Curves(
            "1",
            "Density and hazard of the inverted exponentiated Rayleigh law",
            [{"vartheta": a, "theta": b} for a, b in [(0.5, 0.5), (1.5, 1), (3, 1), (3, 4)]],
            until=4,
        ),
        Trace("2", "One chain for the first real sample", ["sample=1"], "bayes-se"),
    ],
    findings=FINDINGS,
    claims=CLAIMS,
    choices=[
        "The paper's gamma step for ϑ is not its full conditional when r > 0. Both parameters "
        "take normal steps on the log scale instead, tuned to 44% acceptance during burn-in.",
        "Chains start at the posterior mode, which these vague priors put at the MLE.",
        "On the real data a Bayes value is the mean of 100 chains of the paper's length.",
        "Wald limits are not cut at 0 or 1.",
        "The parameter values of Figure 1 are ours.",
    ],
    labels={
        "hazard": "H",
        "wald": "ACI",
        "bayes-linex-neg": "LINEX −",
        "bayes-linex-pos": "LINEX +",
    },
)
