"""Whether the values of two runs differ by more than they can when nothing has changed.

On the same samples that is only what other hardware does. On other samples it is Monte Carlo
error. Either way single cells are tested, and then whole columns, which show a small common shift.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import copysign, hypot, inf, isclose, isfinite, isnan, log1p, sqrt

from reprotables.results import hardware
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value

MOVED = 5.0
"""In standard errors. It is wider than a verdict's limit because thousands of cells are tested."""
_CLIPPED = 3.0
_GENERATOR_CHECKS = ("generator_check", "binomial_check")
_SOUND_GROWTH, _WILD_GROWTH = 3.0, 1e3
"""How many times other hardware may enlarge the error of a sound value, and one with no digit."""
_ASTRONOMICAL = 1e12
"""Other hardware can take a value with no correct digit from this size to any, or to infinity."""


def why_independent(old: Results, new: Results) -> str:
    """Why two runs do not share their random numbers; empty if they do."""
    for name, words in (("seed", "seeds"), ("replications", "numbers of replications")):
        if old.run[name] != new.run[name]:
            return f"they have different {words}"
    if old.run.get("posterior") != new.run.get("posterior"):
        return "they have different posterior engines"
    then, now = (run.get("versions", {}).get("numpy") for run in (old.run, new.run))
    generators = [
        (old.run[name], new.run[name])
        for name in _GENERATOR_CHECKS
        if name in old.run and name in new.run
    ]
    if len(generators) < len(_GENERATOR_CHECKS) and then != now:
        return f"they have NumPy {then} and {now}, which may draw other samples"
    before, after = (_sample_checks(results) for results in (old, new))
    pairs = generators + [(before[key], after[key]) for key in before.keys() & after.keys()]
    if not all(isclose(*pair, rel_tol=1e-6, abs_tol=1e-5) for pair in pairs):
        cause = f" (NumPy {then} then, {now} now)" if then != now else ""
        return f"the same seed drew other samples{cause}"
    designs = {design for design, _ in before} & {design for design, _ in after}
    one_sided = any(design in designs for design, _ in before.keys() ^ after.keys())
    if one_sided and old.run.get("sources") != new.run.get("sources"):
        return "the study has changed, and one of them has no check of its samples' counts"
    return ""


def _sample_checks(results: Results) -> dict[tuple[str, str], float]:
    return {
        (design, name): check
        for (design, _, _, name), check in results.evidence.items()
        if name in (hardware.SAMPLE_CHECK, hardware.COUNT_CHECK)
    }


@dataclass(frozen=True)
class _Change:
    what: str
    before: float
    after: float
    error: float
    used: float = inf
    """The number of replications behind `error`, where that is an estimate."""

    @property
    def z(self) -> float:
        if self.before == self.after or (isnan(self.before) and isnan(self.after)):
            return 0.0
        change, error = self.after - self.before, self.error + 1e-12
        if not isfinite(error):
            return 0.0
        if not isfinite(change):
            return inf
        t, freedom = change / error, self.used - 1
        # Wallace's normal equivalent of Student's t.
        return t if freedom == inf else copysign(sqrt(freedom * log1p(t * t / freedom)), t)


def moved(
    old: Mapping[Cell, Value], new: Mapping[Cell, Value], protocol: str, same_samples: bool
) -> Iterator[str]:
    """What moved among the cells that both runs have."""
    columns, sizes = defaultdict(list), _sizes(old)
    for cell in (cell for cell in old if cell in new):
        pair = old[cell], new[cell]
        numerical = _numerical_error(pair, sizes[cell[1:4]])
        changes = list(_changes(*pair, numerical, same_samples))
        if first := next((change for change in changes if abs(change.z) > MOVED), None):
            yield (
                f"{cell} ({protocol}) moved: {first.what}{first.before:.6g} became "
                f"{first.after:.6g}, where {MOVED * first.error:.2g} is allowed"
            )
        for change in changes:
            column = cell._replace(design="every design"), change.what
            columns[column].append(0.0 if first else change.z)
    for (cell, what), scores in columns.items():
        pooled = sum(max(-_CLIPPED, min(_CLIPPED, z)) for z in scores) / sqrt(len(scores))
        if abs(pooled) > MOVED:
            yield (
                f"{cell} ({protocol}) moved as a column: {what or 'the value '}is "
                f"{'higher' if pooled > 0 else 'lower'} over its {len(scores)} cells "
                f"(pooled z = {pooled:.1f})"
            )


