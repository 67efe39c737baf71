"""Checks that a family's functions describe one and the same law, of a kind that is supported."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError, listed
from reprotables.lifetimes import is_built_in, support
from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array

_SHARES = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
_MOST_BELOW_ZERO, _MOST_IN_A_SAMPLE = 1e-3, 1e-2
"""The share of lifetimes that may lie below 0, and their expected number in a simulated sample.

Each is drawn as a failure at time 0. So few are then lost in the Monte Carlo error of a mean.
"""


def check_sample(family: Family, sample: Sample) -> None:
    if not isinstance(sample, Sample) or len(sample) != 1:
        raise InputError("a data set needs one Sample, from read_sample(file) or Sample.of(times)")
    if sample.times.max() >= family.longest_life:
        raise InputError(
            f"{family.name} lifetimes lie below {family.longest_life:g}, "
            f"but the data reach {sample.times.max():g}"
        )


def check_calls(family: Family, times: Array, parameters: Sequence[float]) -> None:
    """Raise InputError unless both functions take arrays as the engine passes them."""
    x = np.broadcast_to(times[:, None, None], (len(times), 1, 2))
    batch = [np.broadcast_to(float(value), (3, 2)) for value in parameters]
    for function in (family.log_density, family.log_survival):
        with _calling(family, parameters):
            shape = np.shape(function(x, *batch))
        if shape != (len(times), 3, 2):
            raise InputError(
                f"{function.__name__} of the family {family.name} must return one value for each "
                "time and each set of parameters: use them all, and do not sum"
            )


def check_family(family: Family, parameters: Sequence[float]) -> None:
    """Raise InputError unless the support is fixed, and density, survival and quantile agree."""
    check_calls(family, min(1, family.longest_life) * _SHARES, parameters)
    check_fixed_support(family, parameters)
    with _calling(family, parameters):
        problem = _disagreement(family, parameters)
    if problem:
        where = _named(family, parameters)
        raise InputError(f"the family {family.name} is not one law at {where}: {problem}")
    _check_closed_ends(family, parameters)


def _check_closed_ends(family: Family, parameters: Sequence[float]) -> None:
    """An estimate can lie at such an end only if the formulas have a value there."""
    with _calling(family, parameters):
        time = family.quantile(
            np.array([support.share_failing(family, parameters) / 2]), *parameters
        )
    for index, name in enumerate(family.parameters):
        domain = family.domain_of(name)
        for end in compress(domain.ends, domain.closed):
            there = np.array([*parameters[:index], end, *parameters[index + 1 :]])
            with _calling(family, there.tolist()):
                values = [
                    f(time, *there[:, None]) for f in (family.log_density, family.log_survival)
                ]
            if np.isnan(values).any():
                raise InputError(
                    f"the range of {name} includes {end:g}, but the formulas of {family.name} have "
                    "no value there. Give them their limit at that end, as np.where or "
                    "scipy.special.exprel can, or open the range with a round bracket"
                )


def check_fixed_support(family: Family, parameters: Sequence[float]) -> None:
    if is_built_in(family):
        return
    with _calling(family, parameters):
        moving = support.moving_end(family, parameters)
    if moving:
        end, names = moving
        raise InputError(
            f"the support of the family {family.name} moves with its parameters: its {end} end "
            f"depends on {listed(names)}. Such a law is not supported, since the maximiser and "
            "the posterior engines need a likelihood without an edge. If that end is known, "
            "write it as a constant. If there should be none, check the formulas"
        )


def check_above_zero(family: Family, parameters: Sequence[float], units: float = 1) -> None:
    """`units` is the size of the samples that are to be drawn from the law."""
    with _calling(family, parameters):
        share = support.share_below_zero(family, parameters)
    if share > min(_MOST_BELOW_ZERO, _MOST_IN_A_SAMPLE / units):
        raise InputError(
            f"the family {family.name} gives negative lifetimes at {_named(family, parameters)}: "
            f"{100 * share:.2g}% of its mass is at or below 0. A law on the whole line is not "
            "supported. Truncate it at 0, by dividing its density and survival function by S(0), "
            "or write the law of exp(X)"
        )


def _named(family: Family, parameters: Sequence[float]) -> str:
    return ", ".join(f"{n} = {v:g}" for n, v in zip(family.parameters, parameters, strict=True))


@contextmanager
def _calling(family: Family, parameters: Sequence[float]) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(str(error)) from error
    except Exception as error:
        raise InputError(
            f"the family {family.name} fails at {_named(family, parameters)}: "
            f"{type(error).__name__}: {str(error).rstrip('.')}. Its functions take self, the "
            "times and each parameter as read-only NumPy arrays: use np.log and np.where, not "
            "math.log and if"
        ) from error


def _disagreement(family: Family, parameters: Sequence[float]) -> str:
    batch = [np.full(2, value, dtype=float) for value in parameters]  # as the engine calls it
    first = support.share_below_zero(family, parameters)
    last = support.share_failing(family, parameters)
    if not first < last:
        return "its survival function never falls from 1"
    shares = first + (last - first) * _SHARES
    # Where survival levels off, a quantile formula may give NaN beyond that level, but no time.
    if last < _SHARES[-1] and 0 <= np.max(family.quantile((1 + last) / 2, *batch)) < np.inf:
        shares[-1] = (1 + last) / 2
    x = np.broadcast_to(family.quantile(shares[:, None], *batch), (shares.size, 2))
    failed = family.cdf(x, *batch)
    if not np.allclose(failed, shares[:, None], atol=1e-6):
        row = int(np.argmax(~np.isclose(failed[:, 0], shares, atol=1e-6)))
        if type(family).quantile is Family.quantile:
            return f"its survival function never falls from 1 through {1 - shares[row]:g}"
        return (
            f"its quantile and survival function disagree: the quantile of {shares[row]:g} is "
            f"{x[row, 0]:.6g}, where 1 - S is {failed[row, 0]:.6g}"
        )
    step = 1e-5 * np.minimum(x, np.abs(np.gradient(x, axis=0)))
    slope = (family.cdf(x + step, *batch) - family.cdf(x - step, *batch)) / (2 * step)
    density = np.exp(family.log_density(x, *batch))
    if not (close := np.isclose(density, slope, rtol=1e-3, atol=0)).all():
        row = int(np.argmin(close.all(axis=1)))
        return (
            f"its density and survival function disagree: at x = {x[row, 0]:.6g} the density "
            f"is {density[row, 0]:.6g}, but the survival function falls at rate {slope[row, 0]:.6g}"
        )
    return ""
