"""Checks a user's family where no true parameters are known: at those that fit the data."""

import numpy as np

from reprotables.errors import InputError
from reprotables.inference.estimator import Batch
from reprotables.inference.starts import starting_point
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.check import check_calls, check_family


def check_own_family(batch: Batch) -> None:
    if is_built_in(family := batch.family):
        return
    ones = [1.0] * len(family.parameters)
    check_calls(family, batch.sample.times[[0, -1], 0], ones)
    maximum = batch.maximum()
    if maximum.exists[0] and np.isfinite(family.to_free(maximum.parameters())).all():
        check_family(family, [float(value[0]) for value in maximum.parameters()])
        return
    # A wrong formula often has no maximum. A right one holds at one of these two points.
    try:
        check_family(family, ones)
    except InputError:
        target = maximum.objective
        start = family.from_free(family.from_chart(starting_point(target), target.log_time))
        check_family(family, [float(value[0]) for value in start])
