"""Stored results: from an earlier release, from a later one, damaged, or of a changed study."""

import json
import shutil

import pytest
from engine import ROOT
from small_runs import cli

from reprotables.report.output import open_audit
from reprotables.results.store import FORMAT_VERSION

# Never regenerate these folders: they stand for what users already have. A new format adds another.
FORMAT_1 = ROOT / "tests" / "stored" / "format-1"
FORMAT_2 = ROOT / "tests" / "stored" / "format-2"
READERS = [("show", "kept"), ("diff",), ("explain", "kept")]


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "copy") / "out"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_format_1_opens_whole(out):
    audit = open_audit(out, "kept")
    assert set(audit.results.stated) == set(audit.study.cells)
    assert audit.results.run["format_version"] == 1
    for path, text in audit.results.files(FORMAT_1 / "out" / "kept").items():
        for old, new in zip(path.read_text().splitlines(), text.splitlines(), strict=True):
            assert new.startswith(old)  # further columns may follow
    verdicts = [found.verdict for found in audit.comparisons.values()]
    assert verdicts == ["reproduced", "reproduced", "unexplained"]
    for command in READERS:
        assert not cli(*command, "--out", out).stderr
    cli("diff", "--check", "--out", out, "--baseline", FORMAT_1 / "out")


def test_format_1_serves_as_a_baseline(out):
    cli("run", out.parent, "--out", out, "--jobs", 1)
    check = ("diff", "--check", "--out", out, "--baseline", FORMAT_1 / "out")
    assert "the same samples" in cli(*check).stdout
    edit(out / "kept" / "results.csv", "stated,2.058", "stated,2.118")  # by 1.4 MCSE
    assert "mean (stated) moved" in cli(*check, code=1).stdout


def test_format_1_has_medians_for_its_marked_cells_only(out):
    path = out / "kept" / "results.csv"
    edit(
        path, "0.0442480257,,200,200,,0.0442480257,0,,", "0.04,1.9,200,200,0.05,0.04,0,heavy-tail,"
    )
    assert "2.0584‡" in cli("show", "kept", 1, "--out", out).stdout
    medians = cli("show", "kept", 1, "--medians", "--out", out).stdout
    assert "1.9000‡" in medians and "marked cells only" in medians and "1.985" not in medians
    assert ",0.04,1.9,200,200,0.05," in open_audit(out, "kept").results.files(path.parent)[path]
    cli("report", "--out", out)


def test_format_2_opens_whole_and_serves_as_a_baseline(tmp_path):
    out = shutil.copytree(FORMAT_2, tmp_path / "copy") / "out"
    audit = open_audit(out, "kept")
    assert set(audit.results.stated) == set(audit.study.cells)
    for path, text in audit.results.files(FORMAT_2 / "out" / "kept").items():
        assert text == path.read_text()
    verdicts = [found.verdict for found in audit.comparisons.values()]
    assert verdicts == ["unstable", "reproduced", "unexplained"]
    for command in (*READERS, ("report",)):
        assert "Warning" not in cli(*command, "--out", out).stderr
    assert "Warning" not in cli("run", out.parent, "--out", out, "--jobs", 1).stderr
    cli("diff", "--check", "--out", out, "--baseline", FORMAT_2 / "out")


def test_a_newer_format_asks_for_an_upgrade(out):
    (out / "kept" / "run.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    for command in READERS:
        assert "from a newer reprotables" in cli(*command, "--out", out, code=2).stderr
    assert "from a newer reprotables" in cli("list", "--out", out).stdout
    assert "cannot read" in cli("run", out.parent, "--out", out, "--jobs", 1).stderr


@pytest.mark.parametrize("name", ["results.csv", "evidence.csv", "run.json"])
@pytest.mark.parametrize("damage", ["empty", "cut", "binary"])
def test_a_damaged_file_is_named(out, name, damage):
    path = out / "kept" / name
    path.write_bytes({"empty": b"", "cut": path.read_bytes()[:-3], "binary": b"\xff\0" * 9}[damage])
    for command in READERS:
        assert str(path) in cli(*command, "--out", out, code=2).stderr


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("results.csv", ",stated,", ",stated,x"),
        ("results.csv", ",stated,", ",said,"),
        ("results.csv", ",stated,", ",stated,,"),
        ("results.csv", ",200,200,", ",200,0,"),
        ("results.csv", ",200,200,", ",inf,200,"),
        ("results.csv", "mcse", "error"),
        ("run.json", '"tables"', '"other"'),
        ("run.json", '"both"', '"neither"'),
        ("run.json", '"format_version": 1', '"format_version": "1"'),
        ("run.json", '"../../study.py"', "3"),
    ],
)
def test_a_damaged_entry_is_named(out, name, old, new):
    edit(out / "kept" / name, old, new)
    assert name in cli("show", "kept", "--out", out, code=2).stderr


def test_a_missing_file_or_study_is_named(out):
    (out / "kept" / "evidence.csv").unlink()
    assert "evidence.csv is missing" in cli("show", "kept", "--out", out, code=2).stderr
    (out.parent / "study.py").unlink()
    assert "which is gone" in cli("show", "kept", "--out", out, code=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        (", TypeII(12, 8)", "", "5 results are for cells that it no longer has"),
        ("TypeII(12, 8)", "TypeII(12, 8), Complete(30)", "5 cells have no result"),
        ("Likelihood()", "Likelihood(intervals=())", "4 results are for cells"),
        ("Likelihood()", "Likelihood(intervals=('wald', 'profile'))", "4 cells have no result"),
    ],
    ids=["design removed", "design added", "table removed", "method added"],
)
@pytest.mark.parametrize(
    "partial", [(), ("--table", 1, "--table", 2, "--design", "m=8")], ids=["full", "partial"]
)
def test_results_of_a_study_that_has_since_changed(out, old, new, warning, partial):
    edit(out.parent / "published.csv", "2,n=10,wald,scale,ail,9.99\n", "")
    if partial:
        cli("run", out.parent, "--out", out, "--jobs", 1, *partial)
    edit(out.parent / "study.py", old, new)
    if not partial:
        for command in READERS:
            assert warning in cli(*command, "--out", out).stderr
        assert warning in cli("list", "--out", out).stdout
    for command in [*READERS, ("report",), ("diff", "--check", "--baseline", FORMAT_1 / "out")]:
        cli(*command, "--out", out, code=None)
