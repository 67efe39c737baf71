"""The wide run of the battery: every law under several plans, and every plan under several laws."""

import warnings
from collections import Counter
from itertools import cycle

import click
import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from reprotables.lifetimes import is_built_in

from battery.listed import INTEGRALS, LAWS, PLANS, TARGETS
from battery.literature import LITERATURE
from battery.properties import PROPERTIES, Property
from battery.trial import Trial

SUBJECTS = LAWS | LITERATURE


def trials(names: list[str], plans: int, samples: int, seed: int) -> list[Trial]:
    """The plans are dealt out among the laws in turn."""
    order, found = cycle(np.roll(list(PLANS), seed).tolist()), []
    for name in names:
        targets = [x for x in TARGETS if is_built_in(SUBJECTS[name].family) or x not in INTEGRALS]
        found += [
            Trial(SUBJECTS[name], next(order), samples, targets, seed=seed) for _ in range(plans)
        ]
    return found


def breaches(check: Property, trial: Trial) -> list[str]:
    with warnings.catch_warnings(action="ignore"):
        return [f"{check.__name__}: {trial}: {breach}" for breach in sorted(check(trial))]


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--law", "laws", multiple=True, type=click.Choice(list(SUBJECTS)), help="[default: all]"
)
@click.option(
    "--property", "names", multiple=True, type=click.Choice([p.__name__ for p in PROPERTIES])
)
@click.option("--plans", default=1, show_default=True, help="For each law.")
@click.option("--samples", default=3, show_default=True, help="For each law and plan.")
@click.option("--seed", default=0, show_default=True)
@click.option("--jobs", default=-1, help="[default: all cores]")
def main(
    laws: tuple[str, ...], names: tuple[str, ...], plans: int, samples: int, seed: int, jobs: int
) -> None:
    """Print each breach of a property, then count the trials that had one. Exit 1 if any did."""
    checks = [check for check in PROPERTIES if not names or check.__name__ in names]
    work = [(c, t) for t in trials(list(laws or SUBJECTS), plans, samples, seed) for c in checks]
    answers = Parallel(jobs, return_as="generator")(delayed(breaches)(*each) for each in work)
    tried, failed = Counter[str](), Counter[str]()
    for (check, trial), lines in zip(work, answers, strict=True):
        click.echo(f"{trial}: {check.__name__}: {len(lines)}", err=True)
        tried[check.__name__] += 1
        failed[check.__name__] += bool(lines)
        for line in lines:
            click.echo(line)
    rows = [[name, count, failed[name]] for name, count in tried.items()]
    click.echo(tabulate(rows, ["property", "trials", "with a breach"]))
    raise SystemExit(int(failed.total() > 0))


if __name__ == "__main__":
    main()
