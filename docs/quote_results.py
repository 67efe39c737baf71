"""Write into the READMEs what they quote from outputs/. `make readme` runs this.

A quotation stands between the comments `<!-- quoted: NAME -->` and `<!-- end -->`.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from reprotables.audit.audit import Audit
from reprotables.audit.distance import BANDS
from reprotables.report.entries import entry
from reprotables.report.output import open_audit
from reprotables.report.readme import bottom_line_markdown
from reprotables.report.scorecard import Score, gap_text
from reprotables.results.cells import Cell
from reprotables.study.labels import design_label, label
from reprotables.study.tables import Table

ROOT = Path(__file__).parents[1]
PAPERS = {
    "ier-gpt2c": "inverted exponentiated Rayleigh, general progressive",
    "eme-pt2c": "exponentiated moment exponential, progressive",
    "nh-t2phc": "Nadarajah-Haghighi, progressive hybrid",
    "ptl-pt2c": "power Topp-Leone, complete and progressive",
    "ew-pt2c": "exponentiated Weibull, progressive",
}
SAMPLE_DESIGN = "n=50;m=35;r=10;scheme=I"


def pipe_table(header: Sequence[str], rows: Sequence[Sequence[object]], texts: int) -> str:
    """The first `texts` columns are set to the left, and the others to the right."""
    rule = "|" + "---|" * texts + "--:|" * (len(header) - texts)
    first, *rest = (f"| {' | '.join(map(str, row))} |" for row in (header, *rows))
    return "\n".join([first, rule, *rest])


def scorecard(audits: Mapping[str, Audit]) -> str:
    def counts(*names: str) -> list[int]:
        score = Score.of([found for name in names for found in audits[name].comparisons.values()])
        return [score.total, *score.bands.values()]

    rows = [
        [f"[{name}](studies/{name}/README.md)", subject, *counts(name)]
        for name, subject in PAPERS.items()
    ]
    header = ["Study", "Law and censoring", "Printed", *(band.capitalize() for band in BANDS)]
    return pipe_table(header, [*rows, ["all", "", *counts(*PAPERS)]], texts=2)


def sample_rows(audit: Audit) -> str:
    study, table, rows = audit.study, audit.study.tables[0], []
    assert isinstance(table, Table)
    for method in ("mle", "bayes-se"):
        for target in ("vartheta", "theta"):
            found = audit.comparisons[Cell(table.id, SAMPLE_DESIGN, method, target, "mean")]
            ours = entry(table, found.cell, audit.results.stated[found.cell])
            truth = f"{label(study, target)} = {audit.paper.truth(found.cell):g}"
            gap = gap_text(found.gap, "mean").replace("-", "−")
            rows.append([label(study, method), truth, found.verdict, found.printed.text, ours, gap])
    header = ["Method", "True value", "Verdict", "Printed mean", "Regenerated", "Gap"]
    lead = f"From Table {table.id} of `{study.name}`, at {design_label(study, SAMPLE_DESIGN)}:"
    return f"{lead}\n\n{pipe_table(header, rows, texts=3)}"


def refreshed(audits: Mapping[str, Audit]) -> dict[Path, str]:
    """The text that each README should have."""
    quotations = {
        ROOT / "README.md": {
            "rows": sample_rows(audits["ier-gpt2c"]),
            "scorecard": scorecard(audits),
        }
    }
    for name, audit in audits.items():
        quotations[ROOT / "studies" / name / "README.md"] = {
            "bottom line": bottom_line_markdown(audit)
        }
    pages = {}
    for path, parts in quotations.items():
        page = path.read_text("utf-8")
        for name, text in parts.items():
            start = f"<!-- quoted: {name} -->\n"
            if not (place := re.search(f"{start}(.*?)<!-- end -->", page, re.DOTALL)):
                raise SystemExit(f"{path} has lost the comments around its {name}")
            page = f"{page[: place.start(1)]}{text}\n\n{page[place.end(1) :]}"
        pages[path] = page
    return pages


if __name__ == "__main__":
    committed = {name: open_audit(ROOT / "outputs", name) for name in PAPERS}
    for path, page in refreshed(committed).items():
        path.write_text(page, "utf-8", newline="\n")