def _changes(old: Value, new: Value, numerical: float, same_samples: bool) -> Iterator[_Change]:
    mcse, used = hypot(old.mcse, new.mcse), min(old.used, new.used)
    # The part of an independent run's error that is left on the same samples.
    part = min(1, numerical / mcse) if same_samples and 0 < mcse < inf else 1.0
    behind = used if mcse and not same_samples and old.replications > 1 else inf
    simulated = min(old.replications, new.replications) > 1
    if not simulated or used > 1:
        error = numerical if same_samples or not mcse else mcse
        yield _Change("", old.value, new.value, _bounded(error, old, new, same_samples), behind)
    if not simulated:
        return
    # A mean that is ill-defined is mostly noise, but its median and its count are not.
    if (old.flag or new.flag) and used > 1 and not isnan(old.median + new.median):
        error = part * hypot(old.median_mcse, new.median_mcse)
        error = max(error, hardware.numerical_error(old.median))
        yield _Change("the median ", old.median, new.median, error, behind)
    one = 1 / old.replications + 1 / new.replications
    share = (old.used + new.used) / (old.replications + new.replications)
    error = hypot(part * sqrt(share * (1 - share) * one), one / 4)
    before, after = (value.used / value.replications for value in (old, new))
    yield _Change("the share of samples used ", before, after, error)


def _bounded(error: float, old: Value, new: Value, same_samples: bool) -> float:
    """A value that explodes brings a huge error of its own, which must not excuse it.

    So the steadier of the two values sets a limit on the error.
    """
    steady = min(old, new, key=_unsteadiness)
    size, is_repeated = abs(steady.value), steady.replications > 1
    is_sound = not (steady.flag or steady.finding) and 0 < steady.mcse < inf
    own = _numerical_error((steady, steady), size)
    if is_repeated and not same_samples:
        # Other samples may hold any outlier, but sound estimates stay finite.
        limit = size if is_sound and not isfinite(old.value + new.value) else inf
    elif is_sound:
        limit = _SOUND_GROWTH * own
    elif not steady.has_no_digit:
        limit = max(size, own) or 1.0
    elif size < _ASTRONOMICAL:
        limit = _WILD_GROWTH * max(size, steady.mcse, 1)
    else:
        return inf if is_repeated else error
    return error if error < limit else limit


def _unsteadiness(value: Value) -> tuple[float, ...]:
    errors = (value.mcse, value.numerical_error)
    return not isfinite(value.value), *(inf if isnan(error) else error for error in errors)


def _sizes(values: Mapping[Cell, Value]) -> dict[tuple[str, ...], float]:
    """The largest value of each design, method and target."""
    found: dict[tuple[str, ...], float] = defaultdict(float)
    for cell, value in values.items():
        if isfinite(value.value):
            found[cell[1:4]] = max(found[cell[1:4]], abs(value.value))
    return found


def _numerical_error(pair: tuple[Value, Value], size: float) -> float:
    """The larger of the two. Format 1 stored none, and takes the other's share of its own MCSE."""
    known = [value for value in pair if not isnan(value.numerical_error)]
    if not (mcse := max(value.mcse for value in pair)):
        return max((value.numerical_error for value in known), default=1e-3 * size)
    usual = hardware.drift(random=True, ill_defined=any(v.flag or v.finding for v in pair))
    return mcse * max((v.numerical_error / v.mcse for v in known if v.mcse), default=usual)
