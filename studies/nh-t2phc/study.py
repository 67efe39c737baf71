"""Salem, Abo-kasem and Abu Zaid (2023), as the paper states it."""

from pathlib import Path

from reprotables import (
    Bayes,
    Claim,
    Dataset,
    Design,
    Gamma,
    Hazard,
    Linex,
    Listing,
    MaximumLikelihood,
    Metropolis,
    Quadrature,
    SquaredError,
    Study,
    Survival,
    Table,
    Trace,
    TypeIIProgressiveHybrid,
    Where,
    as_family,
    falls,
    least,
    quantities,
    read_sample,
    rises,
)

from findings import FINDINGS

LAW, TRUTH = as_family("nadarajah-haghighi"), {"alpha": 1.5, "lambda": 0.5}
THRESHOLDS = {q: float(LAW.quantile(q / 100, *TRUTH.values())) for q in (40, 80)}
SIZES = [(50, 20), (100, 40), (200, 80)]
PRIOR = {"alpha": Gamma(1.6, 1), "lambda": Gamma(1, 1.5)}
LOSSES = (SquaredError(), Linex(2))
POINTS, HPD = ["mle", "bayes-se", "bayes-linex"], ("hpd-se", "hpd-linex")
INTERVALS = ["wald", *HPD]
PARAMETERS, FUNCTIONS = ["alpha", "lambda"], ["hazard", "survival"]


def schemes(n: int, r: int) -> dict[str, str]:
    return {
        "I": f"({n - r}, 0*{r - 1})",
        "II": f"(1*{r // 2}, 2*{r // 2})",
        "III": f"(0*{r - 1}, {n - r})",
    }


DESIGNS = [
    Design(
        TypeIIProgressiveHybrid(n, r, removals, time),
        targets=[*TRUTH, Hazard(time), Survival(time)],
        n=n,
        r=r,
        q=q,
        scheme=scheme,
    )
    for n, r in SIZES
    for q, time in THRESHOLDS.items()
    for scheme, removals in schemes(n, r).items()
]

DATA = Path(__file__).with_name("data")
COMPLETE = Dataset(
    "sample=complete",
    read_sample(DATA / "aircon.csv"),
    estimators=[MaximumLikelihood()],
    p_value="asymptotic",
)
CENSORED = [
    Dataset(
        f"scheme={scheme}",
        read_sample(path, units=30, stop_time=50) if scheme == "III" else read_sample(path),
        estimators=[
            MaximumLikelihood(intervals=("wald", "profile"), floor=0),
            Bayes(Gamma(0, 0), Quadrature(200, 30), LOSSES, intervals=HPD, proper_prior=PRIOR),
        ],
        targets=[*TRUTH, Hazard(50), Survival(50)],
        recovered=scheme != "III",
    )
    for scheme in ("I", "II", "III")
    for path in [DATA / f"aircon-scheme-{scheme}.csv"]
]
CONSTANTS = {
    quantities([f"q={q}"], "true", name, "value")[0]: value
    for q, time in THRESHOLDS.items()
    for name, value in [
        ("threshold", time),
        *((t.name, float(t.value(LAW, [*TRUTH.values()]))) for t in (Hazard(time), Survival(time))),
    ]
}


def simulated(number: str, title: str, targets: list[str]) -> Table:
    methods, measures = (POINTS, ["mean", "mse"]) if "1" in number else (INTERVALS, ["ail", "cp"])
    return Table(
        number,
        title,
        quantities(DESIGNS, methods, targets, measures),
        columns=["q", "scheme"],
        rows=["n", "r", "method", "target", "measure"],
        decimals={"": 4, "cp": 1},
        note="T is the q% quantile, and also the time at which h and S are taken. LINEX has c = 2.",
    )


