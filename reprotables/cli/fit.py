"""`reprotables fit`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reprotables.cli.common import note
from reprotables.errors import InputError

if TYPE_CHECKING:
    from reprotables.censoring.sample import Sample
    from reprotables.fitting.analysis import Analysis

EXIT_NO_ESTIMATE = 1
_PLOT_FORMATS = (".png", ".pdf", ".svg")
_READING = (
    *("time_column", "status_column", "count_column", "removed_column", "failure_code", "where"),
    *("scheme", "unobserved", "stop_time", "units", "group_size", "decimal", "ignore", "sheet"),
)


def _option(*names: str, help: str, choices: str = "", **more: Any) -> Callable[[Any], Any]:
    if choices:
        more["type"] = click.Choice(choices.split(), case_sensitive=False)
    repeatable = " Repeatable." * more.get("multiple", False)
    text, bracket, default = help.partition("  [")
    return click.option(*names, help=text + repeatable + bracket + default, **more)


@click.command(short_help="Estimate a lifetime law from your own censored data.")
@click.argument("file")
@_option(
    "--family",
    "families",
    multiple=True,
    required=True,
    metavar="NAME",
    help="weibull, exponential, gamma, lognormal, loglogistic, ier, eme, nh, ptl, ew ...; "
    "scipy:NAME; FILE.py:CLASS; or a study. Several are ranked by AIC and BIC.",
)
@_option(
    "--method",
    choices="mle mps sem lindley bayes",
    multiple=True,
    help="The estimator.  [default: mle]",
)
@_option("--at", type=float, multiple=True, metavar="TIME", help="Add survival and hazard there.")
@_option("--quantile", type=float, multiple=True, metavar="P", help="Add it: 0.1 is the B10 life.")
@_option(
    "--interval",
    choices="wald log-wald profile boot-p boot-t boot-normal hpd equal-tail",
    multiple=True,
    help="The kind of interval.  [default: wald; hpd for bayes]",
)
@_option("--resamples", type=int, metavar="N", help="For a bootstrap.  [default: 2000]")
@_option("--level", type=float, metavar="P", help="Of the intervals.  [default: 0.95]")
@_option(
    "--prior",
    multiple=True,
    metavar="[NAME=]LAW",
    help="gamma(SHAPE,RATE), invgamma(SHAPE,SCALE), normal(MEAN,SD), uniform(LOWER,UPPER), flat or "
    "1/x.  [default: 1/x; flat if real]",
)
@_option("--linex", type=float, metavar="C", help="Add estimates under LINEX loss.")
@_option(
    "--posterior",
    choices="mcmc quadrature",
    help="How to integrate it.  [default: quadrature, checked against chains]",
)
@_option("--draws", type=int, metavar="N", help="In each chain; implies mcmc.  [default: 12000]")
@_option("--burn-in", type=int, metavar="N", help="Draws to discard.  [default: a sixth]")
@_option("--seed", type=int, metavar="N", help="For chains, sem and a bootstrap.  [default: 1]")
@_option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Draw the fits as a CDF and a probability plot: .png, .pdf or .svg.",
)
@_option("--format", "kind", choices="text csv", default="text", help="Output.  [default: text]")
@_option("--time-column", metavar="NAME", help="The column of times.")
@_option("--status-column", metavar="NAME", help="The column that says whether a unit failed.")
@_option("--count-column", metavar="NAME", help="The number of units that each row stands for.")
@_option("--removed-column", metavar="NAME", help="The survivors withdrawn at each time.")
@_option("--failure-code", multiple=True, metavar="VALUE", help="The status that means a failure.")
@_option("--where", multiple=True, metavar="COLUMN=VALUE", help="Keep these rows only.")
@_option("--scheme", metavar="REMOVALS", help="Units withdrawn at each failure, as '(7, 0*33)'.")
@_option("--unobserved", type=int, default=0, metavar="R", help="Failures before the first seen.")
@_option("--stop-time", type=float, metavar="T", help="Censor the units still on test at T.")
@_option("--units", type=int, metavar="N", help="The total on test, with --stop-time.")
@_option("--group-size", type=int, metavar="K", help="Each time is the first failure of K units.")
@_option("--decimal", choices=". ,", help="The file's decimal mark, where it is ambiguous.")
@_option("--ignore-column", "ignore", multiple=True, metavar="NAME", help="Skip this column.")
@_option("--sheet", metavar="NAME", help="The sheet of a workbook.")
def fit(file: str, families: tuple[str, ...], plot: Path | None, kind: str, **options: Any) -> None:
    """Fit lifetime laws to the life test in FILE: CSV, TSV, text, .xlsx, or - for standard input.

    FILE is a list of failure times, or a table with `time` and either `status` or the counts
    `removed` and `failed`, or with the ends `left` and `right` of intervals. Standard error says
    how it was read. Exits with 1 if a method gives no estimate for any family.

    \b
    Examples:
      reprotables fit data.csv --family weibull --at 100
      reprotables fit data.csv --family weibull --family lognormal --plot fits.png
      reprotables fit data.csv --family weibull --quantile 0.1 --interval profile
      reprotables fit rats.csv --family weibull --time-column week --status-column died
      reprotables fit times.txt --scheme '(7, 0*33)' --family ew --method mps
      reprotables fit data.csv --family weibull --method bayes --prior 'shape=gamma(2,0.5)'
      reprotables fit data.csv --family laws.py:Chen --format csv
    """
    from reprotables.fitting.analyse import analyse
    from reprotables.fitting.settings import read_settings
    from reprotables.lifedata.reader import read_sample
    from reprotables.report.fit_text import fit_csv, fit_text
    from reprotables.study.loader import load_family

    reading = {name: options.pop(name) for name in _READING}
    settings = read_settings(**options)
    if plot:
        _check_plot(plot, file)
    laws = [load_family(name) for name in dict.fromkeys(families)]
    sample = read_sample(file, **reading)
    for remark in sample.notes:
        note(remark)
    analyses = analyse(sample, laws, settings, note)
    as_text = kind == "text"
    click.echo(fit_text(sample, analyses, settings) if as_text else fit_csv(analyses), nl=False)
    for analysis in analyses:
        for warning in analysis.warnings:
            note(f"Warning: {analysis.family.name}: {warning}.")
        for remark in () if as_text else analysis.notes:
            note(f"Note: {analysis.family.name}: {remark}")
    if plot:
        _draw(
            plot, sample, analyses, "" if file == "-" else click.format_filename(file, shorten=True)
        )
    if set(settings.methods).difference(*(analysis.answered for analysis in analyses)):
        raise SystemExit(EXIT_NO_ESTIMATE)


def _check_plot(plot: Path, file: str) -> None:
    if plot.exists() and Path(file).exists() and plot.samefile(file):
        raise InputError(f"--plot would overwrite the data in {file}")
    if plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot needs a name that ends in {', '.join(_PLOT_FORMATS)}: {plot}")


def _draw(plot: Path, sample: "Sample", analyses: Sequence["Analysis"], title: str) -> None:
    from io import BytesIO

    from reprotables.files.atomic import write_files
    from reprotables.report.figures.canvas import house_style
    from reprotables.report.figures.fitted import fitted_figure

    fits = [
        (f"{analysis.family.name}, {method}", analysis.family, parameters)
        for analysis in analyses
        for method, parameters in analysis.fitted_parameters().items()
    ]
    if not fits:
        note(f"Warning: no method estimated every parameter, so {plot} was not written.")
        return
    image = BytesIO()
    with house_style():
        fitted_figure(sample, fits, title).savefig(image, format=plot.suffix[1:].lower())
    write_files({plot: image.getvalue()})
