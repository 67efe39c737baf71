"""Where to begin a climb."""

from functools import partial

import numpy as np

from reprotables.errors import InputError
from reprotables.likelihood.credibility import ranked_last
from reprotables.likelihood.objective import ExponentiatedObjective, Objective
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.newton import Problems
from reprotables.numerics.ranges import WHOLE_LINE

_STARTS, _MORE_STARTS = 4, 8
_MOST_CANDIDATES = 4000


def chart_problems(target: Objective) -> Problems:
    return lambda which: (target if which is None else target[which]).in_chart


def credible_height(target: Objective, points: Array) -> Array:
    """For ranking points in the chart."""
    free = target.family.from_chart(points, target.log_time)
    return ranked_last(target, free, target(free))


def starting_point(target: Objective) -> Array:
    """A point in chart coordinates at which the objective is finite and not far from its top."""
    family = target.family
    if (free := _offered(target)) is None:
        return _search(target)
    if isinstance(target, ExponentiatedObjective):
        free[0] = target.best_first(target.given(free[1:, None]))[0]
    return family.to_chart(free, target.log_time)


def _offered(target: Objective) -> Array | None:
    family, samples = target.family, len(target.sample)
    if (guess := family.start(target.sample.roughly_exact())) is None:
        return None
    try:
        free = family.to_free(guess if np.iterable(guess) else [guess])
        return np.asarray(free.reshape(len(family.parameters), -1) + np.zeros(samples))
    except (TypeError, ValueError):
        raise InputError(
            f"start() of {family.name} must return a tuple with an entry for each of "
            f"{', '.join(family.parameters)}: a number, or an array with one for each sample"
        ) from None


def _typical(target: Objective) -> Array:
    """The logarithm of each sample's median time, without the rows that only pad it."""
    sample = target.sample
    last = np.where(sample.ended + sample.removed > 0, np.arange(sample.rows)[:, None], 0).max(
        axis=0
    )
    return np.log(sample.times[last // 2, np.arange(len(sample))])


def _search(target: Objective) -> Array:
    """A start for a family that offers none: try each parameter as a scale, a rate or a shape."""
    size, typical = len(target.family.parameters), _typical(target)
    levels = np.array([0 * typical, typical, -typical, 2 * typical, -2 * typical])
    choices = [
        np.array([0 * typical, typical, *np.exp([typical, -typical])])
        if ends == WHOLE_LINE
        else levels
        for ends in target.family.parameter_ends
    ]
    picks = np.indices([len(choice) for choice in choices]).reshape(size, -1)[:, :_MOST_CANDIDATES]
    candidates = np.array([choice[pick] for choice, pick in zip(choices, picks, strict=True)])
    # The highest candidate may sit on a plateau, so the next best are followed up too.
    offsets, peaks = np.array([0.0, -8, -4, -2, -1, 1, 2, 4, 8]), []
    for point in newton.highest_few(partial(credible_height, target), candidates, _STARTS):
        for index in 2 * list(range(size)):
            moves = np.eye(size)[index, :, None, None] * offsets[:, None]
            point = newton.highest(partial(credible_height, target), point[:, None] + moves)[0]
        climbed = newton.climb(chart_problems(target), point, None, 1e-5, iterations=30)
        peaks += [climbed.point, point]  # in case the climb has ended in rounding
    return newton.highest(partial(credible_height, target), np.stack(peaks, axis=1))[0]


def scattered_starts(target: Objective) -> list[Array]:
    return newton.highest_few(partial(credible_height, target), cloud(target), _MORE_STARTS)


def cloud(target: Objective) -> Array:
    """Points (parameters, points, samples) in the chart, on every scale that the data suggest."""
    family, typical = target.family, _typical(target)
    shape = (len(family.parameters), 100 * len(family.parameters) ** 2, 1)
    rng = np.random.default_rng(0)  # the same cloud for every sample and every run
    noise = rng.normal(size=shape) * rng.choice([0.5, 2.0, 5.0], shape)
    power = rng.choice([0, 0, 0, 1, -1, 2, -2, -3], shape)
    # A real parameter may be a time, a rate, the logarithm of a time, or a plain number.
    real = np.where(
        power < 0,
        (1 + noise) * np.exp(np.where(power == -1, 1, -1) * typical),
        noise + (power == 1) * typical,
    )
    is_real = np.array([ends == WHOLE_LINE for ends in family.parameter_ends])
    free = np.where(is_real[:, None, None], real, noise + power * typical)
    return family.to_chart(free, target.log_time)
