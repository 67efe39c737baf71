"""The scorecard as Markdown, with links to the tables and figures that a run wrote."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from tabulate import tabulate

from reprotables.audit import distance
from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import VERDICTS
from reprotables.report.bottom_line import bottom_line
from reprotables.report.figures import figure_name
from reprotables.report.figures.defaults import figures_of
from reprotables.report.formats import escape_markdown, markdown_paragraph
from reprotables.report.legend import AGREEMENT, BASES, LEGEND
from reprotables.report.output import mismatch
from reprotables.report.scorecard import HOW_FAR, WHY, Score
from reprotables.report.trust import run_limits, trust


def readme_text(audits: Sequence[Audit], out: Path) -> str:
    parts = ["# Results", "`reprotables report` writes this page, and the same in full as HTML."]
    if scored := [audit for audit in audits if audit.comparisons]:
        parts += _scorecard(scored)
    for audit in audits:
        parts += _study(audit, out)
    return "\n\n".join(parts) + "\n"


def bottom_line_markdown(audit: Audit) -> str:
    return "\n".join(
        f"- **{point.lead}** {escape_markdown(point.text)}" for point in bottom_line(audit)
    )


def _pipe(header: Sequence[str], rows: Sequence[Sequence[object]], numbers: range) -> str:
    align = ["right" if index in numbers else "left" for index in range(len(header))]
    return str(tabulate(rows, header, "pipe", colalign=align, disable_numparse=True))


def _scorecard(audits: Sequence[Audit]) -> list[str]:
    scores = {
        escape_markdown(a.study.name) + " (partial run)" * bool(run_limits(a)): Score.of(
            list(a.comparisons.values())
        )
        for a in audits
    }
    whole = Score.of([found for audit in audits for found in audit.comparisons.values()])
    if len(audits) > 1:
        scores["**All**"] = whole
    bands = [[name, s.total, *s.bands.values()] for name, s in scores.items()]
    verdicts = [[name, s.total, *s.verdicts.values()] for name, s in scores.items()]
    bases = [[name, *score.bases.values()] for name, score in scores.items()]
    return [
        "## Scorecard",
        f"### {HOW_FAR}",
        _pipe(["Study", "printed numbers", *distance.BANDS], bands, range(1, 7)),
        f"{distance.MEANING} {whole.reconciliation}".strip(),
        f"### {WHY}",
        _pipe(["Study", "printed numbers", *VERDICTS], verdicts, range(1, 7)),
        "\n".join(f"- **{name}**: {legend.meaning}" for name, legend in LEGEND.items()),
        escape_markdown(AGREEMENT),
        "The reconstructed numbers, by the basis of the match:",
        _pipe(["Study", *BASES], bases, range(1, 6)),
        "\n".join(f"- **{name}**: {meaning}" for name, meaning in BASES.items()),
    ]


def _study(audit: Audit, out: Path) -> Iterator[str]:
    study = audit.study

    def links(files: dict[str, str]) -> list[str]:
        return [
            f"[{escape_markdown(text)}]({quote(f'{study.name}/{file}')})"
            for text, file in files.items()
            if (out / study.name / file).is_file()
        ]

    yield f"## {escape_markdown(study.name)}"
    texts = (
        study.title,
        study.citation,
        study.summary,
        run_limits(audit),
        mismatch(study, audit.results),
    )
    yield from map(markdown_paragraph, filter(None, texts))
    if points := bottom_line_markdown(audit):
        yield points
    rows = []
    for table in study.tables:
        stem = f"tables/table-{table.id}"
        files = {"stated": f"{stem}.md", "LaTeX": f"{stem}.tex"}
        files |= {kind: f"{stem}-{kind}.md" for kind in ("medians", "as-run")}
        if found := links(files):
            row = [escape_markdown(table.id), escape_markdown(table.title), ", ".join(found)]
            if judged := trust(audit, table.id):
                counts = (f"{n} {verdict}" for verdict, n in judged.score.verdicts.items() if n)
                row += [", ".join(counts), judged.advice]
            rows.append(row + [""] * (5 - len(row)) * bool(audit.comparisons))
    if rows:
        yield _pipe(
            ["Table", "Title", "Files", "Verdicts", "Advice"][: len(rows[0])], rows, range(0)
        )
    figures = {f"Figure {f.id}. {f.title}": f"figures/{figure_name(f)}" for f in figures_of(study)}
    if found := links(figures):
        yield "\n".join(f"- {link}" for link in found)
    data = {name: name for name in ("results.csv", "diff.csv", "evidence.csv", "run.json")}
    yield f"Data: {', '.join(links(data))}."
