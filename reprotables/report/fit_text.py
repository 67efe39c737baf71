"""A fit as text for a terminal, or as CSV."""

import csv
import io
import textwrap
from collections.abc import Sequence
from math import isnan

from tabulate import tabulate

from reprotables.censoring.sample import Sample
from reprotables.estimators.bootstrap import BOOTSTRAP_INTERVALS
from reprotables.files.spreadsheet import spreadsheet_text
from reprotables.fitting.analysis import COLUMNS, Analysis, ChainReport
from reprotables.fitting.priors import describe
from reprotables.fitting.settings import Settings

_WIDTH = 100
_METHODS = {
    "mle": "maximum likelihood; s.e. from the observed information",
    "mps": "maximum product of spacings",
    "sem": "stochastic EM",
    "lindley-se": "Lindley's approximation to the posterior mean",
    "lindley-linex": "Lindley's approximation under LINEX loss",
    "bayes-se": "posterior mean; s.e. is the posterior standard deviation",
    "bayes-linex": "Bayes under LINEX loss; s.e. is the root posterior squared error",
}
_CONFIDENCE = {"wald": "Wald", "log-wald": "log-Wald", "profile": "profile"}
_CREDIBLE = {"hpd": "HPD", "equal-tail": "equal-tail"}


def fit_csv(analyses: Sequence[Analysis]) -> str:
    """With several families, each target carries its family's name."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for analysis in analyses:
        prefix = f"{analysis.family.name}:" if len(analyses) > 1 else ""
        for method, target, measure, value in analysis.rows():
            writer.writerow((method, spreadsheet_text(prefix + target), measure, repr(value)))
    return text.getvalue()


def fit_text(sample: Sample, analyses: Sequence[Analysis], settings: Settings) -> str:
    blocks = [_counts(sample)]
    if len(analyses) > 1:
        blocks.append(_ranking(analyses))
    for analysis in analyses:
        blocks += _family_blocks(analysis, settings)
    return "\n\n".join(blocks) + "\n"


def _table(rows: Sequence[Sequence[str]], header: Sequence[str]) -> str:
    sides = ["left", *["right"] * (len(header) - 1)]
    return str(tabulate(rows, header, disable_numparse=True, colalign=sides))


def _counts(sample: Sample) -> str:
    counts = f"{sample.failures[0]:.0f} failed, {sample.removed.sum():.0f} censored"
    if unobserved := sample.unobserved.sum():
        when = "before an inspection" if sample.is_inspected else "unobserved before the first"
        counts += f", {unobserved:.0f} failed {when}"
    if sample.within is not None:
        counts += f", {sample.within.sum():.0f} failed between inspections"
    span = f"{sample.times.min():g} to {sample.times.max():g}"
    units = f"{sample.units[0]:.0f} unit{'s' * bool(sample.units[0] != 1)}"
    return f"Read {units}: {counts}. Times run from {span}."


def _ranking(analyses: Sequence[Analysis]) -> str:
    def standing(analysis: Analysis, criterion: str) -> list[str]:
        value = analysis.criteria[criterion]
        better = sum(other.criteria.get(criterion, value) < value for other in analyses)
        return [f"{value:.3f}", str(1 + better)]

    rows = [
        [x.family.name, f"{x.criteria['loglik']:.4f}", *standing(x, "aic"), *standing(x, "bic")]
        if x.criteria
        else [x.family.name, "no MLE" if x.fitted else "not fitted", "", "", "", ""]
        for x in analyses
    ]
    return _table(rows, ["family", "log-likelihood", "AIC", "rank", "BIC", "rank"])


def _family_blocks(analysis: Analysis, settings: Settings) -> list[str]:
    family = analysis.family
    formula = family.formula or f"parameters {', '.join(family.parameters)}"
    heading = [f"{family.name}: {formula}"]
    if len(settings.at_times) == 2:
        heading.append(f"Survival and hazard are at time {vars(settings.at_times[0])['time']:g}.")
    if analysis.priors:
        priors = ", ".join(f"{name} ~ {describe(p)}" for name, p in analysis.priors.items())
        heading.append(f"Prior: {priors}")
    if len(settings.losses) > 1:
        heading.append(f"LINEX constant: {vars(settings.losses[1])['constant']:g}")
    if analysis.engine:
        checked = ", checked against chains" * bool(analysis.chains and analysis.engine != "mcmc")
        heading.append(f"Posterior: by {analysis.engine.replace('mcmc', 'MCMC')}{checked}")
    blocks = ["\n".join(heading)]
    blocks += filter(None, (_estimates(analysis, method, settings) for method in _METHODS))
    if missing := [method for method in settings.methods if method not in analysis.answered]:
        blocks.append(f"No estimate by {', '.join(missing)}: see the warning.")
    if analysis.chains:
        blocks.append(_chains(analysis.chains))
    if analysis.criteria:
        blocks.append(_goodness(analysis))
    if analysis.notes:
        notes = (
            textwrap.fill(f"Note: {x}", _WIDTH, subsequent_indent="  ") for x in analysis.notes
        )
        blocks.append("\n".join(notes))
    return blocks


def _estimates(analysis: Analysis, method: str, settings: Settings) -> str:
    columns = {"estimate": (method, "estimate"), "s.e.": (method, "se")}
    intervals = {
        "mle": {name: _CONFIDENCE[name] for name in settings.confidence}
        | {name: name for name in BOOTSTRAP_INTERVALS},
        "mps": {f"{name}-mps": _CONFIDENCE[name] for name in settings.confidence},
        "bayes-se": _CREDIBLE,
    }
    for interval, name in intervals.get(method, {}).items():
        label = f"{100 * settings.level:g}% {name}"
        columns |= {f"{label} lower": (interval, "lower"), f"{name} upper": (interval, "upper")}
    targets = [*analysis.family.parameters, *(target.name for target in settings.functions)]
    cells = {
        label: [analysis.values.get((source, target, measure)) for target in targets]
        for label, (source, measure) in columns.items()
    }
    if not (cells := {k: column for k, column in cells.items() if set(column) != {None}}):
        return ""
    rows = [
        [target, *("-" if value is None else f"{value:.6g}" for value in values)]
        for target, *values in zip(targets, *cells.values(), strict=True)
    ]
    return f"{method}: {_METHODS[method]}\n{_table(rows, ['', *cells])}"


def _chains(report: ChainReport) -> str:
    rows = [
        [name, *("-" if isnan(x) else f"{x:{form}}" for x, form in pairs)]
        for name, mixing in report.targets.items()
        for pairs in [zip(mixing, (".0f", ".3f", ".6g", ".2g"), strict=True)]
    ]
    header = ["", "effective sample size", "R-hat", "chain mean", "Monte Carlo error"]
    return (
        f"Chain diagnostics: {report.chains} Metropolis chains of {report.draws} draws, less a "
        f"burn-in of {report.burn_in}; acceptance rate {report.acceptance:.2f}\n"
        + _table(rows, header)
    )


def _goodness(analysis: Analysis) -> str:
    criteria, distance = (
        analysis.criteria,
        f"Kolmogorov-Smirnov distance {analysis.ks_distance:.4f}",
    )
    if isnan(analysis.ks_distance):
        test = "The Kolmogorov-Smirnov distance is undefined for failures found by inspection"
    elif isnan(analysis.ks_p_value):
        test = f"{distance} from the Kaplan-Meier curve; its p-value is undefined under censoring"
    else:
        test = f"{distance}, p-value {analysis.ks_p_value:.4g} (optimistic: parameters were fitted)"
    return (
        f"Goodness of fit at the MLE: log-likelihood {criteria['loglik']:.4f}, "
        f"AIC {criteria['aic']:.3f}, BIC {criteria['bic']:.3f}\n{test}"
    )
