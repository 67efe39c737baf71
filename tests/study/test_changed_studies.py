"""A study's numbers come from its own code as it is now, or the commands say that they do not."""

import os
import sys
import unicodedata
from pathlib import Path

import pytest
from small_runs import cli, python

import reprotables as rt

STUDY = """
import reprotables as rt
{imports}

class Own(rt.Family):
    parameters = ("rate",)

    def log_density(self, x, rate):
        return self.log_survival(x, rate) + np.log(rate * {factor})

    def log_survival(self, x, rate):
        return -rate * {factor} * x

    def quantile(self, p, rate):
        return -np.log1p(-p) / rate / {factor}

class Fixed(rt.MaximumLikelihood):
    def estimate(self, batch, rng):
        found = super().estimate(batch, rng)
        found["mle", "rate", "estimate"] = {estimate} + 0 * batch.sample.times[0]
        return found

import numpy as np
STUDY = rt.Study(
    family=Own, truth={{"rate": 1}}, designs=[rt.Complete(5)], estimators=[Fixed()], replications=4
)
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def study(imports, estimate, factor=1):
    """Every estimate is the number that `estimate` computes."""
    return STUDY.format(imports=imports, estimate=estimate, factor=factor)


def mean(name):
    return float(Path(f"outputs/{name}/results.csv").read_text().splitlines()[1].split(",")[6])


def run(name="a"):
    result = cli("run", name, "--jobs", 1)
    return mean(name), "reusing" in result.stderr


@pytest.mark.parametrize(
    ("imports", "value"),
    [("from lib.deep.part import X", "X"), ("import lib.deep.part", "lib.deep.part.X")],
)
def test_helper_folders_of_one_name_stay_apart_on_any_number_of_workers(tmp_path, imports, value):
    for name, number in (("a", 1), ("b", 2)):
        save(
            {f"{name}/study.py": study(imports, value), f"{name}/lib/deep/part.py": f"X = {number}"}
        )
    with python(tmp_path / "log", "-m", "reprotables", "run", "a", "b", "--jobs", 2) as process:
        assert process.end() == 0, process.said()
    assert (mean("a"), mean("b")) == (1, 2)
    assert rt.run("a", jobs=1).value[0] == 1
    save({"a/lib/deep/part.py": "X = 3"})
    assert rt.run("a", jobs=1).value[0] == 3


def test_a_module_that_the_caller_imported_does_not_stand_in_for_the_studys(tmp_path, monkeypatch):
    save({"a/study.py": study("from part import X", "X"), "a/part.py": "X = 1", "part.py": "X = 2"})
    monkeypatch.syspath_prepend(tmp_path)
    callers = __import__("part")
    try:
        assert rt.run("a", jobs=1).value[0] == 1
        assert sys.modules["part"] is callers
    finally:
        del sys.modules["part"]


READ = "float((__import__('pathlib').Path(__file__).parent / {!r}).read_text())".format


@pytest.mark.parametrize(
    ("file", "imports", "estimate"),
    [
        ("a/x.txt", "from lib.part import X", "X"),
        ("a/x.txt", f"def f(): return f.x\nf.x = {READ('x.txt')}", "f()"),
        ("a/data/x.csv", "", READ("data/x.csv")),
        ("beside.log", f"X = {READ('../beside.log')}", "X"),
    ],
    ids=["by a helper", "an attribute", "while computing", "outside the folder"],
)
def test_an_edited_data_file_voids_checkpoints_and_makes_results_stale(file, imports, estimate):
    save({"a/study.py": study(imports, estimate), "a/lib/part.py": f"X = {READ('../x.txt')}"})
    save({file: "1", "a/published.csv": PUBLISHED})
    assert (run(), run()) == ((1, False), (1, True))
    readers = [("show", "a"), ("diff",), ("explain", "a"), ("report",)]
    assert not any("stale" in cli(*command).stderr for command in readers)
    save({file: "2"})
    for command in readers:
        assert f"{Path(file).name} changed after the run" in cli(*command).stderr
    assert all("stale" in Path("outputs", page).read_text("utf-8") for page in PAGES)
    assert run() == (2, False)
    assert "stale" not in cli("show", "a").stderr


PUBLISHED = "table,design,method,target,measure,printed\n1,n=5,mle,rate,mean,1.0\n"
PAGES = ("index.html", "a/index.html", "README.md")


def test_a_value_from_the_environment_voids_checkpoints(monkeypatch):
    save({"a/study.py": study("import os\ndef f(): return f.x\nf.x = int(os.environ['X'])", "f()")})
    for number in (1, 2):
        monkeypatch.setenv("X", str(number))
        assert run() == (number, False)


@pytest.mark.parametrize("out", ["outputs", ".."])
def test_printed_numbers_documents_and_results_are_not_part_of_a_study(monkeypatch, out):
    save({"a/study.py": study("", "1"), "a/published.csv": PUBLISHED, "a/run.log": ""})
    monkeypatch.chdir("a")
    cli("run", ".", "--jobs", 1, "--out", out, "--report")
    save({"published.csv": PUBLISHED.replace("1.0", "1.1"), "run.log": "50%", "table.tex": ""})
    assert "stale" not in cli("show", "a", "--out", out).stderr
    assert "reusing" in cli("run", ".", "--jobs", 1, "--out", out).stderr


CACHES = """
import functools
@functools.cache
def f(n): return 1 if n < 2 else n * f(n - 1)
class Box:
    @functools.cached_property
    def x(self): return 2
    @functools.lru_cache(maxsize=2)
    def y(self): return 10
