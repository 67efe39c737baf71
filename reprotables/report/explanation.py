"""Findings, claims and choices as terminal text."""

import textwrap
from collections.abc import Iterator, Sequence

from tabulate import tabulate

from reprotables.audit.audit import Audit, MeasuredFinding, count_verdicts
from reprotables.audit.verdicts import CREDITED, Comparison
from reprotables.report.bottom_line import bottom_line
from reprotables.report.formats import WIDTH
from reprotables.report.legend import ANSWERS
from reprotables.report.remarks import caveat
from reprotables.report.scorecard import by_table, cells_text, scorecard_text

_MOST_CELLS = 24


def _paragraph(text: str, lead: str = "    ") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))


def verdict_summary(comparisons: Sequence[Comparison]) -> str:
    counts = count_verdicts(comparisons)
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)


def finding_text(measured: MeasuredFinding, cells: bool = False) -> str:
    finding, covered = measured.finding, measured.comparisons
    lines = [_paragraph(finding.title, f"{finding.id:<4}"), _paragraph(finding.text)]
    if finding.recipe or finding.printed_recipe:
        lines.append(_paragraph("This recipe is inferred from the numbers."))
        for name, value in finding.fitted.items():
            lines.append(_paragraph(f"{name}: {value}", "    Fitted: "))
    if covered:
        tables = ", ".join(dict.fromkeys(found.cell.table for found in covered))
        summary = f"{len(covered)} in table {tables}: {verdict_summary(covered)}."
        lines += [
            _paragraph(summary, "    Cells: "),
            _paragraph(" ".join(measured.measurements), "    Measured: "),
        ]
    elif measured.unprinted:
        lines.append(_paragraph(f"{len(measured.unprinted)}, none of them printed.", "    Cells: "))
    if cells and covered:
        lines += _cells(covered)
    return "\n".join(lines)


def _cells(covered: Sequence[Comparison]) -> Iterator[str]:
    columns: dict[tuple[str, ...], list[Comparison]] = {}
    for found in covered:
        columns.setdefault((found.cell.table, found.cell.method, found.cell.measure), []).append(
            found
        )
    rows = [[*key, len(group), verdict_summary(group)] for key, group in columns.items()]
    yield "\n" + tabulate(
        rows, ["table", "method", "measure", "cells", "verdicts"], disable_numparse=[0]
    )
    shown = sorted(covered, key=lambda found: found.verdict in CREDITED)[:_MOST_CELLS]
    heading = (
        f"{len(shown)} of its cells, misses first" if len(shown) < len(covered) else "Its cells"
    )
    yield f"\n{heading}:\n{cells_text(shown)}"


def study_text(audit: Audit) -> str:
    study = audit.study
    parts = [
        "\n".join(_paragraph(text, "") for text in (f"{study.name}  {study.title}", study.citation))
    ]
    if points := bottom_line(audit):
        parts += ["BOTTOM LINE", "\n".join(_paragraph(str(point), "  - ") for point in points)]
    if study.summary:
        parts.append(_paragraph(study.summary, ""))
    if audit.comparisons:
        parts.append(scorecard_text(by_table(audit), "table"))
    if warning := caveat(audit):
        parts.append(_paragraph(warning, ""))
    if audit.findings:
        parts += ["FINDINGS", *map(finding_text, audit.findings)]
    if audit.claims and audit.results.stated:
        meanings = (f"{answer.capitalize()}: {meaning}" for answer, meaning in ANSWERS.items())
        parts += ["CONCLUSIONS, RETESTED", "\n".join(_paragraph(x, "  - ") for x in meanings)]
        for claim in audit.claims:
            printed = (
                [_paragraph(str(claim.printed), "    printed: ")] if audit.paper.printed else []
            )
            parts.append(
                "\n".join(
                    [
                        _paragraph(f"{claim.rerun.answer.capitalize()}: {claim.text}", ""),
                        _paragraph(str(claim.rerun), "    rerun:   "),
                        *printed,
                    ]
                )
            )
    if study.choices:
        parts += [
            "CHOICES WHERE THE PAPER IS SILENT",
            "\n".join(_paragraph(c, "  - ") for c in study.choices),
        ]
    return "\n\n".join(part.strip("\n") for part in parts)
