"""A run removes or replaces only what a run wrote, and does all of that or none."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from engine import ROOT
from small_runs import CHECKOUT, Tiny, cli, python, snapshot

MINE = ("tables/table-1.pdf", "tables/table-1-edited.tex", "figures/figure-1.svg", ".notes.part")


@pytest.fixture
def tiny(tmp_path):
    return Tiny(tmp_path)


def add_mine(folder):
    for name in MINE:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("mine")


def test_a_rerun_removes_its_outdated_tables_and_nothing_else(tiny):
    tiny.run()
    add_mine(folder := tiny.out / "tiny")
    (folder / "tables/table-2.tex").write_text("edited")
    tiny.run("--table", 1)
    assert not (folder / "tables/table-2.md").exists()
    assert (folder / "tables/table-2.tex").read_text() == "edited"
    assert [(folder / name).read_text() for name in MINE] == ["mine"] * 4


def test_a_file_in_the_way_is_kept_under_another_name(tiny):
    (folder := tiny.out / "tiny").mkdir(parents=True)
    (folder / "results.csv").write_text("mine")
    tiny.run()
    assert (folder / "results.kept-1.csv").read_text() == "mine"
    for number in (1, 2):
        (folder / "tables/table-1.tex").write_text(f"edit {number}")
        tiny.run()
        assert f"kept as table-1.kept-{number}.tex" in tiny.last.stderr
        assert (folder / f"tables/table-1.kept-{number}.tex").read_text() == f"edit {number}"
    tiny.run("--seed", 2)
    assert "kept as" not in tiny.last.stderr


def test_over_results_in_format_1_too(tmp_path):
    study = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "study")
    add_mine(folder := study / "out" / "kept")
    for name in ("table-1.md", "table-2.md"):
        (folder / "tables" / name).write_text("from release 1.0.0")
    assert (
        "kept as" not in cli("run", study, "--out", study / "out", "--table", 1, "--jobs", 1).stderr
    )
    assert not (folder / "tables/table-2.md").exists()
    assert [(folder / name).read_text() for name in MINE] == ["mine"] * 4
    for name in ("table-1.md", "table-2.md"):
        assert (folder / "earlier-tables" / name).read_text() == "from release 1.0.0"


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("held", ["table-1.md", "table-2.tex", "results.csv", "run.json"])
def test_a_file_that_cannot_be_replaced_leaves_all_as_it_was(tiny, monkeypatch, held, links):
    tiny.run("--table", 1, "--table", 2)
    before = snapshot(tiny.out / "tiny")

    def refusing(action):
        def attempt(*paths, **settings):
            if Path(paths[-1]).name == held or action.__name__ == "hardlink_to":
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(paths[0]))
            return action(*paths, **settings)

        return attempt

    for name in ("replace", "unlink", *["hardlink_to"] * (not links)):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    message = cli(*tiny.command("--table", 1, "--table", 3, "--seed", 2), code=2).stderr
    assert f"{held}: {os.strerror(errno.EACCES)}. If another program has it open" in message
    assert ".part" not in message
    assert snapshot(tiny.out / "tiny") == before


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_all_leaves_the_choice_of_folder_to_the_run(tiny, monkeypatch):
    def command(*settings):
        dry = ["make", "--dry-run", "--no-print-directory", "all", *settings]
        clean = {name: x for name, x in os.environ.items() if name not in ("OUT", "MAKEFLAGS")}
        made = subprocess.run(
            dry, cwd=CHECKOUT, env=clean, capture_output=True, text=True, check=True
        )
        return made.stdout.splitlines()[-1].split()[3:]

    assert command("OUT=x") == ["--report", "--out", '"x"']
    monkeypatch.chdir(tiny.root)
    cli("run", "tiny", "--jobs", 1, *command())
    full = snapshot(tiny.root / "outputs" / "tiny"), Path("outputs/README.md").read_bytes()
    cli("run", "tiny", "--jobs", 1, *command("FLAGS=--replications 20"))
    assert (
        snapshot(tiny.root / "outputs" / "tiny"),
        Path("outputs/README.md").read_bytes(),
    ) == full
    assert "20 replications" in Path("outputs/trial/index.html").read_text("utf-8")


def test_what_is_piped_is_utf_8_whatever_the_code_page(tmp_path):
    command = ("-m", "reprotables", "show", "ier-gpt2c", 5, "--out", CHECKOUT / "outputs")
    with python(tmp_path / "log", *command, PYTHONIOENCODING="cp1252") as process:
        assert process.end() == 0
    assert {"ϑ", "θ"} <= set(process.log.read_text("utf-8"))


def test_a_data_file_whose_name_is_not_utf_8_can_be_plotted(tmp_path):
    try:
        (data := tmp_path / os.fsdecode(b"caf\xe9.txt")).write_text("1 2 4 7")
    except (OSError, UnicodeError):
        pytest.skip("this file system has no such names")
    for ending in ("png", "svg", "pdf"):
        cli("fit", data, "--family", "weibull", "--plot", plot := tmp_path / f"fit.{ending}")
        assert plot.stat().st_size


def test_a_familys_names_stay_text_in_csv(tmp_path):
    (tmp_path / "times.txt").write_text("1 2 4 7")
    (tmp_path / "law.py").write_text(
        "from engine import Rate\nclass Own(Rate):\n    name, parameters = '=1+1', ('@rate',)\n"
    )
    command = (
        "fit",
        tmp_path / "times.txt",
        "--format",
        "csv",
        "--family",
        f"{tmp_path}/law.py:Own",
    )
    assert "mle,'@rate,estimate" in cli(*command).stdout
    assert "mle,'=1+1:@rate,estimate" in cli(*command, "--family", "weibull").stdout


def with_notes(path):
    header, *rows = path.read_text().splitlines()
    return "\n".join([f"{header},notes", *(f"{row},look again" for row in rows)]) + "\n"


def with_printed(tiny, number):
    header = "table,design,method,target,measure,printed"
    (tiny.folder / "published.csv").write_text(f"{header}\n1,n=10,mle,rate,mean,{number}\n")


EDITS = {
    "own": lambda path: "mine\n",
    "notes": with_notes,
    "a cell": lambda path: path.read_text().replace("mle", "MLE (checked)"),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
@pytest.mark.parametrize(
    ("command", "name"), [("diff", "diff"), *(("run", x) for x in ("diff", "results", "evidence"))]
)
def test_an_edited_data_file_is_kept(tiny, command, name, edit):
    with_printed(tiny, 2.2)
    tiny.run()
    written = (path := tiny.out / "tiny" / f"{name}.csv").read_text()
    path.write_text(edited := edit(path))
    assert f"kept as {name}.kept-1.csv" in cli(command, tiny.folder, "--out", tiny.out).stderr
    assert (path.read_text(), path.with_stem(f"{name}.kept-1").read_text()) == (written, edited)


def test_what_diff_wrote_is_replaced_without_a_copy(tiny):
    for number, command in enumerate(["run", "diff", "diff", "run", "diff"]):
        with_printed(tiny, 2 + number)
        cli(command, tiny.folder, "--out", tiny.out)
        assert f"mean,{2 + number}," in (tiny.out / "tiny" / "diff.csv").read_text()
    assert not list(tiny.out.glob("tiny/*kept*"))


@pytest.mark.parametrize("command", ["diff", "run"])
@pytest.mark.parametrize("annotated", [False, True])
def test_a_diff_of_an_earlier_release_is_known_by_its_columns(tmp_path, command, annotated):
    study = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "study")
    if annotated:
        (study / "out/kept/diff.csv").write_text(with_notes(study / "out/kept/diff.csv"))
    cli(command, study, "--out", study / "out")
    assert (study / "out/kept/diff.kept-1.csv").exists() == annotated


def test_studies_whose_names_differ_only_in_case_do_not_share_a_folder(tiny):
    other = Tiny(tiny.root / "other")
    other.edit("study.py", "replications=200,", 'replications=200, name="TINY",')
    both = cli("run", tiny.folder, other.folder, "--out", tiny.out, code=2)
    assert "'tiny' and the study 'TINY' would share their files" in both.stderr
    tiny.run()
    assert "would share a folder" in cli("run", other.folder, "--out", tiny.out, code=2).stderr
