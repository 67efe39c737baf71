"""Independent priors, checked, as densities of the parameters' free coordinates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf, nan

import numpy as np

from reprotables.doors import ON_ARRAYS, check_kinds, is_own, trying
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import POSITIVE, WHOLE_LINE, Range, from_line, log_stretch, to_line
from reprotables.posterior.priors import Gamma, Normal, Prior, log_gamma_kernel

Priors = Prior | Mapping[str, Prior]
"""One prior for every parameter, or one for each by name."""


@dataclass(frozen=True)
class Factor:
    """One parameter's prior in its free coordinate."""

    prior: Prior
    ends: Range
    """Of the parameter's range."""

    def log_density(self, free: Array) -> Array:
        """It ignores the bounds."""
        if self.ends == POSITIVE:
            return self.prior.log_density_of_log(free).astype(free.dtype, copy=False)
        # A density may be infinite at an end, to which the value can round.
        value = np.clip(
            from_line(free.astype(float), self.ends), *np.nextafter(self.ends, self.ends[::-1])
        )
        height = self.prior.continued(value) + log_stretch(free, self.ends)
        return np.asarray(height.astype(free.dtype, copy=False))

    @property
    def bounds(self) -> tuple[float, float]:
        """Infinite, unless the prior ends within the parameter's range."""
        lower, upper = float(self.prior.lower), float(self.prior.upper)
        return (
            float(to_line(lower, self.ends)) if lower > self.ends[0] else -inf,
            float(to_line(upper, self.ends)) if upper < self.ends[1] else inf,
        )

    def slope(self, side: int) -> float:
        """How fast the log density grows as the coordinate runs to +infinity (1) or -infinity."""
        if np.isfinite(self.bounds[side > 0]):
            return -inf
        # Near an end other than 0 the value soon rounds to that end.
        far, digits = {POSITIVE: (128.0, 12), WHOLE_LINE: (1e100, 12)}.get(self.ends, (12.0, 4))
        with np.errstate(all="ignore"):
            near, beyond = self.log_density(side * far * np.array([1, 2]))
            slope = float(beyond - near) / (1 if self.ends == WHOLE_LINE else far)
        return round(slope, digits) if np.isfinite(slope) else -inf

    @property
    def is_proper(self) -> bool:
        return self.slope(-1) < 0 and self.slope(1) < 0

    def peak(self) -> float:
        """Roughly where the density is highest. NaN for an improper prior."""
        if not self.is_proper:
            return nan
        points = np.sinh(np.linspace(-1, 1, 401) * (700 if self.ends == WHOLE_LINE else 7.2))
        for _ in range(4):
            points = points.clip(*self.bounds)
            best = int(np.argmax(np.fmax(self.log_density(points), -inf)))
            points = np.linspace(points[max(best - 1, 0)], points[min(best + 1, 400)], 401)
        return float(points[200])

    def inside(self, free: Array) -> Array:
        """Starting points, brought within the bounds where the prior is higher there."""
        lower, upper = self.bounds
        margin = min(0.1, (upper - lower) / 4)
        moved = np.clip(free, lower + margin, upper - margin)
        return np.where(self.log_density(moved) > self.log_density(free), moved, free)


def factors_of(family: Family, priors: Sequence[Prior]) -> tuple[Factor, ...]:
    return tuple(map(Factor, priors, family.parameter_ends))


def log_prior(factors: Sequence[Factor], free: Array) -> Array:
    return np.asarray(sum(f.log_density(x) for f, x in zip(factors, free, strict=True)))


def each_log_prior(factors: Sequence[Factor], like: Array) -> Callable[[Array], Array]:
    """A function from points shaped `like` these to the log prior of each coordinate."""
    gammas = [f.prior for f in factors if type(f.prior) is Gamma and f.ends == POSITIVE]
    if len(gammas) < len(factors):
        return lambda free: np.array([f.log_density(x) for f, x in zip(factors, free, strict=True)])
    # A chain asks at every sweep, and the usual priors can all be done at once.
    shapes, rates = np.empty((2, *like.shape), like.dtype)
    shapes.T[:], rates.T[:] = [each.shape for each in gammas], [each.rate for each in gammas]
    return partial(log_gamma_kernel, shapes, rates)


def priors_for(family: Family, priors: Priors) -> tuple[Prior, ...]:
    """One for each parameter in order, checked."""
    named = priors if isinstance(priors, Mapping) else dict.fromkeys(family.parameters, priors)
    check_kinds(named.values(), Prior, "a prior, such as Gamma(2, 1)")
    for name, prior in named.items():
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        _check(name, Factor(prior, family.domain_of(name).ends))
    if missing := [name for name in family.parameters if name not in named]:
        raise InputError(f"no prior is given for {', '.join(missing)}")
    return tuple(named[name] for name in family.parameters)


def suits(prior: Prior, ends: Range) -> bool:
    if prior.for_positive is None:
        return True
    return ends[0] >= 0 if prior.for_positive else ends != POSITIVE


def _check(name: str, factor: Factor) -> None:
    prior = factor.prior
    if not suits(prior, factor.ends):
        sign, wanted = ("may be negative", Normal) if prior.for_positive else ("is positive", Gamma)
        raise InputError(
            f"{name} {sign}, so it needs a {wanted.__name__} prior or the like, not {prior}"
        )
    with trying(f"the prior {prior}", ON_ARRAYS):
        if not max(prior.lower, factor.ends[0]) < min(prior.upper, factor.ends[1]):
            raise InputError(f"the prior {prior} leaves {name} no room between lower and upper")
        if not is_own(prior, Prior):
            return
        points = np.clip(np.linspace(-6, 6, 24), *factor.bounds).reshape(4, 6)
        heights = factor.log_density(points)
        alone = factor.log_density(points[:1, :1])
    if not np.isfinite(heights).all() or not np.allclose(alone, heights[:1, :1]):
        raise InputError(
            f"the prior {prior} must give a finite log density for each value of {name}. If it is "
            "zero somewhere, set its `lower` and `upper`"
        )
