"""Fitting one sample from Python, with a DataFrame for the estimates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.each_sample import OneSample
from reprotables.fitting.analyse import analyse
from reprotables.fitting.analysis import COLUMNS
from reprotables.fitting.priors import PriorLike
from reprotables.fitting.settings import read_settings
from reprotables.lifedata.reader import read_sample
from reprotables.lifetimes import FamilyLike, as_family
from reprotables.targets.target import Target

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns.

    The numbers after `estimates` are taken at the MLE, and are NaN where there is none.

    Attributes:
        estimates: A DataFrame with the columns method, target, measure and value. A number that is
            not well defined has no row.
        log_likelihood: Without the plan's combinatorial constant.
        aic: Akaike's information criterion.
        bic: The Bayesian information criterion, which counts all the units on test.
        ks_distance: The Kolmogorov-Smirnov distance from the Kaplan-Meier curve. NaN where failures
            were found by inspection.
        ks_p_value: NaN for a censored sample. Otherwise too large, since the parameters were
            fitted.
        notes: Why a number is missing, what to know of those that are there, and how the data were
            read. Nothing is printed, so read them.
    """

    estimates: "DataFrame"
    log_likelihood: float
    aic: float
    bic: float
    ks_distance: float
    ks_p_value: float
    notes: tuple[str, ...]


def fit(
    data: "Sample | OneSample | str | Path | DataFrame | ArrayLike",
    family: FamilyLike,
    *,
    method: str | Sequence[str] = "mle",
    at: float | Sequence[float] = (),
    quantile: float | Sequence[float] = (),
    targets: Target | Sequence[Target] = (),
    prior: PriorLike | None = None,
    linex: float | None = None,
    interval: str | Sequence[str] = (),
    level: float | None = None,
    posterior: Literal["mcmc", "quadrature"] | None = None,
    draws: int | None = None,
    burn_in: int | None = None,
    seed: int | None = None,
    resamples: int | None = None,
    **reading: Any,
) -> Fit:
    """Fit a lifetime law to one censored sample.

    The keywords are the options of `reprotables fit`. One that has no effect with the chosen
    methods is an error.

    Args:
        data: A `Sample`, a data file, a DataFrame, or a sequence of failure times. The sample that
            an own estimator is handed will do too.
        family: A built-in name such as "weibull", or anything else that `as_family` takes.
        method: One or more of "mle", "mps", "sem", "lindley" and "bayes".
        at: One or more times at which to estimate the survival and the hazard.
        quantile: One or more shares p, to estimate the time by which that share has failed.
        targets: Any other targets, such as `MeanLife()` or a `Derived`.
        prior: For "lindley" and "bayes": a `Prior`, text such as "shape=gamma(2,0.5)", a list of
            these, or a dict by parameter. A parameter without one has 1/x if it is positive, and
            otherwise a flat prior.
        linex: A constant that adds the LINEX estimates to those of "lindley" and "bayes".
        interval: One or more intervals. "mle" and "mps" have "wald" (the default), "log-wald" and
            "profile". "mle" also has "boot-p", "boot-t" and "boot-normal". "bayes" has "hpd" (the
            default) and "equal-tail".
        level: The level of the intervals, 0.95 by default.
        posterior: "quadrature" or "mcmc". By default the numbers come from quadrature, and chains
            check them for up to 2000 rows.
        draws: The length of each chain, 12,000 by default. It implies "mcmc".
        burn_in: The first draws that are discarded, a sixth by default. It implies "mcmc".
        seed: For chains, stochastic EM and the bootstrap. It is 1 by default.
        resamples: The number of bootstrap resamples, 2000 by default.
        **reading: Keywords of `read_sample`, for a file or a DataFrame.

    Returns:
        A `Fit`. Where a method has no estimate, its `notes` say why.

    Raises:
        InputError: If the data or a keyword cannot be used.

    Example:
        >>> sample = rt.Sample.of([1, 2, 3, 4], removed=[0, 2, 0, 1])
        >>> result = rt.fit(sample, "exponential")
        >>> result.estimates.query("target == 'scale'").round(2)
          method target   measure  value
        0    mle  scale  estimate   4.50
        1    mle  scale        se   2.25
        2   wald  scale     lower   0.09
        3   wald  scale     upper   8.91
        >>> round(result.aic, 2)
        22.03
    """
    from pandas import DataFrame

    settings = read_settings(
        method=method,
        at=at,
        quantile=quantile,
        targets=targets,
        prior=prior,
        linex=linex,
        interval=interval,
        level=level,
        posterior=posterior,
        draws=draws,
        burn_in=burn_in,
        seed=seed,
        resamples=resamples,
    )
    if isinstance(data, str | Path | DataFrame):
        data = read_sample(data, **reading)
    elif reading:
        raise InputError(
            f"fit takes no {next(iter(reading))!r} here: it applies to a file or a DataFrame"
        )
    if isinstance(data, OneSample):
        data = data.as_sample()
    elif not isinstance(data, Sample):
        data = replace(Sample.of(data), notes=("Every time listed is a failure.",))
    (analysis,) = analyse(data, [as_family(family)], settings)
    rows = [(*key, value) for key, value in analysis.values.items()]
    return Fit(
        estimates=DataFrame(rows, columns=list(COLUMNS)),
        log_likelihood=analysis.criteria.get("loglik", nan),
        aic=analysis.criteria.get("aic", nan),
        bic=analysis.criteria.get("bic", nan),
        ks_distance=analysis.ks_distance,
        ks_p_value=analysis.ks_p_value,
        notes=(*analysis.warnings, *analysis.notes, *data.notes),
    )
