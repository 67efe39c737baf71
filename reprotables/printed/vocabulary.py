"""Other headings that papers give to the built-in methods and measures.

A word is listed only if it can hardly mean anything else. "SE" and "AB" can, and are left out.
"""

_LENGTHS = ("AIL", "AL", "ACL", "AW", "ACIL", "length", "width", "average length", "average width")
MEASURES = {
    "mean": ("mean", "average", "avg", "AE", "APE", "Av. Es", "estimate"),
    "bias": ("bias",),
    "mse": ("MSE", "mean squared error", "mean square error"),
    "rmse": ("RMSE", "root MSE", "root mean squared error", "root mean square error"),
    "variance": ("variance", "var"),
    "sd": ("SD",),
    "ail": _LENGTHS,
    "length": _LENGTHS,
    "cp": ("CP", "coverage", "coverage probability", "coverage probabilities"),
    "lower": ("lower", "LL", "LCL", "lower limit", "lower bound"),
    "upper": ("upper", "UL", "UCL", "upper limit", "upper bound"),
}
_BAYES = ("Bayes", "Bayesian", "MCMC")
_BAYESIAN = {"bayes": _BAYES, "lindley": ("Bayes", "Bayesian", "Lindley"), "tk": _BAYES[:2]}
_LOSSES = {"se": ("SEL", "SELF"), "linex": ("LINEX", "LLF"), "entropy": ("GE", "GEL", "GELF")}
_METHODS = {
    "mle": ("maximum likelihood",),
    "mps": ("MPSE",),
    "lse": ("OLS", "OLSE"),
    "wald": ("ACI", "asymptotic"),
    "equal-tail": ("BCI", *_BAYES),
    "hpd": _BAYES,
    **{
        f"{estimator}-{loss}": (*first, *second)
        for estimator, first in _BAYESIAN.items()
        for loss, second in _LOSSES.items()
    },
}
_TARGETS = {"survival": ("R(t)", "R(x)", "reliability"), "hazard": ("H(t)", "H(x)")}
_SYNONYMS = {"measure": MEASURES, "method": _METHODS, "target": _TARGETS}


def synonyms(dimension: str, level: str) -> tuple[str, ...]:
    """Those of `bayes-linex` serve `bayes-linex-neg` too."""
    known = _SYNONYMS.get(dimension, {})
    return known.get(level) or (known.get(level.rpartition("-")[0], ()) if "linex" in level else ())
