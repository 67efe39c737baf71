"""Papers on the exponential rate, computed from closed forms apart from the engine.

Each has one known mistake planted in it, or none.
"""

import numpy as np
from scipy import stats

RATE, SHAPE, PRIOR_RATE, LINEX = 0.5, 3.0, 6.0, 2.0
SIZES = [(20, 8), (20, 14), (30, 12), (30, 20), (50, 18), (50, 30), (80, 26), (80, 50)]
SOURCE = """
import numpy as np
import reprotables as rt

class Rate(rt.Family):
    parameters = ("rate",)

    def log_density(self, x, rate):
        return np.log(rate) - rate * x

    def log_survival(self, x, rate):
        return -rate * x

    def quantile(self, p, rate):
        return -np.log1p(-p) / rate

    def start(self, sample):
        return (1 / sample.times.mean(axis=0),)

STUDY = rt.Study(
    family=Rate,
    truth={"rate": 0.5},
    designs=[rt.Design(rt.TypeII(n, m), n=n, m=m) for n, m in SIZES],
    targets=["rate", rt.Survival(1)],
    estimators=[
        rt.MaximumLikelihood(),
        rt.Bayes(rt.Gamma(3, 6), losses=[rt.SquaredError(), rt.Linex(2)], equal_tails=True),
    ],
    findings=[],
)
"""


def source(designs):
    return SOURCE.replace("SIZES", repr(SIZES[:: len(SIZES) // designs]))


def printed(designs, seed, mistake=""):
    rng, rows, sizes = np.random.default_rng(seed), [], SIZES[:: len(SIZES) // designs]
    for (n, m), (own_n, own_m) in zip(
        sizes, sizes[:: -1 if mistake == "reversed" else 1], strict=True
    ):
        for (method, target, measure), value in _cells(own_n, own_m, rng, mistake).items():
            table = 2 if measure in ("ail", "cp") else 1
            rows.append(f"{table},n={n};m={m},{method},{target},{measure},{value:.5f}")
    return "\n".join(["table,design,method,target,measure,printed", *rows, ""])


def _cells(n, m, rng, mistake):
    drawn = m if mistake == "complete-sample" else n
    times = np.sort(rng.exponential(1 / RATE, (1000, drawn)))[:, :m]
    exposure = times.sum(axis=1) + (n - m) * times[:, -1] * (mistake != "removals-ignored")
    shape, rate = SHAPE + m, exposure + (1 / PRIOR_RATE if mistake == "prior-scale" else PRIOR_RATE)
    c, mle = -LINEX if mistake == "linex-sign" else LINEX, m / exposure
    points = {
        ("mle", "rate"): mle,
        ("mle", "survival"): np.exp(-mle),
        ("bayes-se", "rate"): shape / rate,
        ("bayes-se", "survival"): (rate / (rate + 1)) ** shape,
        ("bayes-linex", "rate"): shape / c * np.log1p(c / rate),
    }
    if mistake == "swapped":
        points["bayes-linex", "rate"] = mle
    cells = {}
    for (method, target), estimates in points.items():
        errors = estimates - (RATE if target == "rate" else np.exp(-RATE))
        cells[method, target, "mean"], cells[method, target, "bias"] = (
            estimates.mean(),
            errors.mean(),
        )
        cells[method, target, "mse"] = np.mean(errors**2) ** (
            0.5 if mistake == "other-measure" else 1
        )
    limits = {
        "wald": mle * (1 + np.array([[-1.959964], [1.959964]]) / m**0.5),
        "equal-tail": stats.gamma(shape).ppf([[0.025], [0.975]]) / rate,
    }
    for method, (lower, upper) in limits.items():
        centre = points["mle" if method == "wald" else "bayes-se", "rate"]
        half, length = 1.96 * centre.std(ddof=1), np.mean(upper - lower)
        covered = np.mean((lower < RATE) & (upper > RATE))
        if mistake == "share-below":
            covered = np.mean(centre <= np.quantile(centre, 0.975))
        cells[method, "rate", "ail"] = 2 * half if mistake == "one-interval" else length
        cells[method, "rate", "cp"] = covered * (1 if mistake == "percent-scale" else 100)
    return cells
