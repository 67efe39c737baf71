"""The wheel carries the studies, and works away from the checkout."""

import shutil
import zipfile

import pytest
from small_runs import CHECKOUT, python

pytest.importorskip("hatchling")
STUDIES = ["eme-pt2c", "ew-pt2c", "ier-gpt2c", "nh-t2phc", "ptl-pt2c"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a copy that has caches in it, as a checkout in use does."""
    source = tmp_path_factory.mktemp("source")
    for name in ("reprotables", "studies"):
        shutil.copytree(CHECKOUT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, source)
    for cache in ("__pycache__", ".mypy_cache", ".checkpoints"):
        (folder := source / "studies" / "ier-gpt2c" / cache).mkdir(exist_ok=True)
        (folder / "stale").touch()
    with python(source / "build.log", "-m", "hatchling", "build", "--target", "wheel") as build:
        assert build.end() == 0, build.said()
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_the_package_and_the_studies_and_nothing_else(wheel):
    def files(folder, prefix):
        found = (p.relative_to(CHECKOUT / folder) for p in (CHECKOUT / folder).rglob("*"))
        return {
            f"{prefix}/{path.as_posix()}"
            for path in found
            if (CHECKOUT / folder / path).is_file()
            and not any(part == "__pycache__" or part.startswith(".") for part in path.parts)
        }

    names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert names == files("reprotables", "reprotables") | files("studies", "reprotables/bundled")
    for study in STUDIES:
        assert {f"reprotables/bundled/{study}/{n}" for n in ("study.py", "published.csv")} <= names
    assert "reprotables/bundled/ier-gpt2c/data/head-neck.csv" in names


def test_the_unpacked_wheel_runs_a_study(wheel, tmp_path):
    site = tmp_path / "site-packages"
    wheel.extractall(site)
    script = (
        "from reprotables.cli import main; from reprotables.study.loader import BUNDLED\n"
        f"assert BUNDLED.is_relative_to({str(site.resolve())!r}), BUNDLED; main()"
    )
    small = ("--design", "n=20;m=13;r=2;scheme=I", "--replications", 50, "--jobs", 2)
    command = ("-c", script, "run", "ier-gpt2c", *small)
    with python(tmp_path / "log", *command, PYTHONPATH=str(site)) as run:
        assert run.end() == 0, run.said()
    assert len((tmp_path / "outputs/trial/ier-gpt2c/diff.csv").read_text().splitlines()) == 49
