"""Maximum likelihood, maximum spacing, the bootstrap and stochastic EM on one sample."""

from dataclasses import replace

import numpy as np

from reprotables.censoring.hybrid import TypeI
from reprotables.censoring.recognition import plan_shown_by
from reprotables.errors import InputError, listed
from reprotables.estimators.bootstrap import Bootstrap
from reprotables.estimators.estimator import DIAGNOSTIC, FAILED_RESAMPLES, Batch, ends_reached
from reprotables.estimators.maximum import MaximumLikelihood, MaximumSpacing
from reprotables.estimators.stochastic_em import StochasticEM
from reprotables.fitting.analysis import Analysis
from reprotables.fitting.no_maximum import why_no_maximum
from reprotables.fitting.settings import Settings
from reprotables.likelihood.wald import standard_error
from reprotables.numerics.ranges import AT_END


def add_maximum(analysis: Analysis, batch: Batch, settings: Settings, method: str) -> None:
    kind = MaximumLikelihood if method == "mle" else MaximumSpacing
    # Programs may rely on the Wald rows of survival and hazard beside the profile ones.
    also = ("wald",) * ("profile" in settings.confidence and bool(settings.at_times))
    estimator = kind(intervals=tuple(dict.fromkeys((*also, *settings.confidence))))
    if reason := estimator.cannot_use(batch):
        analysis.warnings.append(f"{method} gives no estimate: {reason}. Use mle or bayes")
        return
    if not (maximum := batch.maximum(kind.kind)).exists[0]:
        if method == "mps":  # a missing MLE is reported whichever methods are asked for
            analysis.warnings.append(why_no_maximum(maximum))
        return
    found = estimator.estimate(batch, settings.random_stream(method))
    outside, open_ended = [], []
    for target in batch.targets:
        values = {key: float(x[0]) for key, x in found.items() if key[1] == target.name}
        needed = ("estimate", "se") if maximum.is_regular[0] else ("estimate",)
        if not np.isfinite([values[method, target.name, x] for x in needed]).all():
            cause = "beyond floating-point range"
            if target.of_law and values[method, target.name, "estimate"] == np.inf:
                cause = f"infinite under the fitted law, or {cause}"
            analysis.warnings.append(f"{method}: {target.name} is {cause}")
            continue
        (lowest, highest), estimate = target.range, values[method, target.name, "estimate"]
        for key, value in values.items():
            name = key[0].removesuffix(kind.suffix)
            if name == "wald" and name in settings.confidence and not np.isnan(value):
                outside += [target.name] * (not lowest <= value <= highest)
            elif name == "profile" and value in (lowest, highest) and value != estimate:
                open_ended.append(target.name)
            wanted = name != "wald" or name in settings.confidence or target in settings.at_times
            if wanted and not np.isnan(value):
                analysis.values[key] = value
    if not maximum.is_regular[0]:
        ends = list(ends_reached(maximum))
        place = (
            f"at {listed(ends)}, an end of the range"
            if ends
            else "a corner, or too flat to measure"
        )
        analysis.warnings.append(
            f"{method}: the maximum is {place}. Standard errors and Wald limits do not hold "
            "there, and are left out. Use --interval profile"
        )
    if outside:
        analysis.notes.append(
            f"The wald{kind.suffix} limits of {listed(outside)} leave the possible range, so the "
            "normal approximation is poor. Prefer --interval profile or log-wald."
        )
    if open_ended:
        analysis.notes.append(
            f"The profile{kind.suffix} interval of {listed(open_ended)} is open: at this level "
            "the data set no limit on one side or both."
        )


def add_bootstrap(
    analysis: Analysis, batch: Batch, bootstrap: Bootstrap, settings: Settings
) -> None:
    if reason := bootstrap.cannot_use(batch):
        raise InputError(f"{reason}. Use --interval profile")
    plan = plan_shown_by(batch.sample)
    found = bootstrap.estimate(replace(batch, plan=plan), settings.random_stream("bootstrap"))
    limits = {key: float(x[0]) for key, x in found.items() if key[1] != DIAGNOSTIC}
    analysis.values |= {key: value for key, value in limits.items() if not np.isnan(value)}
    when = f"at time {plan.time:g}" if isinstance(plan, TypeI) else "at the same failures"
    censored = f", censoring {when}" * bool(batch.sample.removed.any())
    analysis.notes.append(
        f"The bootstrap ran the test again {bootstrap.resamples} times{censored}."
    )
    if share := found[bootstrap.methods[0], DIAGNOSTIC, FAILED_RESAMPLES][0]:
        effect = "are left out" if share < 0.5 else "so there is no bootstrap interval"
        count = round(share * bootstrap.resamples)
        analysis.warnings.append(
            f"{count} of {bootstrap.resamples} resamples have no MLE, and {effect}"
        )


def sem_runs(units: float) -> int:
    """Small samples are cheap to repeat, and their single runs are the least precise."""
    return int(np.clip(2000 // units, 2, 16))


def add_stochastic_em(analysis: Analysis, batch: Batch, settings: Settings) -> None:
    estimator, maximum, units = StochasticEM(), batch.maximum(), batch.sample.units[0]
    if reason := estimator.cannot_use(batch):
        analysis.warnings.append(f"sem gives no estimate: {reason}. Use mle or bayes")
        return
    if not maximum.exists[0]:
        analysis.warnings.append("sem has no maximum to converge to, so it gives no estimate")
        return
    runs = sem_runs(units)
    repeated = replace(batch, sample=batch.sample.repeated(runs))
    found = estimator.estimate(repeated, settings.random_stream("sem"))
    parameters = [found["sem", name, "estimate"] for name in batch.family.parameters]
    if not (np.abs(batch.family.to_free(parameters)) < AT_END).all():
        analysis.warnings.append(
            "sem gives no estimate: some completed sample had its maximum at an end of a "
            "parameter's range, or had none, and such iterates cannot be averaged. Use mle"
        )
        return
    errors, astray = [], []
    for target in batch.targets:
        values = found["sem", target.name, "estimate"]
        if not np.isfinite(values).all():
            analysis.warnings.append(f"sem gives no finite value of {target.name}")
            continue
        analysis.values["sem", target.name, "estimate"] = estimate = float(values.mean())
        errors.append(f"{target.name} {values.std(ddof=1) / np.sqrt(runs):.2g}")
        gap = abs(estimate - target.value(batch.family, maximum.parameters())[0])
        astray += [target.name] * bool(gap > 0.5 * standard_error(maximum, target)[0] > 0)
    if units == batch.sample.failures[0]:
        analysis.notes.append("No unit is censored, so sem is the MLE.")
    elif errors:
        analysis.notes.append(
            f"sem is the mean of {runs} runs of {estimator.iterations} iterations. Its Monte "
            f"Carlo errors are: {', '.join(errors)}."
        )
    if astray:
        analysis.warnings.append(
            f"sem is over half a standard error from the MLE of {listed(astray)}: with so many "
            "units censored it is biased and slow to settle. Prefer mle"
        )
