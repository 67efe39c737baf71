"""A study's figures."""

from pathlib import Path

from reprotables.simulation.results import Results
from reprotables.simulation.schedule import Options
from reprotables.study.study import Study


def figure_files(
    study: Study, options: Options, results: Results, folder: Path
) -> dict[Path, bytes]:
    return {}
