"""The commands on small runs: their files, their streams and their exit codes."""

import csv
import io
import json
import shutil

import pytest
from small_runs import Tiny, cli, python, snapshot

from reprotables.cli import main
from reprotables.study.loader import bundled_names

STUDY, DESIGN = "ier-gpt2c", "n=20;m=13;r=2;scheme=I"
SMALL = ("--design", DESIGN, "--replications", 50, "--jobs", 1)
KEY = ["table", "design", "method", "target", "measure"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    return out, cli("run", STUDY, *SMALL, "--out", out, figures=True)


@pytest.fixture
def out(first_run, tmp_path):
    return shutil.copytree(first_run[0], tmp_path / "copy")


def rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text())))


def rewrite(path, change):
    found = [change(row) or row for row in rows(path)]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, found[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(found)


def test_help_imports_no_numerical_library(tmp_path):
    script = (
        "import sys; from reprotables.cli import main\n"
        "for command in [[], *([name] for name in main.commands)]:\n"
        "    main([*command, '--help'], standalone_mode=False)\n"
        "assert not {'numpy', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules)"
    )
    with python(tmp_path / "log", "-c", script) as process:
        assert process.end() == 0, process.said()


@pytest.mark.parametrize("command", [[], *([name] for name in main.commands)], ids=str)
def test_help_has_examples(command):
    examples = cli(*command, "--help").stdout.partition("Example")[2]
    assert " ".join(["reprotables", *command]) in examples


def test_run_writes_its_files(out):
    folder = out / STUDY
    results, diff = rows(folder / "results.csv"), rows(folder / "diff.csv")
    values = ["protocol", "value", "mcse", "robust", "used", "replications"]
    assert list(results[0])[:11] == KEY + values
    assert {row["protocol"] for row in results} == {"stated", "as-run"}
    assert {row["design"] for row in results} == {DESIGN}
    judged = ["printed", "stated", "as_run", "z_stated", "z_as_run", "verdict", "finding", "basis"]
    assert list(diff[0]) == [*KEY, *judged, "gap", "tolerance", "reason"]
    assert len(diff) == 48
    assert rows(folder / "evidence.csv")
    run = json.loads((folder / "run.json").read_text())
    assert (run["format_version"], run["seed"], run["replications"]) == (2, 1, 50)
    assert run["cpu"] and run["versions"]["numpy"]
    for name in ("table-1.md", "table-1.tex", "table-2-as-run.md", "table-2-as-run.tex"):
        assert (folder / "tables" / name).stat().st_size
    assert list((folder / "figures").glob("figure-1.*"))
    assert (out / ".checkpoints" / ".gitignore").read_text() == "*\n"


def test_run_keeps_data_and_progress_apart(first_run, out):
    loud, quiet = first_run[1], cli("run", STUDY, *SMALL, "--out", out, "--quiet")
    assert "reconstructed" in loud.stdout and "elapsed" not in loud.stdout
    assert "100%" in loud.stderr and "Wrote" in loud.stderr and b"\r" not in loud.stderr_bytes
    assert (quiet.stdout, quiet.stderr) == (loud.stdout, "")


@pytest.mark.parametrize(
    "options",
    [
        ("--seed", 2),
        ("--replications", 100),
        ("--table", 1),
        ("--design", "n=10"),
        ("--protocol", "stated"),
        ("--posterior", "quadrature"),
    ],
    ids=lambda options: options[0],
)
def test_a_trial_never_replaces_a_full_result(tmp_path, options):
    Tiny(tmp_path)
    cli("run", "tiny", "--jobs", 1)
    full = snapshot(tmp_path / "outputs" / "tiny")
    assert "outputs/trial" in cli("run", "tiny", "--jobs", 1, *options).stderr
    assert full and snapshot(tmp_path / "outputs" / "tiny") == full
    assert (tmp_path / "outputs/trial/tiny/results.csv").exists()
    assert (tmp_path / "outputs/trial/.gitignore").read_text() == "*\n"


def test_a_larger_trial_builds_on_the_full_run(tmp_path):
    Tiny(tmp_path)
    cli("run", "tiny", "--jobs", 1)
    assert "reusing 9 of 11" in cli("run", "tiny", "--jobs", 1, "--replications", 250).stderr


def test_run_says_what_it_replaces(tmp_path):
    tiny, namesake = Tiny(tmp_path), Tiny(tmp_path / "other")
    tiny.run()
    assert "Warning" not in cli(*tiny.command()).stderr
    assert "replaces the full results" in cli(*tiny.command("--table", 1, "--quiet")).stderr
    assert not (tiny.out / "tiny" / "tables" / "table-2.md").exists()
    other = cli("run", namesake.folder, "--out", tiny.out, "--jobs", 1)
    assert f"came from {tiny.folder / 'study.py'}" in other.stderr
    assert "both named" in cli("run", tiny.folder, namesake.folder, code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (("run", "ier-gtp2c"), "Did you mean 'ier-gpt2c'"),
        (("show", "ier-gtp2c"), "Did you mean 'ier-gpt2c'"),
        (("diff", "ier-gtp2c"), "Did you mean 'ier-gpt2c'"),
        (("explain", "ier-gtp2c"), "Did you mean 'ier-gpt2c'"),
        (("run", STUDY, "--table", "txt"), "Did you mean 'text'"),
        (("show", STUDY, "txt"), "Did you mean 'text'"),
        (("diff", STUDY, "--table", "txt"), "Did you mean 'text'"),
        (("run", STUDY, "--design", "n=50;scheme=IV"), "Did you mean 'n=50;scheme=I'"),
        (("explain", STUDY, "F55"), "Did you mean 'F5'"),
        (("run", STUDY, "--replications", 1), "--replications"),
        (("run", STUDY, "--jobs", 0), "--jobs"),
        (("run", STUDY, "--table", 5, "--design", "n=50"), "none of these designs"),
        (("show", STUDY, 5), "no stated values for table 5"),
        (("show", STUDY, "--medians", "--protocol", "as-run"), "for the stated protocol"),
        (("show", "nh-t2phc"), "reprotables run nh-t2phc"),
        (("diff", "nh-t2phc"), "reprotables run nh-t2phc"),
        (("diff", "--baseline", "other"), "only used with --check"),
        (("diff", "--check", "--baseline", "nowhere"), "nowhere has no results"),
        (("diff", "--published", "none.csv"), "none.csv"),
    ],
    ids=lambda value: " ".join(map(str, value)) if isinstance(value, tuple) else "",
)
def test_bad_input_exits_with_2_and_changes_nothing(out, arguments, hint):
    before = snapshot(out)
    result = cli(*arguments, "--out", out, code=2)
    assert hint in result.stderr and not result.stdout
    assert snapshot(out) == before