AIRCON_NOTE = (
    "n = 30, r = 15 and T = 50, which is also the time at which h and S are taken. Scheme III "
    "plans the removals (0*14, 15), and runs on to T."
)
TABLES: list[Table | Listing] = [
    Listing(
        "1",
        "Removal schemes",
        ["n", "r", "I", "II", "III"],
        [[str(n), str(r), *schemes(n, r).values()] for n, r in SIZES],
    ),
    simulated("1a", "Mean and MSE of the estimates of α and λ", PARAMETERS),
    simulated("1b", "Mean and MSE of the estimates of h and S", FUNCTIONS),
    simulated("2a", "Average length and coverage (%) of 95% intervals for α and λ", PARAMETERS),
    simulated("2b", "Average length and coverage (%) of 95% intervals for h and S", FUNCTIONS),
    Table(
        "3a",
        "Estimates from the air-conditioning data",
        quantities(CENSORED, POINTS, PARAMETERS, ["estimate", "se"])
        + quantities(CENSORED, POINTS, FUNCTIONS, "estimate"),
        note=f"{AIRCON_NOTE} A Bayes s.e. is the root posterior squared error.",
    ),
    Table(
        "3b",
        "95% intervals from the air-conditioning data",
        quantities(CENSORED, INTERVALS, PARAMETERS + FUNCTIONS, ["lower", "upper"])
        + quantities(CENSORED, "profile", PARAMETERS, ["lower", "upper"]),
        joined="(lower, upper)",
        added=Where(method="profile"),
        note=f"{AIRCON_NOTE} Wald limits are cut at 0.",
    ),
    Table(
        "text",
        "The fit to the complete data, and the constants of the design",
        quantities([COMPLETE], "mle", PARAMETERS, "estimate")
        + quantities([COMPLETE], "mle", "model", ["ks", "p-value"])
        + list(CONSTANTS),
        columns=[],
    ),
]

ML_ERRORS = quantities(DESIGNS, "mle", PARAMETERS, "mse")
BAYES_ERRORS = quantities(DESIGNS, POINTS[1:], PARAMETERS, "mse")
CLAIMS = [
    Claim("The MSE of Bayes estimates of α and λ falls with n", falls(BAYES_ERRORS, "n", ["r"])),
    Claim("The MSE of ML estimates of α and λ falls with n", falls(ML_ERRORS, "n", ["r"])),
    Claim("A later T lowers the MSE of ML", falls(ML_ERRORS, along="q")),
    Claim("A later T raises the MSE of Bayes", rises(BAYES_ERRORS, along="q")),
    Claim(
        "HPD intervals are shorter than Wald intervals",
        least(quantities(DESIGNS, INTERVALS[:2], PARAMETERS + FUNCTIONS, "ail"), method="hpd-se"),
    ),
    Claim(
        "For h and S, ML has a smaller MSE than the posterior mean",
        least(quantities(DESIGNS, POINTS[:2], FUNCTIONS, "mse"), method="mle"),
    ),
    Claim(
        "Scheme II gives the posterior mean of h and S its smallest MSE",
        least(quantities(DESIGNS, "bayes-se", FUNCTIONS, "mse"), scheme="II"),
    ),
    Claim(
        "On the real data, squared-error Bayes has the smallest standard error",
        least(quantities(CENSORED, POINTS, PARAMETERS, "se"), method="bayes-se"),
    ),
    Claim(
        "On the real data, scheme I gives Bayes its smallest standard error",
        least(quantities(CENSORED, "bayes-se", PARAMETERS, "se"), scheme="I"),
    ),
]

STUDY = Study(
    title="Nadarajah-Haghighi law, Type-II progressive hybrid censoring",
    citation=(
        "S. A. F. Salem, O. E. Abo-kasem and A. A. Abu Zaid (2023). Parameters and Reliability "
        "Estimation of Extended Exponential Distribution under Type-II Progressive Hybrid "
        "Censoring. Journal of Business Research (Faculty of Commerce, Zagazig University) 45(1)."
    ),
    family=LAW,
    truth=TRUTH,
    designs=DESIGNS,
    estimators=[
        MaximumLikelihood(use_limits=True),
        Bayes(PRIOR, Metropolis(10_000, burn_in=2000), LOSSES, intervals=HPD),
    ],
    replications=1000,
    datasets=[COMPLETE, *CENSORED],
    constants=CONSTANTS,
    tables=TABLES,
    figures=[
        Trace(
            "1",
            "One chain for real-data scheme I, under the proper prior",
            ["scheme=I"],
            "bayes-se",
        )
    ],
    findings=FINDINGS,
    claims=CLAIMS,
    choices=[
        "Where the MLE does not exist, h and S take their values at the Gompertz limit and λ is 0. "
        "There is then no estimate of α and no Wald interval, and such samples are counted.",
        "The LINEX constant is not given. It is 2, as the real-data table implies.",
        "The proposal is not given. The chain is a random walk on the log-parameters from the "
        "posterior mode, with its shape and size tuned during burn-in.",
        "An HPD interval does not depend on the loss, so the two HPD columns are the same.",
        "The real-data prior gives an improper posterior. Values are shown, marked, under the "
        "simulation's priors: α ~ Gamma(1.6, rate 1) and λ ~ Gamma(1, rate 1.5).",
        "The censored real samples are not printed. Those of schemes I and II are the subsets of "
        "the data that best fit the printed ML results, so agreement there counts as fitted.",
    ],
    labels={"threshold": "T", "hpd-se": "HPD (SE)", "hpd-linex": "HPD (LINEX)"},
)
