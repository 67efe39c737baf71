"""What a table's numbers were computed under: true values, replications and the plans' details."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from reprotables.censoring.notation import format_scheme
from reprotables.censoring.recognition import plan_shown_by
from reprotables.errors import listed
from reprotables.results.cells import Cell, settings_of
from reprotables.results.medians import PREFIX
from reprotables.results.value import Value
from reprotables.study.designs import Case
from reprotables.study.labels import label, level_label
from reprotables.study.layout import Layout
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table

_SCHEME = "scheme"
_LONGEST_OBSERVED = 80
"""Real data whose removals take more characters than this follow no scheme worth printing."""
_MOST_ACROSS = 5
Settings = tuple[tuple[str, str], ...]
Facts = dict[str, dict[str, str]]
"""For each design, the text of each fact by its name."""


def condition_notes(study: Study, table: Table, values: Mapping[Cell, Value]) -> list[str]:
    """The replications, the true values, and whatever else of the plans the headings leave out."""
    simulated = {c: v for c, v in values.items() if _is_simulated(study, c)}
    sentences = []
    if (count := max((value.replications for value in simulated.values()), default=1)) > 1:
        sentences.append(f"Each design has {count} replications.")
    if truths := _in_words(study, table, _true_values(study, simulated)):
        sentences.append(f"True values: {truths}.")
    details = _plan_details(study, table, simulated)
    others = {design: _without(facts, _SCHEME) for design, facts in details.items()}
    if plans := _in_words(study, table, others):
        sentences.append(f"The life tests have {plans}.")
    level = f"{100 * study.level:g}%"
    if level not in table.title + table.note and any(_is_interval(study, c) for c in values):
        sentences.append(f"The intervals are at the {level} level.")
    runs = {
        c: v.replications for c, v in values.items() if c not in simulated and v.replications > 1
    }
    if runs:
        methods = listed([label(study, cell.method) for cell in runs])
        average = "median" if next(iter(runs)).measure.startswith(PREFIX) else "mean"
        sentences.append(
            f"Each value of {methods} is the {average} of {max(runs.values())} runs on the same "
            "data, since the calculation is random."
        )
    return [" ".join(sentences)] if sentences else []


def removals_by_design(study: Study, table: Table, cells: Iterable[Cell]) -> dict[str, str]:
    """Empty for a design that has no scheme, or whose headings give it."""
    details = _plan_details(study, table, cells)
    return {design: facts.get(_SCHEME, "") for design, facts in details.items()}


def notation_note(schemes: Iterable[str]) -> str:
    """Explains the first run of equal removals, if there is one."""
    terms = (term for scheme in schemes for term in scheme.strip("()").split(", "))
    if not (run := next((term for term in terms if "*" in term), "")):
        return ""
    value, _, count = run.partition("*")
    return f"In the removals, {run} stands for {value} repeated {count} times."


def removals_key(study: Study, table: Table, cells: Iterable[Cell]) -> Listing | None:
    """The removals behind each scheme's name, with the last setting across the top."""
    removals = removals_by_design(study, table, cells)
    if not (schemes := _by_fewest_settings(table, removals)):
        return None
    names = list(dict.fromkeys(name for key in schemes for name, level in key if level))
    schemes = {tuple(x for x in key if x[0] in names): text for key, text in schemes.items()}
    levels = list(dict.fromkeys(key[-1] for key in schemes if key))
    across = len(names) > 1 and len(levels) <= _MOST_ACROSS and len(schemes) > len(levels)
    grid: dict[Settings, dict[str, str]] = defaultdict(dict)
    for key, scheme in schemes.items():
        if across:
            grid[key[:-1]][level_label(study, *key[-1])] = scheme
        else:
            grid[key]["Removals"] = scheme
    stub = names[:-1] if across else names
    heads = list(dict.fromkeys(head for row in grid.values() for head in row))
    rows = [
        [*(level for _, level in key), *(row.get(head, "") for head in heads)]
        for key, row in grid.items()
    ]
    header = [*(label(study, name) for name in stub), *heads]
    is_timed = any(
        hasattr(study.cases[design].plan, "times") for design in removals if removals[design]
    )
    title = f"Removals at each {'time' if is_timed else 'failure'}"
    return Listing("", title, header, rows, notation_note(schemes.values()))


def row_conditions(
    study: Study, table: Table, layout: Layout, values: Mapping[Cell, Value]
) -> dict[str, list[str]]:
    """The same facts as columns with a text for each row, for a format that has no notes."""
    truths = _true_values(study, (cell for cell in values if _is_simulated(study, cell)))
    removals = removals_by_design(study, table, values)

    def by_design(texts: Mapping[str, str]) -> str:
        groups = _by_fewest_settings(table, texts).items()
        return "; ".join(f"{_place(study, key)}: {x}" if key else x for key, x in groups)

    columns = defaultdict(list)
    for row in layout.rows:
        cells = [cell for cell in row.cells if cell and cell in values]
        designs = dict.fromkeys(cell.design for cell in cells)
        count = max((values[cell].replications for cell in cells), default=1)
        columns["Replications"].append(str(count) if count > 1 else "")
        own = {design: truths[design] for design in designs if design in truths}
        columns["True values"].append(_in_words(study, table, own))
        schemes = {design: removals.get(design, "").strip("()") for design in designs}
        columns["Removals made"].append(by_design(schemes))
    # A spreadsheet may take a semicolon for the end of a field.
    return {
        name: [text.replace("; ", " | ") for text in texts]
        for name, texts in columns.items()
        if any(texts)
    }


