"""Moradi, Panahi and Habibirad (2023), as the paper states it."""

from pathlib import Path
from typing import Any

import numpy as np

from reprotables import (
    Bayes,
    Claim,
    Contour,
    Dataset,
    Design,
    Family,
    Fitted,
    Gamma,
    Gibbs,
    Lindley,
    Linex,
    MaximumLikelihood,
    Progressive,
    Quadrature,
    SquaredError,
    StochasticEM,
    Study,
    Table,
    Trace,
    Where,
    falls,
    least,
    quantities,
    read_sample,
)

from findings import FINDINGS

TRUTH = {"alpha": 1.7, "beta": 1.5, "lambda": 0.9}
GREEK = {"alpha": "α", "beta": "β", "lambda": "λ"}
PRIOR = {name: Gamma(1, rate) for name, rate in TRUTH.items()}
LOSSES = (SquaredError(), Linex(0.25))
POINTS = ["sem", "mle", "bayes-se", "bayes-linex", "lindley-se", "lindley-linex"]
DESIGNS = [
    Design(Progressive(n, m, removals), n=n, m=m, scheme=scheme)
    for m in (5, 10)
    for n in (20, 30, 50)
    for scheme, removals in {
        "CS1": f"{n - m}, 0*{m - 1}",
        "CS2": f"0*{m - 1}, {n - m}",
        "CS3": f"1*{m - 1}, {n - 2 * m + 1}",
    }.items()
]
SEM = StochasticEM(500, 100, bounds={"alpha": (0.01, 100)}, start={"alpha": 1})


class Gumbel(Family):
    formula = "F(x) = exp(-exp(-(x - location) / scale))"
    parameters = ("location", "scale")
    real = ("location",)

    def log_density(self, x: Any, location: Any, scale: Any) -> Any:
        z = (x - location) / scale
        return -z - np.exp(-z) - np.log(scale)

    def log_survival(self, x: Any, location: Any, scale: Any) -> Any:
        return np.log(-np.expm1(-np.exp((location - x) / scale)))


DATA = Path(__file__).with_name("data")
FIBRES = [
    Dataset(
        f"sample={name}",
        read_sample(DATA / f"carbon-{name}.csv"),
        estimators=[
            SEM,
            MaximumLikelihood(),
            Bayes(Gamma(0, 0), Quadrature(100, 30), LOSSES, proper_prior=Gamma(0.001, 0.001)),
            Lindley(Gamma(0, 0), LOSSES),
        ],
    )
    for name in ("Sc1", "Sc2", "Sc3", "complete")
]
LAWS: dict[str, str | type[Family]] = {
    "EW": "exponentiated-weibull",
    "ER": "exponentiated-rayleigh",
    "EE": "exponentiated-exponential",
    "GU": Gumbel,
}
MODELS = [
    Dataset(f"model={name}", FIBRES[-1].sample, family=law, estimators=[MaximumLikelihood()])
    for name, law in LAWS.items()
]

SEM_NOTE = (
    "SEM is the paper's ML estimate by stochastic EM, with α kept in [0.01, 100]; ML is the exact "
    "maximum. MH is Metropolis-Hastings. SE is squared-error loss, and LINEX has h = 0.25."
)
TABLES = [
    *(
        Table(
            str(number),
            f"Mean and MSE of the estimates of {GREEK[name]} = {TRUTH[name]}",
            quantities(DESIGNS, POINTS, name, ["mean", "mse"])
            + quantities(DESIGNS, "cramer-rao", name, "variance"),
            rows=["m", "n", "scheme"],
            decimals=6,
            digits=7,
            removals_in_rows=True,
            joined="mean (mse)",
            added=Where(method=("mle", "cramer-rao")),
            note=f"{SEM_NOTE} No unbiased estimator has an MSE below the Cramér-Rao bound.",
        )
        for number, name in enumerate(TRUTH, start=1)
    ),
    *(
        Table(
            number,
            f"Mean limits, length and coverage of 95% {title} intervals",
            quantities(DESIGNS, method, TRUTH, ["lower", "upper", "ail", "cp"]),
            rows=["m", "n", "scheme"],
            columns=["target", "measure"],
            decimals={"": 4, "cp": 3},
            digits=6,
            removals_in_rows=True,
            joined=["[lower, upper]", "ail (cp)"],
        )
        for number, method, title in [("4", "wald", "Wald"), ("5", "hpd", "HPD")]
    ),
    Table(
        "6",
        "Four laws fitted to the breaking stresses of 100 carbon fibres",
        quantities(MODELS, "mle", "model", ["aic", "bic", "loglik"]),
        rows=["model"],
        columns=["measure"],
        note="The exponentiated Weibull, Rayleigh and exponential laws, and the Gumbel law.",
    ),
    *(
        Table(
            str(number),
            f"Estimates of {GREEK[name]} from the carbon fibres",
            quantities(FIBRES, POINTS, name, "estimate"),
            rows=["sample"],
            columns=["method"],
            decimals=7,
            removals_in_rows=True,
            added=Where(method="mle"),
            note=SEM_NOTE,
        )
        for number, name in enumerate(TRUTH, start=7)
    ),
    *(
        Table(
            number,
            f"95% {title} intervals from the carbon fibres",
            quantities(FIBRES, method, TRUTH, ["lower", "upper", "length"]),
            rows=["sample"],
            columns=["target", "measure"],
            decimals={"": 6, "length": 3},
            removals_in_rows=True,
            joined="[lower, upper]",
        )
        for number, method, title in [("10", "wald", "Wald"), ("11", "hpd", "HPD")]
    ),
    Table(
        "text",
        "The estimate of α in the caption of Figure 1",
        quantities(FIBRES[-1:], "sem", "alpha", "estimate"),
        rows=["sample"],
        columns=["target"],
        decimals=2,
    ),
]


