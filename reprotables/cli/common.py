"""What several commands share."""

from pathlib import Path

import click

DEFAULT_OUT = Path("outputs")
FOLDER = click.Path(file_okay=False, path_type=Path)

out_option = click.option(
    "--out",
    type=FOLDER,
    default=DEFAULT_OUT,
    show_default=True,
    metavar="DIR",
    help="The folder of results.",
)


def note(message: str) -> None:
    click.echo(message, err=True)
