"""Headings for methods, targets and measures, as plain text."""

from reprotables.results import medians
from reprotables.results.cells import TOTAL, settings_of
from reprotables.study.study import Study

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta vartheta kappa lambda mu nu xi rho sigma tau "
    "phi psi omega"
)
GREEK = dict(zip(_GREEK.split(), "αβγδεζηθϑκλμνξρστφψω", strict=True))
_BAYESIAN = {"bayes": "Bayes", "lindley": "Lindley", "tk": "T-K", "e-bayes": "E-Bayes"}
_LOSSES = {"se": "SE", "linex": "LINEX", "entropy": "GE"}
_LABELS = {
    **GREEK,
    "survival": "S",
    "hazard": "h",
    "total": "Total",
    "model": "Model",
    "mle": "ML",
    "mps": "MPS",
    "sem": "SEM",
    "wald": "Wald",
    "wald-mps": "Wald (MPS)",
    "profile": "Profile",
    "hpd": "HPD",
    "equal-tail": "Equal-tail",
    **{
        f"{estimator}-{balanced}{loss}": f"{first} {balanced.replace('-', ' ')}{second}"
        for estimator, first in _BAYESIAN.items()
        for balanced in ("", "balanced-")
        for loss, second in _LOSSES.items()
    },
    "cramer-rao": "Cramér-Rao bound",
    "lse": "LS",
    "wlse": "WLS",
    "log-wald": "Log-Wald",
    "boot-p": "Boot-p",
    "boot-t": "Boot-t",
    "boot-normal": "Boot-normal",
    "mean-life": "Mean life",
    "entropy": "Entropy",
    "plan": "Plan",
    "duration": "Duration",
    "failures": "Failures",
    "trace": "Trace",
    "determinant": "Determinant",
    "rel-bias": "Rel. bias",
    "rel-mse": "Rel. MSE",
    "true": "True value",
    "mean": "Mean",
    "bias": "Bias",
    "abs-bias": "|Bias|",
    "mse": "MSE",
    "rmse": "RMSE",
    "re": "RE",
    "ail": "AIL",
    "cp": "CP",
    "rab": "RAB",
    "mae": "MAE",
    "variance": "Variance",
    "sd": "SD",
    "mean-se": "Mean s.e.",
    "estimate": "Estimate",
    "value": "Value",
    "se": "s.e.",
    "lower": "Lower",
    "upper": "Upper",
    "length": "Length",
    "ks": "KS",
    "p-value": "p-value",
    "loglik": "ln L",
    "aic": "AIC",
    "bic": "BIC",
    "method": "Method",
    "target": "Target",
    "measure": "Measure",
    "scheme": "Scheme",
    "sample": "Sample",
    "case": "Case",
    **{medians.PREFIX + measure: heading for measure, heading in medians.HEADINGS.items()},
}
NAMED_DIMENSIONS = ("method", "target", "measure")


def label(study: Study, name: str) -> str:
    """The heading of a method, a target, a measure or a dimension."""
    return study.labels.get(name, _LABELS.get(name, name))


def total_label(study: Study, measure: str) -> str:
    """A measure over all the parameters: "Total bias", "Total RMSE"."""
    name = label(study, measure)
    return f"{label(study, TOTAL)} {name if name[:2].isupper() else name.lower()}"


def level_label(study: Study, dimension: str, level: str) -> str:
    """A level as it reads on its own: "ML", "q = 40", "Scheme II"."""
    if dimension in NAMED_DIMENSIONS:
        return label(study, level)
    return f"{label(study, dimension)}{' ' if len(dimension) > 2 else ' = '}{level}"


def design_label(study: Study, design: str) -> str:
    """A design as it reads on its own: "n = 50, Scheme I"."""
    return ", ".join(level_label(study, *pair) for pair in settings_of(design).items())
