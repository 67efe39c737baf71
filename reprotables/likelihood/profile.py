"""Profile-likelihood intervals: the range of a target over the likelihood region.

The region holds the parameters whose deviance is below the chi-square quantile, and any limit law
that fits as well. A limit is finite where the deviance is seen to reach the quantile, or where the
target has a peak of its own inside the region. Where the walk to the edge runs out of
floating-point range first, that side is open.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from reprotables.likelihood.credibility import UNDERFLOWN, is_credible, underflows
from reprotables.likelihood.flat_law import FlatLaw, can_be_flat, flat_range, is_flat
from reprotables.likelihood.maximise import Maximum
from reprotables.likelihood.starts import starting_point
from reprotables.likelihood.wald import normal_quantile, score_error
from reprotables.likelihood.walk import ACCEPTED, Walk
from reprotables.numerics import newton
from reprotables.numerics.arrays import Array
from reprotables.numerics.ranges import LARGEST_LOG, WHOLE_LINE
from reprotables.targets.target import Parameter, Target

_SIDES = np.array([[-1.0], [1.0]])
_MOST_BRANCHES = 3


def profile_limits(maximum: Maximum, target: Target, level: float) -> tuple[Array, Array]:
    family, cut = maximum.objective.family, maximum.peak.value - normal_quantile(level) ** 2 / 2
    error = score_error(maximum, target)
    # Row 0 is minus the lower limit, so that on both sides farther out is larger.
    reach = np.full((2, len(cut)), -np.inf)
    for limit, fit in zip(family.limits, maximum.limit_fits, strict=True):
        inside = maximum.exists & (fit.peak.value > cut)
        if target.of_law:
            farthest, is_open = _edges(fit, target, cut, inside, error)
            reach = np.fmax(reach, np.where(is_open, np.inf, farthest))
            continue
        heading = np.array(limit.runaway.get(target.name, 0))
        if target.name in limit.dragged:
            corners = [
                name.bounded(_SIDES * _edges(fit, name, cut, inside, 0.3 + 0 * cut)[0])
                for name in map(Parameter, limit.law.parameters)
            ]
            heading = np.broadcast_to(limit.dragged[target.name](*corners), reach.shape)
            heading = np.stack([heading.min(axis=0), heading.max(axis=0)])
        reach[inside & (_SIDES * heading > 0)] = np.inf
    flat = flat_range(maximum.objective.sample, cut)
    # There the peak is a poor start: the region may have two branches, or u may overflow.
    awkward = np.isfinite(flat[0]) | np.isinf(target.score(family, maximum.free()))
    if not isinstance(target, Parameter) and (awkward := awkward & maximum.exists).any():
        ends, sample = _ends_of_parameters(maximum, cut, awkward), maximum.objective.sample
        free = family.from_chart(ends.swapaxes(0, 1), maximum.objective.log_time)
        if target.of_law:
            there = np.clip(target.score(FlatLaw(), np.log(flat)[None]), -UNDERFLOWN, UNDERFLOWN)
            there = (_SIDES[..., None] * there).max(axis=1)
            there[:, ~can_be_flat(family, maximum.free(), free, sample)] = np.nan
            reach = np.fmax(reach, np.where(there > LARGEST_LOG, np.inf, there))
        trapped = is_flat(family, free, sample) | underflows(family, free)
        ends = np.where(trapped[:, None], maximum.peak.point, ends)
        maximum = replace(maximum, landmarks=np.concatenate([maximum.landmarks, ends]))
    farthest, is_open = _edges(maximum, target, cut, maximum.exists & (reach < np.inf), error)
    # A walk that was lost on its way to a limit law is completed by that law's own edge.
    reach = np.fmax(reach, np.where(is_open & ~np.isfinite(reach), np.inf, farthest))
    lower, upper = target.bounded(_SIDES * np.where(reach > -np.inf, reach, np.nan))
    return lower, upper


def _edges(
    maximum: Maximum, target: Target, cut: Array, wanted: Array, error: Array
) -> tuple[Array, Array]:
    """For both sides of each wanted sample: the last ±u in the region, and whether it is open."""
    farthest, is_open = np.full((2, len(cut)), np.nan), np.zeros((2, len(cut)), dtype=bool)
    row, samples = np.nonzero(wanted & ~is_open)
    if not samples.size:
        return farthest, is_open
    objective, guides = maximum.objective[samples], _guides(maximum)[..., samples]
    family = objective.family
    scores = target.score(family, family.from_chart(guides, objective.log_time))
    is_near = (objective.in_chart(guides) > cut[samples] - 2) & np.isfinite(scores)
    spread = _spread(error[samples], scores, is_near, len(guides))
    if target.range == WHOLE_LINE:
        size = np.abs(target.score(family, maximum.free()))[samples]
        stride, bend, end = spread, size + 1e3 * spread, size + 1e6 * spread
    else:
        stride, bend, end = np.clip(spread, 1e-12, 1), 10 + 0 * spread, LARGEST_LOG + 0 * spread
    walk = Walk(objective, target, _SIDES[row, 0], cut[samples], stride, bend, end)
    room, score = walk.at(guides)
    outermost = np.where((room > 0) & ~np.isnan(score), score, -np.inf).argmax(axis=0)
    edge, unsettled, point = walk.to_edge(guides[:, outermost, np.arange(samples.size)])
    # Other branches are sought from the ridges, short of where they have become a limit law.
    is_near[1 : 1 + 2 * len(guides)] = False
    distance = np.abs(guides - guides[:, :1]) / newton.unit_length(guides[:, :1])
    is_near &= (distance * (maximum.at_end[:, None, samples] == 0)).max(axis=0) < 30
    for _ in range(_MOST_BRANCHES):
        again, start = walk.other_branches(edge, point, guides, is_near)
        if not again.size:
            break
        beyond, is_lost, there = walk[again].to_edge(start)
        farther = beyond > edge[again]
        again = again[farther]
        edge[again], unsettled[again] = beyond[farther], is_lost[farther]
        point[:, again] = there[:, farther]
        is_near &= np.isin(np.arange(samples.size), again)
    # The edge may have been met only because a parameter could go no further.
    free = objective.family.from_chart(point, objective.log_time)
    unsettled |= underflows(objective.family, free)
    if np.isfinite(flat := flat_range(objective.sample, walk.cut)[0]).any():
        unsettled |= np.isfinite(flat) & is_flat(objective.family, free, objective.sample)
    # Where u rounds to an end of its range throughout the region, so do its limits.
    farthest[row, samples] = np.where(np.isinf(edge), np.sign(edge) * 2 * end, walk.plain(edge))
    is_open[row, samples] = unsettled & np.isfinite(edge)
    return farthest, is_open


def _guides(maximum: Maximum) -> Array:
    """Points from which to look for each branch of the region: (parameters, points, samples).

    The first are the peak, and a standard error from it along each of its axes.
    """
    peak, eye = maximum.peak, np.eye(len(maximum.peak.point))
    offsets = np.hstack([0 * eye[:, :1], eye, -eye])
    around = peak.point[:, None] + newton.along(peak.axes, offsets)
    target = maximum.objective
    found = np.stack([*maximum.ridge_points, starting_point(target)], axis=1)
    free = target.family.from_chart(found, target.log_time)
    found[:, underflows(target.family, free) | ~is_credible(target, free)] = np.nan
    return np.concatenate([around, found, maximum.landmarks.swapaxes(0, 1)], axis=1)


def _spread(error: Array, scores: Array, is_near: Array, size: int) -> Array:
    """About a standard error of the target, also where it has no slope at the maximum."""
    change = np.nan_to_num(np.where(is_near, np.abs(scores - scores[0]), 0), posinf=0)
    has_slope = error > change[: 1 + 2 * size].max(axis=0) / 8
    spread = np.where(has_slope, error, change.max(axis=0) / 2)
    return np.where(spread > 0, spread, 1.0)


def _ends_of_parameters(maximum: Maximum, cut: Array, wanted: Array) -> Array:
    """Points just inside the region, at each end of each parameter's interval."""
    ends, ones = [], np.ones(wanted.sum())
    objective, level = maximum.objective[wanted], cut[wanted] + ACCEPTED
    for name, side in product(objective.family.parameters, (-1, 1)):
        lengths = (0.3 * ones, 10 * ones, LARGEST_LOG * ones)
        walk = Walk(objective, Parameter(name), side * ones, level, *lengths)
        ends.append(point := maximum.peak.point.copy())
        point[:, wanted] = walk.to_edge(point[:, wanted])[2]
    return np.array(ends)
