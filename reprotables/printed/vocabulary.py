"""Other headings that papers give to the built-in methods and measures.

A word is listed only if it can hardly mean anything else. "SE" and "AB" can, and are left out.
"""

_LENGTHS = ("AIL", "AL", "ACL", "AW", "ACIL", "length", "width", "average length", "average width")
MEASURES = {
    "mean": ("mean", "average", "avg", "AE", "APE", "Av. Es"),
    "bias": ("bias",),
    "mse": ("MSE", "mean squared error", "mean square error"),
    "rmse": ("RMSE", "root MSE", "root mean squared error", "root mean square error"),
    "variance": ("variance", "var"),
    "ail": _LENGTHS,
    "length": _LENGTHS,
    "cp": ("CP", "coverage", "coverage probability", "coverage probabilities"),
    "lower": ("lower", "LL", "LCL", "lower limit", "lower bound"),
    "upper": ("upper", "UL", "UCL", "upper limit", "upper bound"),
}
_METHODS = {
    "mle": ("maximum likelihood",),
    "mps": ("MPSE",),
    "lse": ("OLS", "OLSE"),
    "wald": ("ACI", "asymptotic"),
    "equal-tail": ("BCI",),
}
SYNONYMS = {"measure": MEASURES, "method": _METHODS}
