"""Checks that a family's functions describe one and the same law."""

from collections.abc import Sequence

import numpy as np

from reprotables.errors import InputError
from reprotables.lifetimes.family import Family

_SHARES = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])


def check_family(family: Family, parameters: Sequence[float]) -> None:
    """Raise InputError unless density, survival and quantile agree at these parameters."""
    where = ", ".join(f"{n} = {v:g}" for n, v in zip(family.parameters, parameters, strict=True))
    try:
        with np.errstate(all="ignore"):
            problem = _disagreement(family, parameters)
    except Exception as error:
        raise InputError(
            f"the family {family.name} fails at {where}: {type(error).__name__}: {error}. Its "
            "functions take the times and then each parameter, all as NumPy arrays"
        ) from error
    if problem:
        raise InputError(f"the family {family.name} is not one law at {where}: {problem}")


def _disagreement(family: Family, parameters: Sequence[float]) -> str:
    batch = [np.full(2, value, dtype=float) for value in parameters]  # as the engine calls it
    x = np.broadcast_to(family.quantile(_SHARES[:, None], *batch), (_SHARES.size, 2))
    failed = family.cdf(x, *batch)
    if not np.allclose(failed, _SHARES[:, None], atol=1e-6):
        row = int(np.argmax(~np.isclose(failed[:, 0], _SHARES, atol=1e-6)))
        if type(family).quantile is Family.quantile:
            return f"its survival function never falls from 1 through {1 - _SHARES[row]:g}"
        return (
            f"its quantile and survival function disagree: the quantile of {_SHARES[row]:g} is "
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
