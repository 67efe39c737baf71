"""The manual's code and commands run as printed."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import reprotables
from reprotables.cli import main
from reprotables.lifetimes import FAMILIES

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r"(?:`([\w/.]+)`[^`]*:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def follow(name):
    """Save the blocks that the text names as files, and run the others."""
    for file, language, code in BLOCK.findall(page(name)):
        if file.endswith((".py", ".csv")) and language != "sh":
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, name, "exec"), {"__name__": "example"})
        else:
            assert language == "sh"
            for line in code.splitlines():
                command, _, target = line.partition(" > ")
                program, *arguments = shlex.split(command)
                assert program == "reprotables"
                result = CliRunner().invoke(
                    main, arguments + ["--jobs", "1"] * ("run" in arguments)
                )
                assert result.exit_code == 0, (line, result.output, result.exception)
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


@pytest.mark.parametrize("name", ["fitting-data.md", "writing-a-study.md"])
def test_the_examples_run(name):
    follow(name)


def test_every_public_name_and_family_is_documented():
    study, fitting = page("writing-a-study.md"), page("fitting-data.md")
    assert [name for name in reprotables.__all__ if not re.search(rf"`{name}\b", study)] == []
    assert [name for name in FAMILIES if f"`{name}`" not in fitting] == []
