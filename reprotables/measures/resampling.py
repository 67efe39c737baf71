"""Statistics of a whole run that are no mean over replications, with their errors."""

from collections.abc import Callable, Mapping

import numpy as np

from reprotables.numerics.arrays import Array
from reprotables.results.value import Value, Values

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


def single_draw(
    cells: Callable[[Array], Mapping[str, Array]], estimates: Array
) -> dict[str, Value]:
    """Cells taken from one replication, at the mean of `estimates` (parameters, replications).

    `cells` gives them for every replication. Our value is their mean, and the paper's error is
    their spread. Both also carry the error of the mean estimates, which no averaging removes.
    """
    count, centre = estimates.shape[1], np.nanmean(estimates, axis=1)
    parts = np.nan_to_num(estimates - centre[:, None]) / np.isfinite(estimates).mean()
    steps = parts.std(axis=1) / count**0.5
    shifted, found = [cells(centre + step) for step in np.diag(steps)], {}
    for name, values in cells(centre).items():
        slopes = np.array([np.mean(other[name] - values) for other in shifted]) / steps
        shared = slopes @ parts
        own = values - values.mean() if np.ptp(values) else np.zeros(count)
        mcse = np.std(own + shared, ddof=1) / count**0.5
        paper_mcse = np.hypot(np.std(own, ddof=1), np.std(shared, ddof=1) / count**0.5)
        found[name] = Value(float(values.mean()), float(mcse), count, count, float(paper_mcse))
    return found


def keyed(method: str, target: str, values: Mapping[str, Value]) -> Values:
    return {(method, target, measure): value for measure, value in values.items()}
