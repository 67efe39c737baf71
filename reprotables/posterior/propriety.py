"""Whether a posterior is proper: what it does far from its mode, where no grid or chain goes.

An improper prior can outgrow the likelihood there. The Weibull likelihood falls only as a power
of ln(scale), so under a flat prior its posterior is improper, and under 1/x the scale has no mean.
"""

from dataclasses import dataclass, field

import numpy as np

from reprotables.errors import listed
from reprotables.likelihood.existence import collapses
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import POSITIVE, WHOLE_LINE
from reprotables.posterior.density import Posterior

MANY_ROWS = 2000
"""Above this, evaluations are costly and the posterior is close to normal."""
_DISTANCES = 2.0 ** np.arange(10)[:, None]
_DEEPEST = 30.0
_LEVEL = 0.01
"""A log density that falls by less than this while the distance doubles is not falling."""
_SPIKE = "its density grows without bound as the law concentrates at the one failure time"


@dataclass
class Propriety:
    causes: list[str]
    """For each sample, why its posterior is improper; empty if it is proper."""
    without_mean: dict[str, Array] = field(default_factory=dict)
    """For a parameter, the samples in which it has no posterior mean."""

    @property
    def improper(self) -> Array:
        return np.array([bool(cause) for cause in self.causes])


def examine(posterior: Posterior) -> Propriety:
    family, sample, factors = (
        posterior.objective.family,
        posterior.objective.sample,
        posterior.factors,
    )
    named = dict(zip(family.parameters, factors, strict=True))
    for limit in family.limits:  # the likelihood stays positive there, whatever the sample
        if sum(named[name].slope(side) for name, side in limit.runaway.items()) >= 0:
            cause = f"the prior has infinite mass towards the {limit.name} limit"
            return Propriety([cause] * len(sample))

    found = Propriety([""] * len(sample))
    sides = [(i, side) for i, f in enumerate(factors) for side in (-1, 1) if f.slope(side) >= 0]
    if sample.rows > MANY_ROWS:
        sides = []
    if not sides and np.isnan(sample.lone_time).all():
        return found
    mode = posterior.mode()
    centre, moves = posterior.to_free(mode.point), {}
    # A climb within bounds is slow, so there a profile is followed only as deep as an engine goes.
    floor = mode.value - (_DEEPEST if posterior.is_bounded else np.inf)
    for index, side in sides:
        name, ends = family.parameters[index], family.parameter_ends[index]
        unit = np.maximum(1.0, mode.spread[index]) if ends == WHOLE_LINE else 1.0
        heights = _profile(posterior, centre, index, side * unit * _DISTANCES, floor)
        moves[family.goes_to(name, side)] = _never_falls(heights) & np.isfinite(mode.value)
        if ends == POSITIVE and side > 0:
            found.without_mean[name] = _never_falls(heights + _DISTANCES)
    for column, is_spike in enumerate(collapses(posterior.objective, centre)):
        if is_spike:
            found.causes[column] = _SPIKE
        elif level := [move for move, samples in moves.items() if samples[column]]:
            found.causes[column] = f"its density does not fall as {listed(level)}"
    return found


def _never_falls(heights: Array) -> Array:
    known = np.isfinite(heights).sum(axis=0)
    last, before = (heights[known - back, np.arange(len(known))] for back in (1, 2))
    return np.asarray((known >= 6) & (last - before > -_LEVEL))


def _profile(
    posterior: Posterior, centre: Array, index: int, offsets: Array, floor: Array
) -> Array:
    """The highest log density at each offset of one coordinate.

    It is NaN once it cannot be computed, or has fallen below the `floor`.
    """

    def whole(which: Array | None) -> newton.Function:
        return posterior if which is None else posterior[which]

    others, earlier = np.delete(centre, index, axis=0), np.delete(centre, index, axis=0)
    lower, upper = np.delete(posterior.bounds, index, axis=1)
    heights, going = np.full((len(offsets), len(posterior)), np.nan), np.arange(len(posterior))
    for row, offset in zip(heights, offsets, strict=True):
        held = newton.holding(newton.among(whole, going), index, (centre[index] + offset)[going])
        # A ridge runs straight, or bends like a logarithm, or stays where it is.
        guesses = np.stack([others + stride * (others - earlier) for stride in (0, 1, 2)], axis=1)
        start, height = newton.highest(held(None), guesses[..., going])
        if len(others):
            peak = newton.climb_within(held, start, lower, upper, 1e-5, iterations=60)
            earlier[:, going], others[:, going] = others[:, going], peak.point
            height = np.where(peak.converged, peak.value, np.nan)
        sound = np.abs(height) < 1e9  # beyond this, rounding hides whether it falls
        sound &= ~(height < floor[going])
        row[going := going[sound]] = height[sound]
        if not going.size:
            break
    return heights
