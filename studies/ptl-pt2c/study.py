"""Ahmed (2023), as the paper states it."""

from pathlib import Path

from reprotables import (
    Bayes,
    Claim,
    Complete,
    Curves,
    Dataset,
    Design,
    Estimator,
    Fitted,
    Gamma,
    Linex,
    MaximumLikelihood,
    MaximumSpacing,
    Progressive,
    Quadrature,
    SquaredError,
    Study,
    Table,
    Trend,
    falls,
    least,
    quantities,
    read_sample,
)

from findings import FINDINGS

SIZES = [10, 20, 30, 50, 100, 300]
COMPLETE = [Design(Complete(n), n=n, r=n) for n in SIZES]
CENSORED = [Design(Progressive(n, n // 2, [1] * (n // 2)), n=n, r=n // 2) for n in SIZES]
PARAMETERS = ["alpha", "beta"]
BOUND = 20
PRIOR_NOTE = (
    f"The prior is 1/(αβ) on (0, {BOUND}) × (0, {BOUND}). The results depend on these bounds."
)
METHODS = {
    "mle": "ML",
    "mps": "MPS",
    "bayes-se": "Bayes on the likelihood, squared error",
    "bayes-mps-se": "Bayes on the spacings, squared error",
    "bayes-linex": "Bayes on the likelihood, LINEX with h = −1",
    "bayes-mps-linex": "Bayes on the spacings, LINEX with h = −1",
}


def estimators(engine: Quadrature) -> list[Estimator]:
    prior = Gamma(0, 0, upper=BOUND)
    losses = (SquaredError(), Linex(-1))
    return [
        MaximumLikelihood(intervals=(), use_limits=True),
        MaximumSpacing(intervals=(), use_limits=True),
        Bayes(prior, engine, losses, intervals=()),
        Bayes(prior, engine, losses, intervals=(), objective="spacings", tag="mps"),
    ]


DATA = Path(__file__).with_name("data")
LAMPS = [
    Dataset(
        f"sample={name}",
        read_sample(DATA / file),
        estimators=estimators(Quadrature(200, depth=40)),
        recovered=name == "censored",
    )
    for name, file in [("complete", "lamps.csv"), ("censored", "lamps-censored.csv")]
]
ON_DATA = list(METHODS)[:4]


def lamp_table(number: str, data: Dataset, title: str) -> Table:
    cells = quantities([data], ON_DATA, PARAMETERS, ["estimate", "se"])
    cells += quantities([data], ON_DATA, "model", ["ks", "p-value"])
    rows, note = ["method", "target"], f"For Bayes, s.e. is the posterior s.d. {PRIOR_NOTE}"
    return Table(number, title, cells, rows=rows, columns=["measure"], decimals=3, note=note)


def simulated_table(number: int, designs: list[Design], method: str) -> Table:
    cells = quantities(designs, method, PARAMETERS, ["mean", "bias"])
    cells += quantities(designs, method, "total", "bias")
    cells += quantities(designs, method, PARAMETERS, "rmse")
    cells += quantities(designs, method, "total", ["rmse"] if method == "mle" else ["rmse", "re"])
    notes = ["Totals are Euclidean norms over α and β."]
    if method != "mle":
        ordinal = number - (3 if designs is COMPLETE else 4)
        notes.append(f"RE is RE{ordinal}: the total RMSE of ML over that of this table.")
    return Table(
        str(number),
        f"{METHODS[method]}: {'complete' if designs is COMPLETE else 'censored'} samples",
        cells,
        rows=["n", "target"] if designs is COMPLETE else ["n", "r", "target"],
        columns=["measure"],
        decimals={"": 3, "re": 2},
        note=" ".join([*notes, PRIOR_NOTE] if "bayes" in method else notes),
    )


PAIRS = {
    "ML and MPS": ["mle", "mps"],
    "Bayes under squared error": ["bayes-se", "bayes-mps-se"],
    "Bayes under LINEX": ["bayes-linex", "bayes-mps-linex"],
}
TRENDS = [
    (f"Total {word} of {name}: {kind} samples", quantities(designs, methods, "total", measure))
    for word, measure in [("RMSE", "rmse"), ("bias", "bias")]
    for kind, designs in [("complete", COMPLETE), ("censored", CENSORED)]
    for name, methods in PAIRS.items()
]
FIGURES: list = [
    Curves(
        "1",
        "Densities of the power Topp-Leone law",
        [{"alpha": a, "beta": b} for a, b in [(0.5, 1), (1, 2), (3, 2), (2, 5)]],
        until=1,
        functions=["density"],
    ),
    Fitted("2", "Fitted densities, complete lamp data", ["sample=complete"], ON_DATA, "density"),
    Fitted("3", "Fitted and empirical CDFs, complete lamp data", ["sample=complete"], ON_DATA),
    Fitted("4", "Fitted densities, censored lamp data", ["sample=censored"], ON_DATA, "density"),
    Fitted("5", "Fitted and empirical CDFs, censored lamp data", ["sample=censored"], ON_DATA),
    *(Trend(str(number), *trend, along="n") for number, trend in enumerate(TRENDS, start=6)),
]


def beats(better: str, worse: str) -> list:
    return least(quantities(COMPLETE + CENSORED, [better, worse], "total", "rmse"), method=better)


CLAIMS = [
    Claim("MPS has a smaller total RMSE than ML", beats("mps", "mle")),
    Claim("Bayes has a smaller total RMSE than ML", beats("bayes-se", "mle")),
    Claim("Bayes on the spacings beats Bayes on the likelihood", beats("bayes-mps-se", "bayes-se")),
    Claim(
        "LINEX beats squared error",
        beats("bayes-linex", "bayes-se") + beats("bayes-mps-linex", "bayes-mps-se"),
    ),
    Claim(
        "The total RMSE falls as n grows",
        [
            step
            for designs in (COMPLETE, CENSORED)
            for step in falls(quantities(designs, METHODS, "total", "rmse"), "n", ignoring=["r"])
        ],
    ),
    Claim(
        "Bayes on the spacings fits the lamp data best",
        least(quantities(LAMPS, ON_DATA, "model", "ks"), method="bayes-mps-se"),
    ),
]

STUDY = Study(
    title="Power Topp-Leone law: maximum likelihood against maximum product of spacings",
    citation=(
        "M. A. Ahmed (2023). Relative Efficiency of the Maximum Product Spacing Estimates of the "
        "Power Topp-Leone Distribution Parameters under Progressive Type-II Censoring Scheme."
    ),
    summary=(
        "The paper's own random samples have been recovered. On them, a short calculation with no "
        "chain and no posterior mean gives most of its Bayes numbers to the last printed digit "
        "(findings F11 to F13). So those tables do not show how Bayes estimators perform."
    ),
    family="power-topp-leone",
    truth={"alpha": 3, "beta": 2},
    designs=COMPLETE + CENSORED,
    # LINEX weighs the far edge of the prior's box by up to e^20, so the grid must reach deep.
    estimators=estimators(Quadrature((14, 32), depth=30)),
    replications=10_000,
    trailing_zeros_dropped=True,
    datasets=LAMPS,
    tables=[
        lamp_table("1", LAMPS[0], "Fits to the lifetimes of 50 lamps"),
        lamp_table("2", LAMPS[1], "Fits to the censored lamp data"),
        *(simulated_table(n, COMPLETE, method) for n, method in enumerate(METHODS, start=3)),
        *(simulated_table(n, CENSORED, method) for n, method in enumerate(METHODS, start=9)),
        Table(
            "text",
            "The lamp data's ML estimates, as quoted in the text",
            quantities(LAMPS[:1], "mle", PARAMETERS, "estimate"),
            rows=["sample"],
            columns=["target"],
            decimals=3,
        ),
    ],
    figures=FIGURES,
    findings=FINDINGS,
    claims=CLAIMS,
    choices=[
        "The removals are not given. One unit is withdrawn at each of the first n − r failures.",
        f"The prior's bounds are not given. Both are {BOUND}, which holds every printed Bayes "
        "mean. Without bounds the posterior is improper, and LINEX is governed by them.",
        "No chain is specified, so posteriors are integrated by quadrature.",
        "Where ML or MPS runs to a limit law, the parameter that goes to 0 counts as 0 and the one "
        "that goes to infinity has no estimate.",
        "A zero spacing between tied times is replaced by the density (the Cheng-Amin rule).",
        "On the lamp data Bayes uses squared error. The censored sample's KS distance is from the "
        "product-limit estimate, and has no p-value.",
        "The censored lamp sample is not printed. It is the one that fits the printed MLE, so "
        "agreement there counts as fitted.",
        "The parameter values of Figure 1 are ours.",
    ],
    labels={
        "bayes-se": "Bayes-ML",
        "bayes-mps-se": "Bayes-MPS",
        "bayes-linex": "Bayes-ML LINEX",
        "bayes-mps-linex": "Bayes-MPS LINEX",
    },
)
