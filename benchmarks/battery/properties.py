"""The properties. Each takes a trial, and describes every breach that it finds."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy import stats

import reprotables as rt
from reprotables.estimators.check import estimates_of
from reprotables.measures.standard import STANDARD
from reprotables.numerics.arrays import Array

from battery import reference
from battery.listed import ESTIMATORS, INTEGRALS, FromFormulas
from battery.trial import Answers, Trial

UNITS = (1e-9, 1e9)
_LARGE_BATCH = 200
"""From this size on, every estimator that can use single precision does."""
_REACH = 10.0
"""How far the independent search goes from the truth, in free coordinates."""


def tolerance_of(estimator: rt.Estimator) -> float:
    """In standard errors. Integration and chains are less exact than a maximisation."""
    is_rough = estimator.random or isinstance(estimator, rt.Bayes | rt.EBayes)
    return 0.05 if is_rough else 0.005


def _compared(
    trial: Trial, estimator: rt.Estimator, first: Answers, second: Answers
) -> Iterator[str]:
    yield from trial.differences(first, second, tolerance_of(estimator))
    for key in first.flags.keys() & second.flags.keys():
        if not estimator.random:
            for index in np.flatnonzero(first.flags[key] != second.flags[key]):
                yield f"sample {index}: {key[0]} is {key[2]} in one only"


def unit_of_time(trial: Trial) -> Iterator[str]:
    """Another unit of time changes each estimate as it should, and no flag."""
    subject = trial.subject
    if not subject.rescaled:
        return
    here = {name: trial.answers(estimator) for name, estimator in trial.estimators()}
    for factor in UNITS:
        there = trial.with_subject(subject.in_unit(factor))
        if not np.allclose(there.sample.times / factor, trial.sample.times, rtol=1e-6, atol=0):
            yield f"times {factor:g}: the plan draws other samples"
        for name, estimator in there.estimators():
            # Laplace's method is taken in the parameters themselves, so it depends on their form.
            if not (subject.entangled and isinstance(estimator, rt.TierneyKadane)):
                back = _converted(there.answers(estimator), there, trial)
                for breach in _compared(trial, estimator, here[name], back):
                    yield f"times {factor:g}, {name}: {breach}"


def _converted(answers: Answers, source: Trial, goal: Trial) -> Answers:
    """In the goal's unit. A target on the whole line is a logarithm, and any other is a power."""
    found = Answers({}, {}, answers.flags)
    kinds = {target.name: target.range[0] == -np.inf for target in goal.targets}
    left_out = set(goal.subject.entangled)
    if goal.subject.family.parameters[0] in left_out:
        left_out.add("first")  # the derived target, which is that parameter again
    for key, values in answers.values.items():
        method, target, field = key
        old, new = source.truths[target], goal.truths[target]
        factor, shift = (1, new - old) if kinds[target] else (new / old, 0)
        if target not in left_out and not (shift and method.endswith("entropy")):
            found.values[key] = values * factor + (0 if field == "se" else shift)
            found.errors[key] = answers.errors[key] * factor
    return found


