"""Trials of a user's own estimator, and of an own family on data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, cast

import numpy as np

from reprotables.doors import check_kinds, is_own, trying
from reprotables.errors import InputError, unknown
from reprotables.estimators.each_sample import EachSample
from reprotables.estimators.estimator import DIAGNOSTIC, SLIDE, Batch, Estimates, Estimator
from reprotables.guards import read_only
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.check import (
    check_above_zero,
    check_calls,
    check_family,
    check_fixed_support,
)
from reprotables.likelihood.starts import starting_point
from reprotables.numerics.arrays import batch_arithmetic
from reprotables.numerics.ranges import from_line
from reprotables.posterior.losses import check_losses

_FIELDS = ("estimate", "se", "lower", "upper")


@read_only.register(Batch)
def _read_only_batch(batch: Batch) -> Batch:
    """The copy finds its own maxima, so none that another estimator uses can be changed."""
    shared = {"sample": batch.sample, "settings": batch.settings, "earlier": batch.earlier}
    return replace(batch, **read_only(shared))


def as_estimators(given: Sequence[Estimator | Callable[..., Any]]) -> tuple[Estimator, ...]:
    """A plain function is one of a single sample."""
    if not isinstance(given, Sequence):
        raise InputError("give the estimators as a list, as [MaximumLikelihood()]")
    found = [
        EachSample(e) if callable(e) and not isinstance(e, type | Estimator) else e for e in given
    ]
    check_kinds(found, Estimator, "an estimator, such as MaximumLikelihood()")
    estimators = cast(list[Estimator], found)
    for each in estimators:
        if not is_own(each, Estimator) and hasattr(each, "losses"):
            check_losses(each.losses, type(each).__name__)  # they name its methods
        if not each.methods or str in map(type, (each.point_methods, each.interval_methods)):
            name = type(each).__name__
            raise InputError(f"{name} must name its methods, as point_methods = ('mine',)")
    return tuple(estimators)


def estimates_of(estimator: Estimator, batch: Batch, rng: np.random.Generator) -> Estimates:
    """What it returns, as arrays of floats with an entry for each sample."""
    name, count = estimator.methods[0], len(batch.sample)
    with batch_arithmetic():
        found = estimator.estimate(batch, rng)
    if not isinstance(found, dict) or not found:
        raise InputError(f"the estimator {name} must return a dict of estimates, not {found!r}")
    for key, values in found.items():
        if not (isinstance(key, tuple) and [*map(type, key)] == [str] * 3):
            raise InputError(f"the estimator {name} must key by (method, target, field): {key!r}")
        if problem := _misshapen(values, count, one_each=key[2] in _FIELDS):
            raise InputError(
                f"the estimator {name} must give one number for each sample under {key}, but gives "
                f"{problem}: the samples are the columns of sample.times, so sum along axis=0, "
                "and give plug_in a list with an array for each parameter"
            )
    return {key: np.asarray(values) for key, values in found.items()}


def _misshapen(values: Any, count: int, one_each: bool) -> str:
    """What is wrong, in words. A field that only a recipe reads may hold a row for each sample."""
    try:
        array = np.asarray(values)
    except ValueError:
        return "lists of unequal length"
    if (array.shape if one_each else array.shape[:1]) != (count,):
        return f"the shape {array.shape} for {count} samples"
    return "" if array.dtype.kind in "biuf" else f"values of the type {array.dtype}"


def check_own_estimator(estimator: Estimator, batch: Batch) -> None:
    """It must give what it names, and take its randomness from the generator that it is given."""
    if not (is_own(estimator, Estimator) or isinstance(estimator, EachSample)) or estimator.needs:
        return
    name = estimator.methods[0]
    with trying(f"the estimator {name}"):
        found, again = (estimates_of(estimator, batch, np.random.default_rng(0)) for _ in range(2))
    targets = [target.name for target in batch.targets]
    for method, target, field in (key for key in found if key[1] != DIAGNOSTIC):
        if method not in estimator.methods:
            raise unknown(f"method from {name}:", method, estimator.methods)
        if target not in (*targets, *batch.family.parameters):
            raise unknown(f"target from {name}:", target, targets)
        fields = ["estimate", "se"] if method in estimator.point_methods else ["lower", "upper"]
        if field not in (*fields, SLIDE):
            raise unknown(f"field of {method}:", field, fields)
        for needed in (x for x in fields if x != "se" and (method, target, x) not in found):
            raise InputError(f"the estimator {name} gives no {needed!r} of {target} for {method}")
        if field == "lower" and all(found[method, target, field] > found[method, target, "upper"]):
            raise InputError(f"the estimator {name} gives the limits of {target} in reverse")
    for method in set(estimator.methods) - {key[0] for key in found}:
        raise InputError(f"the estimator {name} names the method {method}, but does not give it")
    if any(not np.array_equal(x, again.get(key, ()), equal_nan=True) for key, x in found.items()):
        raise InputError(
            f"the estimator {name} gives other numbers on a second call, so no run could be "
            "repeated: take random numbers from its argument rng"
        )


def check_own_family(batch: Batch) -> None:
    """Where no true parameters are known: at those that fit the data."""
    if is_built_in(family := batch.family):
        return
    ones = [1.0 if x[0] < 1 < x[1] else float(from_line(0.0, x)) for x in family.parameter_ends]
    check_calls(family, batch.sample.times[[0, -1], 0], ones)
    maximum = batch.maximum()
    if maximum.exists[0] and np.isfinite(family.to_free(maximum.parameters())).all():
        check_family(family, fitted := [float(value[0]) for value in maximum.parameters()])
        check_above_zero(family, fitted)
        return
    # An end of the support that moves up to the data leaves no maximum. It shows at mild values.
    signs = [(1, -1) if name in family.real else (-1,) for name in family.parameters]
    for free in np.array([*product(*signs)]) * np.linspace(0.7, 0.3, len(signs)):
        check_fixed_support(family, [float(value) for value in family.from_free(free)])
    # A wrong formula often has no maximum. A right one holds at one of these two points.
    try:
        check_family(family, ones)
    except InputError:
        target = maximum.objective
        start = family.from_free(family.from_chart(starting_point(target), target.log_time))
        check_family(family, [float(value[0]) for value in start])