def _is_simulated(study: Study, cell: Cell) -> bool:
    return bool((case := study.cases.get(cell.design)) and case.plan)


def _is_interval(study: Study, cell: Cell) -> bool:
    case = study.cases.get(cell.design)
    return bool(case and any(cell.method in each.interval_methods for each in case.estimators))


def _without(facts: Mapping[str, str], name: str) -> dict[str, str]:
    return {key: text for key, text in facts.items() if key != name}


def _true_values(study: Study, cells: Iterable[Cell]) -> Facts:
    """Of every parameter, and of the other targets that are tabled."""
    tabled = defaultdict(set)
    for cell in cells:
        tabled[cell.design].add(cell.target)
    found = {}
    for design, targets in tabled.items():
        case = study.cases[design]
        values = {name: x for name, x in case.true_values.items() if name in targets}
        parameters = dict(zip(case.family.parameters, case.truth, strict=True))
        found[design] = {name: f"{x:.5g}" for name, x in (parameters | values).items()}
    return found


def _plan_details(study: Study, table: Table, cells: Iterable[Cell]) -> Facts:
    """What each plan says of itself, apart from what the table's headings show already."""
    designs = dict.fromkeys(cell.design for cell in cells if cell.design in study.cases)
    details = {design: _described(study.cases[design]) for design in designs}
    shown = {design: dict(_shown_settings(table, design)) for design in designs}

    @cache
    def is_renamed(name: str) -> bool:
        """Whether some setting always repeats it, as where a paper writes r for m."""
        having = [design for design in designs if name in details[design]]
        return any(
            all(shown[design].get(setting) == details[design][name] for design in having)
            for setting in shown[having[0]]
        )

    return {
        design: {
            name: text
            for name, text in facts.items()
            if shown[design].get(name) != text and not is_renamed(name)
        }
        for design, facts in details.items()
    }


def _described(case: Case) -> dict[str, str]:
    if case.plan:
        return {name: str(value) for name, value in case.plan.label.items()}
    assert case.dataset
    sample = case.dataset.sample
    if not sample.removed.any():
        return {}
    # Where each row is one failure, the rows say which of two tied times had a removal.
    if (sample.failed == 1).all():
        scheme = format_scheme(sample.removed[:, 0])
    else:
        plan = case.dataset.plan or plan_shown_by(sample)
        scheme = str(plan.label.get(_SCHEME, "")) if plan else ""
    return {_SCHEME: scheme} if 0 < len(scheme) <= _LONGEST_OBSERVED else {}


def _shown_settings(table: Table, design: str) -> Iterator[tuple[str, str]]:
    shown = table.shown_dimensions
    return (pair for pair in settings_of(design).items() if pair[0] in shown)


def _by_fewest_settings(table: Table, texts: Mapping[str, str]) -> dict[Settings, str]:
    """A text for each design, keyed instead by only those settings that it depends on.

    Empty texts help to choose the settings, and are then left out.
    """
    settings = {design: settings_of(design) for design in texts}

    def keyed(names: Sequence[str]) -> list[tuple[Settings, str]]:
        return [
            (tuple((name, settings[design].get(name, "")) for name in names), text)
            for design, text in texts.items()
        ]

    names = every = list(dict.fromkeys(name for each in settings.values() for name in each))
    # Settings that the table does not show go first, and then the later ones.
    for name in sorted(
        every, key=lambda name: (name in table.shown_dimensions, -every.index(name))
    ):
        pairs = keyed(fewer := [other for other in names if other != name])
        is_nameless = any(text and key and not any(dict(key).values()) for key, text in pairs)
        if len(set(pairs)) == len(dict(pairs)) and not is_nameless:
            names = fewer
    # A setting that follows from these, as n may from m, helps a reader to find the row.
    count = len(dict(keyed(names)))
    implied = [
        name
        for name in every
        if name in table.shown_dimensions and len(dict(keyed([name]))) > 1
        if len(dict(keyed([*names, name]))) == count
    ]
    pairs = keyed([name for name in every if name in names or name in implied])
    return {key: text for key, text in pairs if text}


def _place(study: Study, key: Settings) -> str:
    return ", ".join(level_label(study, *pair) for pair in key if pair[1])


def _in_words(study: Study, table: Table, facts: Facts) -> str:
    """As in "λ = 0.5; S = 0.6 for q = 40; S = 0.2 for q = 80"."""
    clauses: dict[Settings, list[str]] = defaultdict(list)
    for name in dict.fromkeys(name for each in facts.values() for name in each):
        texts = {design: each.get(name, "") for design, each in facts.items()}
        if all((name, text) in _shown_settings(table, design) for design, text in texts.items()):
            continue
        for key, text in _by_fewest_settings(table, texts).items():
            clauses[key].append(f"{label(study, name)} = {text}")
    return "; ".join(
        listed(parts) + (f" for {_place(study, key)}" if key else "")
        for key, parts in sorted(clauses.items(), key=lambda clause: bool(clause[0]))
    )