def batch_and_precision(trial: Trial) -> Iterator[str]:
    """A sample's estimates are the same alone, among a few, and in a batch of single precision."""
    for name, estimator in trial.estimators():
        among = trial.answers(estimator)
        for breach in _compared(
            trial, estimator, among[:1], trial.answers(estimator, trial.sample[:1])
        ):
            yield f"alone, {name}: {breach}"
        if isinstance(estimator, rt.Bayes | rt.StochasticEM):
            large = trial.answers(estimator, copies=-(-_LARGE_BATCH // trial.samples))
            for breach in _compared(trial, estimator, among, large):
                yield f"in a large batch, {name}: {breach}"


def company(trial: Trial) -> Iterator[str]:
    """Other estimators and other targets change nothing, to the last bit."""
    shared = trial.batch()
    for name, estimator in trial.estimators():
        together = estimates_of(estimator, shared, np.random.default_rng(0))
        alone = replace(trial.batch(), targets=trial.targets[-1:])
        for key, values in estimates_of(estimator, alone, np.random.default_rng(0)).items():
            if not np.array_equal(values, together[key], equal_nan=True):
                yield f"{name}: {key} changes"


def chains_and_quadrature(trial: Trial) -> Iterator[str]:
    """Both engines give one posterior. Quadrature may withhold a mean that a chain cannot judge."""
    exact = trial.answers(ESTIMATORS["quadrature"](trial.subject.priors))
    for name, estimator in trial.estimators():
        if isinstance(estimator, rt.Bayes) and estimator.random:
            sampled = trial.answers(estimator)
            for key, values in exact.values.items():
                if key[2] in ("estimate", "se"):
                    sampled.values[key][np.isnan(values)] = np.nan
            for breach in trial.differences(exact, sampled, 0.1):
                yield f"{name}: {breach}"


def formulas(trial: Trial) -> Iterator[str]:
    """A built-in law, with all its quick forms, agrees with the same law from its two formulas."""
    if not type(trial.subject.family).__module__.startswith("reprotables"):
        return
    subject = replace(trial.subject, family=FromFormulas(trial.subject.family))
    plain = replace(trial, target_names=[x for x in trial.target_names if x not in INTEGRALS])
    for name, estimator in trial.estimators():
        own = trial if name == "mle" else plain
        twin = own.with_subject(subject).answers(estimator, trial.sample)
        for breach in _compared(trial, estimator, own.answers(estimator), twin):
            yield f"{name}: {breach}"


def _starts(trial: Trial, *others: Array) -> Array:
    truth = trial.subject.family.to_free(trial.subject.truth)[:, None] + np.zeros(trial.samples)
    return np.stack([truth, *(np.where(np.isfinite(x), x, truth) for x in others)], axis=1)


def maximum(trial: Trial) -> Iterator[str]:
    """No search finds a point above a reported maximum, nor a clear peak where none is reported."""
    family, found = trial.subject.family, trial.batch().maximum()
    height, free = reference.log_likelihood(family, trial.sample), found.free()
    with np.errstate(all="ignore"):
        reported = height(free[:, None])[0]
        starts = _starts(trial, free)
        point, best = reference.highest(height, starts, _REACH)
        far = reference.highest(height, _starts(trial, free, point), 3 * _REACH)[1]
    for index in np.flatnonzero(found.exists & ~(np.fmax(best, far) < reported + 1e-4)):
        gap = np.fmax(best, far)[index] - reported[index]
        yield f"sample {index}: a point is {gap:.2g} above the reported maximum"
    inside = np.abs(point - starts[:, 0]).max(axis=0) < _REACH / 2
    for index in np.flatnonzero(
        ~found.exists & inside & (best > np.fmax(far, found.supremum) - 1e-7)
    ):
        yield f"sample {index}: no maximum is reported, but there is one"


def mode(trial: Trial) -> Iterator[str]:
    """No search finds a point above a posterior's mode, even under priors far from the data."""
    subject = trial.subject
    for factor in (1.0, *UNITS) if subject.rescaled else (1.0,):
        there = trial.with_subject(subject.in_unit(factor)) if factor != 1 else trial
        priors = {**subject.priors, **dict.fromkeys(subject.entangled, rt.Gamma(2, 1))}
        posterior = there.batch().posterior(tuple(priors.values()))
        with np.errstate(all="ignore"):
            peak = posterior.mode()
            starts = _starts(trial, posterior.to_free(peak.point), _starts(there)[:, 0])
            best = reference.highest(posterior, starts, 100.0)[1]
        is_beaten = ~(best < peak.value + 2e-3 + 1e-12 * np.abs(best))
        for index in np.flatnonzero(peak.converged & is_beaten):
            gap = best[index] - peak.value[index]
            yield f"times {factor:g}: sample {index}: a point is {gap:.2g} above the mode"


def profile(trial: Trial) -> Iterator[str]:
    """A finite profile limit has the right deviance, and no point of the region lies beyond it."""
    family, found = trial.subject.family, trial.batch().maximum()
    limits = trial.answers(ESTIMATORS["profile"]({})).values
    cut = found.peak.value - stats.chi2.ppf(0.95, 1) / 2
    ridge = [found.peak.point, *found.ridge_points[:: 1 + len(found.ridge_points) // 12]]
    starts = _starts(trial, *(family.from_chart(x, found.objective.log_time) for x in ridge))
    for target, (end, side) in product(trial.targets, (("lower", -1), ("upper", 1))):
        limit, truth = limits["profile", target.name, end], trial.truths[target.name]
        search = partial(_farthest, family, target, side)
        farthest, is_hemmed = search(trial.sample, cut, starts)
        allowed = 0.005 * (trial.yardsticks[target.name] + np.abs(farthest - truth))
        # One search follows one branch. Where it falls short, each start gets a search of its own.
        for index in np.flatnonzero(found.exists & (side * (limit - farthest) > allowed)):
            copies = np.full(starts.shape[1], index)
            each, hemmed = search(trial.sample[copies], cut[copies], starts[:, None, :, index])
            farthest[index] = side * np.nanmax(side * np.append(each, farthest[index]))
            is_hemmed[index] |= hemmed.any()
        gap = side * (farthest - limit)
        # Far out, the region may go on beyond where the search can follow.
        wrong = (gap > allowed) | ((gap < -allowed) & ~is_hemmed) | np.isnan(limit)
        for index in np.flatnonzero(found.exists & wrong):
            pair = f"{limit[index]:.6g}, but the region ends at {farthest[index]:.6g}"
            yield f"sample {index}: the {end} limit of {target.name} is {pair}"


def _farthest(
    family: rt.Family, target: rt.Target, side: int, sample: rt.Sample, cut: Array, starts: Array
) -> tuple[Array, Array]:
    """The target's farthest value in the region, and whether the search ended far out."""
    height = reference.log_likelihood(family, sample)

    def outwards(penalty: float, free: Array) -> Array:
        score, room = side * np.arcsinh(target.score(family, free)), height(free) - cut
        return np.where(room > -0.3, score + penalty * np.minimum(room, 0), room - 1e6)

    with np.errstate(all="ignore"):
        # A mild penalty lets the search move along the edge, and a hard one brings it back inside.
        point = reference.highest(partial(outwards, 10), starts, 3 * _REACH)[0]
        again = np.concatenate([starts, point[:, None]], axis=1)
        point = reference.highest(partial(outwards, 1e4), again, 3 * _REACH)[0]
        is_inside = height(point[:, None])[0] > cut - 1e-3
        value = np.where(is_inside, target.value(family, family.from_free(point)), np.nan)
    return value, np.abs(point).max(axis=0) > 1.5 * _REACH


def flags(trial: Trial) -> Iterator[str]:
    """A value that is not finite has a flag. Tiny samples give many such values."""
    family = trial.subject.family
    designs = [rt.Design(rt.TypeII(6, 3)), rt.Design(trial.plan, size="usual")]
    for name, estimator in trial.estimators():
        targets = [target.name for target in trial.targets]
        cells = []
        for measure in STANDARD:
            of_intervals = measure.is_of_intervals
            methods = estimator.interval_methods if of_intervals else estimator.point_methods
            cells += rt.quantities(designs, methods, targets, measure.name) if methods else []
        study = rt.Study(
            family=family,
            truth=dict(zip(family.parameters, trial.subject.truth, strict=True)),
            designs=designs,
            targets=trial.targets,
            estimators=[estimator],
            tables=[rt.Table("1", "", cells)],
            replications=2 * trial.samples,
        )
        rows = rt.run(study, jobs=1)
        for row in rows[~np.isfinite(rows.value) & (rows.flag == "")].itertuples():
            yield f"{name}: {row.method} {row.measure} of {row.target} is {row.value}, with no flag"


Property = Callable[[Trial], Iterator[str]]
PROPERTIES: tuple[Property, ...] = (
    unit_of_time,
    batch_and_precision,
    company,
    chains_and_quadrature,
    formulas,
    maximum,
    mode,
    profile,
    flags,
)
