"""What a posterior does far from its mode, where no grid or chain goes.

An improper prior can outgrow the likelihood there. The Weibull likelihood falls only as a power
of ln(scale), so under a flat prior its posterior is improper, and under 1/x the scale has no mean.
"""

from dataclasses import dataclass, field

import numpy as np

from reprotables.arrays import Array
from reprotables.fitting.outcome import goes_to
from reprotables.inference import newton
from reprotables.inference.posterior import Posterior

_DISTANCES = 2.0 ** np.arange(10)
_LEVEL = 0.01
"""A log density that falls by less than this while the distance doubles is not falling."""


@dataclass
class Tails:
    improper_as: list[str] = field(default_factory=list)
    """The directions in which the density does not fall."""
    without_mean: list[str] = field(default_factory=list)


def probe_tails(posterior: Posterior, mode: newton.Peak) -> Tails:
    """Follow the profile of the log density outwards, wherever the prior does not cut it off."""
    family, tails = posterior.objective.family, Tails()
    if not np.isfinite(mode.value[0]) or np.isfinite(posterior.upper).any():
        return tails
    centre = posterior.to_free(mode.point)
    for index, (name, positive) in enumerate(zip(family.parameters, family.positive, strict=True)):
        unit = 1.0 if positive else max(1.0, float(np.linalg.norm(mode.axes[index])))
        for side in (side for side in (-1, 1) if posterior.priors[index].slope(side) >= 0):
            heights = _profile(posterior, centre, index, side * unit * _DISTANCES)
            if _never_falls(heights):
                tails.improper_as.append(goes_to(family, name, side))
            elif positive and side > 0 and _never_falls(heights + _DISTANCES[: len(heights)]):
                tails.without_mean.append(name)
    return tails


def _never_falls(heights: Array) -> bool:
    return len(heights) >= 6 and bool(np.diff(heights)[-1] > -_LEVEL)


def _profile(posterior: Posterior, centre: Array, index: int, offsets: Array) -> Array:
    """The highest log density at each offset of one coordinate, as far as it can be computed."""
    others = earlier = np.delete(centre, index, axis=0)
    heights = []
    for offset in offsets:
        problems = newton.holding(lambda _: posterior, index, centre[index] + offset)
        # A ridge runs straight, or bends like a logarithm, or stays where it is.
        guesses = np.stack([others + stride * (others - earlier) for stride in (0, 1, 2)], axis=1)
        values = np.nan_to_num(problems(None)(guesses)[:, 0], nan=-np.inf, neginf=-np.inf)
        height = values.max()
        if len(others) and np.isfinite(height):
            peak = newton.climb(
                problems, guesses[:, values.argmax()], tolerance=1e-5, iterations=60
            )
            earlier, others = others, peak.point
            height = peak.value[0] if peak.converged[0] else np.nan
        if not abs(height) < 1e9:  # beyond this, rounding hides whether it falls
            break
        heights.append(height)
    return np.array(heights)