def beats(better: str, worse: str, measure: str = "mse") -> list:
    return least(quantities(DESIGNS, [better, worse], TRUTH, measure), method=better)


CLAIMS = [
    Claim(
        "The MSE of the posterior mean falls as m grows",
        falls(quantities(DESIGNS, "bayes-se", TRUTH, "mse"), along="m"),
    ),
    Claim(
        "HPD intervals shorten as m grows",
        falls(quantities(DESIGNS, "hpd", TRUTH, "ail"), along="m"),
    ),
    Claim("Bayes has a smaller MSE than ML by stochastic EM", beats("bayes-se", "sem")),
    Claim("Metropolis-Hastings has a smaller MSE than Lindley", beats("bayes-se", "lindley-se")),
    Claim("LINEX has a smaller MSE than squared error", beats("bayes-linex", "bayes-se")),
    Claim("HPD intervals are shorter than Wald intervals", beats("hpd", "wald", "ail")),
    Claim(
        "The exponentiated Weibull fits the carbon fibres best",
        least(quantities(MODELS, "mle", "model", ["aic", "bic"]), model="EW"),
    ),
    Claim(
        "On the real data HPD intervals are shorter than Wald intervals",
        least(quantities(FIBRES, ["hpd", "wald"], TRUTH, "length"), method="hpd"),
    ),
]
SAMPLES = [data.label for data in FIBRES]

STUDY = Study(
    title="Exponentiated Weibull law, progressive Type-II censoring",
    citation=(
        "N. Moradi, H. Panahi and A. Habibirad (2023). Estimation for the Three-Parameter "
        "Exponentiated Weibull Distribution under Progressive Censored Data."
    ),
    family="exponentiated-weibull",
    truth=TRUTH,
    designs=DESIGNS,
    estimators=[
        SEM,
        MaximumLikelihood(),
        Bayes(PRIOR, Gibbs(10_000, burn_in=2000), LOSSES),
        Lindley(PRIOR, LOSSES),
    ],
    replications=10_000,
    block_size=5000,  # its samples are so short that narrower blocks spend their time on calls
    coverage_in_percent=False,
    datasets=FIBRES + MODELS,
    tables=TABLES,
    figures=[
        Contour("1", "Log-likelihood of the complete data", "sample=complete", ("beta", "lambda")),
        Fitted("2", "Fitted CDFs for each scheme", SAMPLES[:3], ["mle", "lindley-se", "bayes-se"]),
        Fitted(
            "3", "ML fits to the complete and the censored data", SAMPLES, ["mle"], overlaid=True
        ),
        Trace("4", "One chain for the complete data", ["sample=complete"], "bayes-se"),
    ],
    findings=FINDINGS,
    claims=CLAIMS,
    choices=[
        "Stochastic EM has no stated start or stopping rule. It starts at the Weibull fit, runs "
        "100 burn-in and 400 kept iterations with α in [0.01, 100], and averages the log "
        "iterates. Each M-step climbs to the nearest peak, which need not be the highest.",
        "The exact MLE is reported beside it. Wald intervals and Lindley's approximation are taken "
        "at the exact MLE, and have no value where it does not exist.",
        "The priors are gamma with shape 1 and rates 1.7, 1.5 and 0.9, as the printed density "
        "says.",
        "The stated start and proposal of the chain need the MLE. It starts at the posterior mode "
        "and takes normal steps on the log scale, tuned to 44% acceptance during burn-in.",
        "Credible intervals are the shortest ones, as the tables say, not the equal-tailed ones of "
        "the algorithm.",
        "The real-data prior is only called non-informative. Lindley uses 1/(αβλ). That posterior "
        "is improper, so Bayes values are shown, marked, under Gamma(0.001, rate 0.001), by "
        "quadrature: a chain of the paper's length cannot cross this ridge.",
    ],
    labels={"bayes-se": "MH SE", "bayes-linex": "MH LINEX"},
)
