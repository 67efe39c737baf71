"""`reprotables new`."""

import shlex
from importlib.resources import files
from pathlib import Path

import click

from reprotables.errors import InputError


@click.command(short_help="Start a study of your own.")
@click.argument("name")
def new(name: str) -> None:
    """Write NAME/study.py, a short commented study that runs as written.

    \b
    Example:
      reprotables new my-study
      reprotables run my-study
      reprotables show my-study
    """
    from reprotables.files.atomic import write_files
    from reprotables.study.loader import check_own_name
    from reprotables.study.sources import STUDY_FILE

    folder = Path(name)
    check_own_name(folder.name)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} already exists, and is not a folder")
    if (path := folder / STUDY_FILE).exists() or path.is_symlink():
        raise InputError(f"{path} already exists: edit it, or choose another name")
    template = files(__package__).joinpath("study.py.template").read_text(encoding="utf-8")
    write_files({path: template.replace("{{name}}", folder.name)})
    click.echo(f"Wrote {path}. Run it with: reprotables run {shlex.quote(str(folder))}")
