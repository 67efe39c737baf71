"""The command line. Commands import the engine only when they run, so `--help` is instant."""

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from reprotables.cli.browse import list_studies, show
from reprotables.cli.diagnose import diagnose
from reprotables.cli.diff import diff
from reprotables.cli.explain import explain
from reprotables.cli.fit import fit
from reprotables.cli.new import new
from reprotables.cli.report import report
from reprotables.cli.run import FRESH, run
from reprotables.cli.template import template
from reprotables.errors import InputError
from reprotables.study.user_code import locating_errors

INTERRUPTED = 130
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_HELD = (errno.EACCES, errno.EPERM, errno.EBUSY)


class _Failure(click.ClickException):
    exit_code = 2


def _resuming(ctx: click.Context) -> str:
    if ctx.invoked_subcommand != "run":
        return ""
    return f" The same command{' without --fresh' * ctx.meta.get(FRESH, False)} goes on from here."


@contextmanager
def _system_errors(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise _Failure("out of memory: try fewer --jobs, or a smaller problem") from None
    except OSError as error:
        if error.errno == errno.EPIPE:
            raise
        place, advice = f"{error.filename}: " if error.filename else "", ""
        if error.errno in _NO_ROOM:
            advice = f". No stored file is damaged. Make room and try again.{_resuming(ctx)}"
        elif error.errno in _HELD:
            advice = ". If another program has it open, close that and try again."
        raise _Failure(f"{place}{error.strerror or error}{advice}") from None


class _Commands(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # not every terminal can show Greek
                encoding = stream.encoding if stream.isatty() else "utf-8"
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        return super().main(*arguments, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with locating_errors(), _system_errors(ctx):
                return super().invoke(ctx)
        except InputError as error:
            raise _Failure(str(error)) from None
        except KeyboardInterrupt:
            click.echo(f"\nInterrupted.{_resuming(ctx)}", err=True)
            sys.exit(INTERRUPTED)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[list_studies, run, show, diff, explain, diagnose, report, new, template, fit],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="reprotables")
def main() -> None:
    """Rerun the tables of papers on progressively censored lifetimes, and check every number.

    \b
    Examples:
      reprotables run ier-gpt2c           regenerate one paper and score its printed numbers
      reprotables show ier-gpt2c 1        its Table 1, by the stated method
      reprotables explain ier-gpt2c F5    why a group of numbers differs
      reprotables report                  all of it as HTML
      reprotables new my-study            start a study of your own
      reprotables diagnose my-study       try known mistakes on a paper's numbers
      reprotables fit data.csv --family weibull
    """