def test_an_output_folder_that_cannot_be_made(tmp_path):
    tiny = Tiny(tmp_path)
    assert "calls" in cli("run", "tiny", "--out", tiny.folder / "calls" / "out", code=2).stderr


def test_list(out):
    listed = cli("list", "--out", out).stdout
    assert all(name in listed for name in bundled_names())
    assert listed.count("not run yet") == len(bundled_names()) - 1
    assert "48 printed numbers" in listed and "partial" in listed


def test_show_prints_the_stored_tables(out):
    def show(*options):
        result = cli("show", STUDY, *options, "--out", out)
        assert not result.stderr
        return result.stdout

    tables = out / STUDY / "tables"
    assert show(1, "--format", "markdown") == (tables / "table-1.md").read_text()
    as_run = show(2, "--format", "latex", "--protocol", "as-run")
    assert as_run == (tables / "table-2-as-run.tex").read_text()
    mean = f"{float(rows(out / STUDY / 'results.csv')[0]['value']):.5f}"
    assert mean in show(1) and mean in show(1, "--format", "csv")
    assert "Table 1" in show() and "Table 2" in show()
    first = rows(out / STUDY / "results.csv")[0]
    assert f"{mean} ({float(first['mcse']):.2g}" in show(1, "--mcse")
    assert f"{float(first['median']):.5f}" in show(1, "--medians") and mean not in show(
        1, "--medians"
    )


def test_explain(out):
    assert all(f"F{number}" in cli("explain", STUDY, "--out", out).stdout for number in (3, 5))
    one = cli("explain", STUDY, "f5", "--out", out)
    assert "matches" in one.stdout and DESIGN in one.stdout and not one.stderr
    unmeasured = cli("explain", STUDY, "F5")
    assert "F5" in unmeasured.stdout and "nothing is measured" in unmeasured.stderr


def test_diff_writes_what_the_run_wrote(out):
    before = snapshot(out / STUDY)
    (out / STUDY / "diff.csv").unlink()
    result = cli("diff", "--out", out)
    assert snapshot(out / STUDY) == before
    assert "unexplained" in result.stdout and "not covered" in result.stderr


def test_diff_lists_chosen_cells(out):
    stored = rows(out / STUDY / "diff.csv")
    verdict = stored[0]["verdict"]
    wanted = [row for row in stored if (row["table"], row["verdict"]) == ("1", verdict)]
    listed = cli("diff", STUDY, "--out", out, "--table", 1, "--verdict", verdict).stdout
    assert listed.count(DESIGN) == len(wanted) > 0


def test_diff_against_other_printed_numbers(out, tmp_path):
    ours = rows(out / STUDY / "results.csv")[0]
    for factor, credited in ((1, True), (50, False)):
        line = [*(ours[name] for name in KEY), f"{factor * float(ours['value']):.5f}"]
        (tmp_path / "new.csv").write_text(f"{','.join(KEY)},printed\n{','.join(line)}\n")
        cli("diff", STUDY, "--out", out, "--published", "new.csv")
        (found,) = rows(out / STUDY / "diff.csv")
        assert (found["printed"], found["verdict"] == "reproduced") == (line[-1], credited)


def test_check_passes_on_equal_results_and_names_moved_cells(first_run, out):
    check = ("diff", "--check", "--out", out, "--baseline", first_run[0])
    assert "Check passed" in cli(*check).stdout

    def move(row):
        if [row[name] for name in KEY[2:]] == ["mle", "theta", "mean"]:
            row["value"] = 3 * float(row["value"])

    rewrite(out / STUDY / "results.csv", move)
    failed = cli(*check, code=1).stdout
    assert f"1,{DESIGN},mle,theta,mean (stated) moved" in failed and "Check failed" in failed
    assert "vartheta,mean (stated) moved" not in failed


def test_check_fails_on_a_study_missing_from_a_full_run(out, tmp_path):
    tiny = Tiny(tmp_path)
    cli("run", "tiny", "--out", out, "--jobs", 1)
    check = ("diff", "--check", "--out", tiny.out, "--baseline", out)
    missing = f"{STUDY} is in the baseline but has no results"
    tiny.run()
    assert missing in cli(*check, code=1).stdout
    cli(*check, "tiny")
    tiny.run("--table", 1)
    assert f"Not checked, having no results in {tiny.out}: {STUDY}" in cli(*check).stderr
    assert missing in cli(*check, "all", code=1).stdout
