"""Counts of verdicts, by study and by table."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import isnan

from tabulate import tabulate

from reprotables.audit.audit import DIFF_COLUMNS, Audit, count_verdicts
from reprotables.audit.verdicts import BASES, RECONSTRUCTED, VERDICTS, Comparison
from reprotables.report.entries import MARKS
from reprotables.study.findings import Value


def count_bases(comparisons: Iterable[Comparison]) -> dict[str, int]:
    """How strong the reconstructions are."""
    counts = Counter(found.basis for found in comparisons if found.verdict == RECONSTRUCTED)
    return {basis: counts[basis] for basis in BASES}


def by_table(audit: Audit) -> dict[str, list[Comparison]]:
    tables = {table.id: audit.in_table(table.id) for table in audit.study.tables}
    return {name: found for name, found in tables.items() if found}


def scorecard_text(groups: Mapping[str, Sequence[Comparison]], heading: str) -> str:
    everything = [found for group in groups.values() for found in group]
    lines = {**groups, "all": everything} if len(groups) > 1 else groups
    rows = [[name, len(group), *count_verdicts(group).values()] for name, group in lines.items()]
    text = tabulate(rows, [heading, "printed", *VERDICTS], disable_numparse=[0])
    if bases := [f"{count} {basis}" for basis, count in count_bases(everything).items() if count]:
        text += f"\nReconstructed, by basis: {', '.join(bases)}."
    return str(text)


def caveat(audit: Audit) -> str:
    """Why the verdicts of a run that is not the study's own full one should not be quoted."""
    if audit.results.run["full"] or not audit.comparisons:
        return ""
    return (
        f"{audit.study.name}: these verdicts are provisional. Chance agreement and heavy tails are "
        "judged over whole columns, and as-run recipes count only if they were run."
    )


def cells_text(comparisons: Sequence[Comparison]) -> str:
    def number(value: float, pattern: str) -> str:
        return "" if isnan(value) else format(value, pattern)

    def shown(value: Value | None) -> str:
        """As in the tables: an ill-defined value gives way to its marked counterpart."""
        if value is None:
            return ""
        return number(value.robust if value.flag else value.value, ".6g") + MARKS.get(
            value.flag, ""
        )

    rows = [
        [
            *found.cell,
            found.printed.text,
            *map(shown, (found.stated, found.as_run)),
            *(number(z, ".1f") for z in (found.z_stated, found.z_as_run)),
            found.verdict,
            " ".join(found.findings),
            found.basis,
        ]
        for found in comparisons
    ]
    align = ["left"] * 5 + ["right"] * 5
    return (
        str(tabulate(rows, DIFF_COLUMNS, disable_numparse=True, colalign=align))
        if rows
        else "No such cells."
    )
