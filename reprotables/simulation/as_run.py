"""Tools for as-run recipes: statistics of a whole run, with errors by resampling it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from reprotables.arrays import Array
from reprotables.inference.intervals import normal_quantile
from reprotables.simulation.measures import Replicated, point_measures
from reprotables.study.findings import Value, Values

RESAMPLES = 200


def resampled(
    statistics: Callable[[Array], Mapping[str, float]],
    replications: int,
    rng: np.random.Generator,
    resamples: int = RESAMPLES,
) -> dict[str, Value]:
    """Statistics of the replications with the given indices, with their bootstrap errors."""
    found = statistics(np.arange(replications))
    again = [statistics(rng.integers(replications, size=replications)) for _ in range(resamples)]
    return {
        name: Value(
            float(value),
            float(np.nanstd([other[name] for other in again], ddof=1)),
            replications,
            replications,
        )
        for name, value in found.items()
    }


def single_draw(values: Array) -> Value:
    """A cell taken from one replication: the mean of all, with their spread as its error."""
    spread, count = float(np.std(values, ddof=1)) if np.ptp(values) else 0.0, len(values)
    return Value(float(np.mean(values)), spread / count**0.5, count, count, paper_mcse=spread)


def averages(estimates: Array, truth: float) -> dict[str, Value]:
    """The usual point measures of any estimates; NaN marks a replication left out."""
    measures = point_measures(Replicated({"estimate": estimates}), truth)
    return {name: measure.as_value() for name, measure in measures.items()}


def counted(values: Mapping[str, Value], used: int, replications: int) -> dict[str, Value]:
    return {name: replace(v, used=used, replications=replications) for name, v in values.items()}


def keyed(method: str, target: str, values: Mapping[str, Value]) -> Values:
    return {(method, target, measure): value for measure, value in values.items()}


def spread_interval(
    estimates: Array, rng: np.random.Generator, floor: float = -np.inf
) -> dict[str, Value]:
    """`ail` and `cp` of one interval, mean ± 1.96 s.d. of the estimates, cut at `floor`.

    This `cp` is the share of estimates not above the upper limit: the truth plays no part.
    """
    kept = estimates[~np.isnan(estimates)]

    def statistics(which: Array) -> dict[str, float]:
        values = kept[which]
        mean, half = values.mean(), normal_quantile(0.95) * values.std(ddof=1)
        return {"ail": mean + half - max(floor, mean - half), "cp": np.mean(values <= mean + half)}

    return (
        counted(resampled(statistics, len(kept), rng), len(kept), len(estimates))
        if len(kept) > 1
        else {}
    )
