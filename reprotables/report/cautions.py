"""The notes that say what goes wrong in a table's marked columns, and how often."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf

from reprotables.errors import listed
from reprotables.estimators.bayes import Bayes
from reprotables.estimators.estimator import AT_END, LIMIT
from reprotables.estimators.maximum import MaximumSpacing
from reprotables.flags import (
    HEAVY_TAIL,
    IMPROPER,
    NO_ESTIMATE,
    NOT_FINITE,
    ON_BOUND,
    SEARCH_FAILED,
    SLOW_MIXING,
    UNDEFINED,
)
from reprotables.posterior.factors import priors_for
from reprotables.report.entries import MARKS, NO_VALUE, flag_shown, is_withheld
from reprotables.report.shares import percent
from reprotables.results.cells import MODEL, REFERENCE, TOTAL, Cell
from reprotables.results.medians import PREFIX, medians_of
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.study.labels import design_label, label
from reprotables.study.study import Study

_FEW_DRAWS = 100
_ENOUGH_FOR_MEDIAN = 0.8
"""The median of a smaller share of the samples than this says little of the method."""
_DASH = (
    "A dash stands for a value with no correct digit: it is not finite, or its Monte Carlo error "
    "is at least half its size."
)
CellValues = Mapping[Cell, Value]


def mark_notes(study: Study, results: Results, values: CellValues) -> list[str]:
    """A note for each mark, with a sentence for each method that has it."""
    notes = []
    for flag, mark in MARKS.items():
        marked = {cell: value for cell, value in values.items() if flag_shown(value) == flag}
        subjects = defaultdict(list)
        for method in dict.fromkeys(_culprit(cell) for cell in marked):
            own = {cell: value for cell, value in marked.items() if _culprit(cell) == method}
            column = [cell for cell in values if _culprit(cell) == method]
            method_name, which = _subject(study, own, column)
            subjects[which, what_happens(study, results, own, column)].append(method_name)
        if subjects:
            sentences = [f"{listed(x)}{which}: {text}." for (which, text), x in subjects.items()]
            notes.append(" ".join([mark or f"{NO_VALUE} for", *sentences, *_advice(marked)]))
    if any(map(is_withheld, values.values())):
        notes.append(_DASH)
    return notes


def _is_efficiency(cell: Cell) -> bool:
    return cell.measure.removeprefix(PREFIX) == "re"


def _culprit(cell: Cell) -> tuple[str, bool]:
    """A relative efficiency has the faults of two methods, so it is described apart."""
    return cell.method, _is_efficiency(cell)


def _subject(study: Study, marked: CellValues, column: Sequence[Cell]) -> tuple[str, str]:
    """The method, and the words to follow it where only some of its targets are meant."""

    def targets(cells: Iterable[Cell]) -> list[str]:
        return [label(study, c.target) for c in cells if c.target not in (TOTAL, MODEL)]

    first = next(iter(marked))
    method = label(study, first.method)
    if _is_efficiency(first):
        return f"{label(study, first.measure)} of {method} against {label(study, REFERENCE)}", ""
    if targets(marked) and set(targets(marked)) != set(targets(column)):
        return method, f" for {listed(targets(marked))}"
    return method, ""


def _advice(marked: CellValues) -> Iterator[str]:
    usable = [cell for cell, value in marked.items() if has_usable_median(cell, value)]
    averaged = medians_of(marked, marked)
    if usable and len(usable) == len(averaged):
        yield "Use the companion table of medians for these cells."
    elif usable and 2 * len(usable) >= len(averaged):
        yield (
            "The companion table of medians is a better guide where at least "
            f"{_ENOUGH_FOR_MEDIAN:.0%} of samples give an estimate."
        )


def has_usable_median(cell: Cell, value: Value) -> bool:
    """A bound or a stand-in prior sets the median as it does the mean."""
    return (
        value.flag in (HEAVY_TAIL, NO_ESTIMATE)
        and value.used >= _ENOUGH_FOR_MEDIAN * value.replications
        and any(not median.has_no_digit for median in medians_of([cell], {cell: value}).values())
    )


def what_happens(
    study: Study, results: Results, marked: CellValues, column: Sequence[Cell] = ()
) -> str:
    """Why these cells of one method and one flag are ill-defined, as a clause.

    `column` holds all the method's cells, where the marked ones are only some.
    """
    cell, value = next(iter(marked.items()))
    flag, case = flag_shown(value), study.cases.get(cell.design)
    unit = "runs" if case and case.dataset else "samples"

    def how_often(shares: Iterable[float]) -> str:
        known = [share for share in shares if share]
        if not known or max(each.replications for each in marked.values()) == 1:
            return ""
        return f" in {share_range(known)} of {unit}"

    def recorded() -> str:
        return how_often(results.evidence.get((c.design, c.method, "", flag), 0) for c in marked)

    if flag == NO_ESTIMATE:
        often = how_often(1 - each.used / each.replications for each in marked.values())
        has_rest = any(each.used for each in marked.values())
        rest = ", and averages are taken over the rest" if has_rest else ""
        return _lack(study, results, marked) + often + rest
    if flag == ON_BOUND:
        return (
            f"the iteration ends on a bound that had to be supplied{recorded()}, and the value "
            "rests on that bound"
        )
    if flag == SEARCH_FAILED:
        return (
            f"the search for a maximum failed{recorded()}, though there may well be one, and the "
            "value is taken over the rest. A starting point for this law may mend that"
        )
    if flag == IMPROPER:
        prior = _stand_in_prior(study, cell.design, cell.method)
        instead = f", so what is shown is under {prior}" if prior else ""
        return f"the posterior is improper under the stated prior{recorded()}{instead}"
    if flag == SLOW_MIXING:
        return f"the chains mix too slowly to trust{recorded()}"
    if flag == NOT_FINITE:
        return "the value is infinite, or too large to compute"
    if flag == UNDEFINED:
        measures = listed([label(study, each.measure) for each in marked])
        return f"{measures} is not defined here"
    return _heavy_tail(results, marked, column)


def _lack(study: Study, results: Results, marked: CellValues) -> str:
    """Names the likelihood only where running to a limit law accounts for the missing values."""
    cell = next(iter(marked))
    case = study.cases.get(cell.design)
    estimator = (
        next((e for e in case.estimators if cell.method in e.methods), None) if case else None
    )
    if _is_efficiency(cell):
        return "one of the two has no estimate"
    places = {(c.design, c.method): 1 - v.used / v.replications for c, v in marked.items()}

    def accounts_for_it(cause: str) -> bool:
        shares = (
            share
            for (design, method, _, name), share in results.evidence.items()
            if name.startswith(cause) and (design, method) in places
        )
        return sum(shares) >= 0.9 * sum(places.values())

    if not accounts_for_it(LIMIT):
        missing = (
            "interval" if estimator and cell.method in estimator.interval_methods else "estimate"
        )
        if all(each.measure.removeprefix(PREFIX) == "mean-se" for each in marked):
            missing = "standard error"
        if accounts_for_it(AT_END):
            return f"a maximum at the end of a parameter's range leaves no {missing}"
        return f"there is no {missing}"
    if isinstance(estimator, MaximumSpacing) or getattr(estimator, "objective", "") == "spacings":
        return "the product of spacings has no maximum"
    return "the likelihood has no maximum"


def _heavy_tail(results: Results, marked: CellValues, column: Sequence[Cell]) -> str:
    designs, every = ({cell.design for cell in cells} for cells in (marked, column))
    where = f"in {len(designs)} of the {len(every)} designs " if len(every) > 1 else ""
    text = f"{where}a few extreme samples dominate the average"
    if next(iter(marked)).measure.startswith(PREFIX):
        return f"{text}, but not the median"
    share = results.evidence.get((*next(iter(marked))[1:4], "largest-share"))
    if share and not column:
        text += f" (one alone gives {share_range([share])} of the variance)"
    return f"{text}, so it changes from run to run"


def share_range(shares: Sequence[float]) -> str:
    def rounded(share: float) -> str:
        if 0.02 <= share < 0.995:
            return f"{100 * share:.0f}"
        return percent(share).replace(">", "over ").replace("<", "under ")

    return f"{' to '.join(dict.fromkeys(map(rounded, (min(shares), max(shares)))))}%"


def unequal_samples_notes(study: Study, values: CellValues) -> list[str]:
    """Where a method's values for two targets are not taken over the same samples."""
    used: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for cell, value in values.items():
        if value.replications > 1 and value.flag != UNDEFINED and cell.target not in (TOTAL, MODEL):
            counts = used[cell.method][cell.design]
            counts[cell.target] = min(value.used, counts.get(cell.target, value.used))
    sentences = []
    for method, designs in used.items():
        design, counts = max(designs.items(), key=lambda pair: _spread(pair[1].values()))
        if _spread(counts.values()):
            parts = [f"{label(study, target)} over {count}" for target, count in counts.items()]
            sentences.append(
                f"{label(study, method)} is not averaged over the same samples for each target. "
                f"They differ most for {design_label(study, design)}: {listed(parts)} samples."
            )
    return [" ".join(sentences)] if sentences else []


