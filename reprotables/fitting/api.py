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
    """The numbers after `estimates` are taken at the MLE, and are NaN where there is none."""

    estimates: "DataFrame"
    """method, target, measure, value. A number that is not well defined has no row."""
    log_likelihood: float
    aic: float
    bic: float
    ks_distance: float
    ks_p_value: float
    """NaN for a censored sample. Otherwise too large, since the parameters were fitted."""
    notes: tuple[str, ...]
    """Why a number is missing, what to know of those that are there, and how the data were read."""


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
    """Fit a family to a Sample, a data file, a DataFrame, or a sequence of failure times.

    The sample that an own estimator is handed will do too.

    The keywords are the options of `reprotables fit`. `prior` may also be a Prior, or a mapping of
    parameter names to them. `targets` adds any others, such as a Derived. The remaining keywords
    go to `read_sample`.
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
