"""In words, why one sample has no maximum."""

import numpy as np

from reprotables.errors import listed
from reprotables.lifetimes import is_built_in
from reprotables.lifetimes.family import START_ADVICE
from reprotables.likelihood.flat_law import flat_range
from reprotables.likelihood.maximise import NO_LIMIT, Maximum
from reprotables.likelihood.objective import Objective
from reprotables.likelihood.ridges import follow_ridges
from reprotables.likelihood.starts import chart_problems


def _lone_time(target: Objective) -> float | None:
    time = float(target.sample.lone_time[0])
    return None if np.isnan(time) else time


def why_no_maximum(maximum: Maximum) -> str:
    target = maximum.objective
    family, sample = target.family, target.sample
    height, estimate = ("product of spacings", "maximum spacing estimate")
    if target.kind == "likelihood":
        height, estimate = ("likelihood", "maximum-likelihood estimate (MLE)")
    none = f"no finite {estimate} exists"
    if not sample.ended.any():
        return f"{none}: there are no failures, so the {height} rises as lifetimes go to infinity"
    if sample.is_inspected and (time := _lone_time(target)):
        return f"{none}: every unit may have failed at one and the same time, such as {time:g}"
    if (index := int(maximum.limit[0])) != NO_LIMIT:
        there = maximum.limit_fits[index]
        if not _lone_time(target) or (there.exists[0] and len(there.peak.point) == 1):
            return f"{none}: the {height} rises as {_towards_limit(maximum, index)}"
    if time := _lone_time(target):
        cause = "there is only one failure" if sample.failures[0] == 1 else "all failures are tied"
        return f"{none}: {cause}, and the limit is a law concentrated at {time:g}"
    if np.isfinite(flat_range(sample, maximum.supremum - 1e-3)).all():
        return f"{none}: failures are no commoner at later inspections, so a flat law fits best"
    beyond = zip(family.parameters, family.out_of_range(maximum.free())[:, 0], strict=True)
    if extreme := [name for name, is_beyond in beyond if is_beyond]:
        return (
            f"no finite {estimate} was found: the search takes {listed(extreme)} beyond "
            "floating-point range. A unit of time that brings the data near 1 may help"
        )
    if scan := family.scan:
        return (
            f"no {estimate} was found: the search over {scan.parameter} met no peak within "
            "floating-point range, though there may be one beyond it"
        )
    if maximum.failed[0]:
        advice = "" if is_built_in(family) else f". {START_ADVICE}"
        return (
            f"the search for the {estimate} failed from every start, though one may exist{advice}"
        )
    falls = follow_ridges(chart_problems(target), maximum.peak).falls[..., 0]
    triples = zip(family.parameters, *falls, strict=True)
    if moves := [
        family.goes_to(name, 1 if down else -1) for name, down, up in triples if down != up
    ]:
        return f"no finite {estimate} was found: the {height} does not fall as {listed(moves)}"
    return f"no {estimate} was found: the {height} is flat, or lost in rounding"


def _towards_limit(maximum: Maximum, index: int) -> str:
    family, there = maximum.objective.family, maximum.limit_fits[index]
    limit = family.limits[index]
    moves = [family.goes_to(name, side) for name, side in limit.runaway.items()]
    words = f"{listed(moves)}, to the {limit.name} limit"
    if there.exists[0]:
        pairs = zip(limit.law.parameters, there.parameters(), strict=True)
        words += f" {limit.law.formula} with {listed([f'{n} = {x[0]:.6g}' for n, x in pairs])}"
        if maximum.objective.kind == "likelihood":
            words += f" (log-likelihood {there.peak.value[0]:.4f})"
    return words
