"""The manual's code and commands run as printed."""

import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner
from engine import ROOT

import reprotables
from reprotables.cli import main
from reprotables.lifetimes import FAMILIES

DOCS = ROOT / "docs"
RELEASE_1_1_2 = ROOT / "tests/stored/release-1.1.2"
DECIMAL = re.compile(r"-?\d+\.\d{3,}(?:e[-+]\d+)?")
BLOCK = re.compile(r"(?:`([\w/.-]+)`[^`]*:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def follow(name):
    """Save the blocks that the text names as files, and run the others. A text block is output."""
    names, result = {"__name__": "example"}, None
    for file, language, code in BLOCK.findall(page(name)):
        if file.endswith((".py", ".csv", ".txt")) and language != "sh":
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, name, "exec"), names)
        elif language == "text":
            assert " ".join(code.split()) in " ".join(result.stdout.split())
        else:
            assert language == "sh"
            for line in code.splitlines():
                command, _, target = line.partition(" > ")
                program, *arguments = shlex.split(command)
                assert program == "reprotables"
                result = CliRunner().invoke(
                    main, arguments + ["--jobs", "1"] * (arguments[0] in ("run", "diagnose"))
                )
                assert result.exit_code == 0, (line, result.output, result.exception)
                print(result.stdout, end="")
                if target:
                    Path(target).write_text(result.stdout, encoding="utf-8")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_tutorial_reaches_a_latex_table_in_under_40_lines():
    follow("tutorial.md")
    blocks = BLOCK.findall(page("tutorial.md"))
    assert sum(code.count("\n") for _, language, code in blocks if language != "csv") < 40
    table = Path("table.tex").read_text(encoding="utf-8")
    assert r"\toprule" in table
    assert len(re.findall(r"0\.\d{4}", table)) == 24
    assert Path("fits.png").read_bytes().startswith(b"\x89PNG")

    study = Path("chen/study.py")
    study.write_text(study.read_text().replace(" + x**beta", ""))
    assert "density and survival function disagree" in CliRunner().invoke(main, "run chen").stderr


@pytest.mark.parametrize(
    "name", ["fitting-data.md", "writing-a-study.md", "extending.md", "plans.md", "laws.md"]
)
def test_the_examples_run(name):
    follow(name)


@pytest.mark.parametrize("name", ["fitting-data.md", "writing-a-study.md", "tutorial.md"])
def test_the_examples_of_the_first_release_still_run(name):
    follow(ROOT / "tests/stored/release-1.0.0" / name)


@pytest.mark.parametrize("example", sorted(RELEASE_1_1_2.glob("*.md")), ids=lambda path: path.stem)
def test_the_examples_of_release_1_1_2_still_print_its_results(example, capsys):
    """Each of its numbers, in order. Notes may have been added between them."""
    follow(example)
    now = iter(map(float, DECIMAL.findall(capsys.readouterr().out)))
    then = DECIMAL.findall(example.with_suffix(".txt").read_text(encoding="utf-8"))
    assert len(then) >= 4
    for text in then:
        last_digit = 10.0 ** Decimal(text).as_tuple().exponent
        assert pytest.approx(float(text), rel=1e-3, abs=1.5 * last_digit) in now, text


def test_the_audit_goes_from_a_pasted_table_to_a_diagnosis_and_a_report():
    follow("auditing.md")
    verdicts = Path("outputs/referee/diff.csv").read_text()
    assert (verdicts.count("reproduced"), verdicts.count("reconstructed")) == (24, 8)
    assert "another measure" in Path("outputs/referee/index.html").read_text("utf-8")


def test_each_kind_of_addition_has_a_short_example():
    sections = page("extending.md").split("\n## ")[1:]
    assert len(sections) == 7
    for section in sections:
        assert 0 < max(code.count("\n") for *_, code in BLOCK.findall(section)) <= 15


def test_every_public_name_and_family_is_documented():
    study, fitting = "".join(map(page, DOCS.glob("*.md"))), page("fitting-data.md")
    assert [name for name in reprotables.__all__ if not re.search(rf"`{name}\b", study)] == []
    assert [name for name in FAMILIES if f"`{name}`" not in fitting] == []