"""


def test_cached_functions_reach_the_workers():
    save({"a/study.py": study(CACHES, "f(3) * Box().x * Box().y()")})
    assert run() == (120, False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exit_in_the_studys_code_is_a_failure(tmp_path, jobs):
    save({"a/study.py": study("import sys", "sys.exit(0)")})
    with python(tmp_path / "log", "-m", "reprotables", "run", "a", "--jobs", jobs) as process:
        assert process.end() == 2
    assert "study.py, line 20: the study's code called sys.exit(0)" in process.said()


def test_an_exit_in_a_family_is_a_failure_of_fit_too():
    save({"a/study.py": study("import sys", "1", "(sys.exit() if np.max(x) == 7 else 1)")})
    source = Path("a/study.py").read_text()
    save(
        {"law.py": source[: source.index("    def quantile")] + "import numpy as np", "x": "1 7 3"}
    )
    assert "called sys.exit()" in cli("fit", "x", "--family", "law.py:Own", code=2).stderr


def test_a_folder_with_a_decomposed_accent_is_the_same_study():
    name = unicodedata.normalize("NFD", "étude")
    cli("new", name)
    save({f"{name}/study.py": study("", "batch.sample.times[0]")})
    cli("run", name, "--jobs", 1)
    assert cli("show", name).stdout == cli("show", "étude").stdout
    save({"other/étude/study.py": study("", "batch.sample.times[0]")})
    assert rt.run("other/étude", jobs=1).value[0] == pytest.approx(mean("étude"))


def test_results_on_another_drive_still_find_their_study(monkeypatch):
    def no_way(*_):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    save({"far/a/study.py": study("", "1")})
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", no_way)
        cli("run", "far/a", "--jobs", 1)
    assert not cli("show", "a").stderr


def test_a_design_may_have_a_law_of_its_own():
    designs = [
        rt.Design(rt.Complete(30), family="lognormal", truth={"mu": -2, "sigma": 0.5}),
        rt.Design(rt.Complete(30), family="gamma"),
        rt.Design(rt.Complete(30), family="weibull"),
        rt.Design(rt.Complete(30), family="first"),
    ]
    settings = {"family": "weibull", "truth": {"shape": 2, "scale": 1}, "replications": 200}
    declared = rt.Study(designs=designs, targets=[rt.Survival(1)], **settings)
    cases = list(declared.cases.values())
    assert [case.family.name for case in cases] == ["lognormal", "gamma", "weibull", "weibull"]
    assert [case.targets[0].name for case in cases] == ["mu", "shape", "survival", "survival"]
    row = rt.run(declared, designs="family=lognormal", jobs=1).iloc[0]
    assert abs(row.value + 2) < 4 * row.mcse
    assert row.mcse == pytest.approx(0.5 / (30 * 200) ** 0.5, rel=0.2)
    with pytest.raises(rt.InputError, match="family=lognormal has a law of its own: give it truth"):
        rt.Study(designs=[rt.Design(rt.Complete(30), family="lognormal")], **settings)
