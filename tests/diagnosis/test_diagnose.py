"""`reprotables diagnose` names a planted mistake, and keeps quiet about an honest paper."""

import csv
import re
import shutil

import planted
import pytest
from engine import ROOT
from small_runs import cli

from reprotables.mistakes import CATALOGUE


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("diagnosis") / "mine").mkdir()
    (folder / "study.py").write_text(planted.source(4))
    cli("run", folder, "--out", folder.parent, "--jobs", 1)
    return folder


def diagnosed(name, out, *options):
    text = cli("diagnose", name, "--out", out, "--format", "csv", "--jobs", 1, *options).stdout
    assert text.startswith("mistake,table,method,target,measure,matched,cells\n")
    return list(csv.DictReader(text.splitlines()))


COLUMNS = {
    "percent-scale": ("wald", "cp"),
    "other-measure": ("mle", "mse"),
    "swapped": ("bayes-linex", "mean"),
    "reversed": ("bayes-se", "mse"),
    "one-interval": ("wald", "ail"),
    "share-below": ("wald", "cp"),
    "removals-ignored": ("mle", "mean"),
    "complete-sample": ("mle", "mean"),
    "prior-scale": ("bayes-se", "mean"),
    "linex-sign": ("bayes-linex", "mean"),
}


@pytest.mark.parametrize("mistake", [*CATALOGUE, "reversed"])
def test_a_planted_mistake_is_named(paper, mistake):
    (paper / "published.csv").write_text(planted.printed(4, 1, mistake))
    rows, name = diagnosed(paper, paper.parent), mistake.replace("reversed", "swapped")
    named = [(row["method"], row["measure"]) for row in rows if row["mistake"] == name]
    assert COLUMNS[mistake] in named and 2 * len(named) >= len(rows)
    assert all(int(row["matched"]) >= 3 and row["cells"] == "4" for row in rows)


def test_honest_papers_get_no_diagnosis_even_with_a_typo(paper):
    for seed in range(20):
        text = planted.printed(4, seed)
        (paper / "published.csv").write_text(text.replace("mse,0.0", "mse,0.", seed % 2))
        assert diagnosed(paper, paper.parent) == []


def test_an_unknown_mistake_gets_none(paper):
    def raised(number):
        return f"mse,{1.6 * float(number[1]):.5f}"

    (paper / "published.csv").write_text(re.sub(r"mse,(.*)", raised, planted.printed(4, 1)))
    assert "no known mistake fits" in cli("diagnose", paper, "--out", paper.parent).stdout


@pytest.mark.parametrize("mistake", ["complete-sample", "reversed"])
def test_the_printed_line_adds_a_finding_and_nothing_else_changes_a_verdict(tmp_path, mistake):
    (folder := tmp_path / "mine").mkdir()
    (folder / "study.py").write_text(planted.source(4))
    (folder / "published.csv").write_text(planted.printed(4, 1, mistake))
    options, diff = ("--out", tmp_path / "out", "--jobs", 1), tmp_path / "out/mine/diff.csv"
    assert "reprotables diagnose mine" in cli("run", folder, *options).stderr
    assert "reprotables diagnose mine" in cli("explain", "mine", *options[:2]).stderr
    before = diff.read_text()
    text = cli("diagnose", "mine", *options).stdout
    assert "by chance" in text and diff.read_text() == before
    lines = "".join(re.findall(r"rt\.known_mistake.*", text))
    (folder / "study.py").write_text(
        planted.source(4).replace("findings=[]", f"findings=[{lines}]")
    )
    cli("run", folder, *options)
    assert diff.read_text().count("reconstructed") > 0.6 * before.count("unexplained") > 10


@pytest.mark.parametrize(("name", "table"), [("ier-gpt2c", 2), ("eme-pt2c", 1)])
def test_a_bundled_paper_without_its_findings(tmp_path, name, table):
    folder = shutil.copytree(ROOT / "studies" / name, tmp_path / "copy")
    source = (folder / "study.py").read_text("utf-8").replace("findings=FINDINGS,", "")
    (folder / "study.py").write_text(source, "utf-8")
    wald = [
        row for row in (folder / "published.csv").read_text("utf-8").splitlines() if ",wald," in row
    ]
    (folder / "published.csv").write_text(
        "\n".join(["table,design,method,target,measure,printed,note", *wald]), "utf-8"
    )
    quick = ("--table", table, "--posterior", "quadrature", "--design", "scheme=I", "--jobs", 1)
    cli("run", folder, "--out", tmp_path, *quick)
    found = {
        (row["mistake"], row["measure"]) for row in diagnosed(folder, tmp_path, "--table", table)
    }
    assert found == {("one-interval", "ail"), ("share-below", "cp")}
