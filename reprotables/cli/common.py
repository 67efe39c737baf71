"""What several commands share."""

from pathlib import Path

import click

from reprotables.errors import InputError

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


def no_printed_numbers(name: str) -> InputError:
    return InputError(
        f"{name} has no published.csv, and no numbers in published/. `reprotables template "
        f"{name}` writes its tables there, to fill in"
    )