def _spread(counts: Iterable[int]) -> int:
    ordered = sorted(counts)
    return ordered[-1] - ordered[0]


def mixing_notes(study: Study, cells: Iterable[Cell], results: Results) -> list[str]:
    """A warning where the chains behind these cells hold too few independent draws."""
    sizes: dict[str, float] = {}
    for cell in cells:
        case = study.cases.get(cell.design)
        for estimator in (e for e in (case.estimators if case else ()) if cell.method in e.methods):
            size = results.evidence.get(
                (cell.design, estimator.methods[0], cell.target, "ess"), inf
            )
            if size < _FEW_DRAWS:
                sizes[cell.design] = min(size, sizes.get(cell.design, inf))
    if not sizes:
        return []
    worst = min(sizes, key=sizes.__getitem__)
    return [
        f"The chains mix slowly in {len(sizes)} of the designs, with an effective sample size as "
        f"low as {sizes[worst]:.0f} ({design_label(study, worst)}). Their estimates are noisier "
        "there than the exact posterior's, and their intervals shorter."
    ]


def stand_in(study: Study, design: str, method: str) -> str:
    """A sentence naming the proper prior that replaces an improper one, if there is one."""
    prior = _stand_in_prior(study, design, method)
    return f" What is shown is under {prior}." if prior else ""


def _stand_in_prior(study: Study, design: str, method: str) -> str:
    case = study.cases[design]
    for bayes in (e for e in case.estimators if isinstance(e, Bayes) and method in e.methods):
        if bayes.proper_prior is not None:
            pairs = zip(
                case.family.parameters, priors_for(case.family, bayes.proper_prior), strict=True
            )
            return ", ".join(f"{label(study, name)} ~ {prior}" for name, prior in pairs)
    return ""
