"""Short ways to call the engine, and one way to compare within Monte Carlo error."""

from pathlib import Path

import numpy as np

from reprotables import Family, load_study
from reprotables.estimators.estimator import Batch
from reprotables.lifetimes import as_family
from reprotables.lifetimes.family import law_of
from reprotables.targets import as_targets
from reprotables.targets.reliability import Hazard, Survival

ROOT = Path(__file__).parents[2]


class Rate(Family):
    parameters = ("rate",)

    def log_density(self, x, rate):
        return np.log(rate) - rate * x

    def log_survival(self, x, rate):
        return -rate * x


def rng(seed=0):
    return np.random.Generator(np.random.SFC64(seed))


def draw(family, truth, plan, samples, seed=0):
    with np.errstate(all="ignore"):
        return plan.draw(law_of(as_family(family), truth), samples, rng(seed))


class Found(dict):
    """Estimates, with the targets of one method and field stacked in order."""

    def of(self, method, field="estimate"):
        rows = [values for (m, _, f), values in self.items() if (m, f) == (method, field)]
        return np.squeeze(rows)

    def share(self, method, name):
        return self[method, "", name].mean()


def estimate(estimator, family, sample, at=None, seed=1, level=0.95, plan=None):
    family = as_family(family)
    functions = [Survival(at), Hazard(at)] if at else []
    targets = as_targets(family, [*family.parameters, *functions])
    batch = Batch(family, sample, targets, level, plan=plan)
    with np.errstate(all="ignore"):
        return Found(estimator.estimate(batch, rng(seed)))


def z_of_mean(values, expected):
    """How many standard errors the mean over the last axis is from what is expected."""
    values = np.asarray(values, dtype=float)
    return (values.mean(axis=-1) - expected) / (
        values.std(axis=-1, ddof=1) / values.shape[-1] ** 0.5
    )


def z_between(first, second):
    """The same for two independent sets of values; 0 where both are one constant."""
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    error = np.sqrt(sum(x.var(axis=-1, ddof=1) / x.shape[-1] for x in (first, second)))
    return (first.mean(axis=-1) - second.mean(axis=-1)) / (error + 1e-12)


class Lomax(Family):
    """It tends to the exponential law, but declares no limit and no start."""

    parameters = ("shape", "scale")

    def log_density(self, x, shape, scale):
        return np.log(shape / scale) - (shape + 1) * np.log1p(x / scale)

    def log_survival(self, x, shape, scale):
        return -shape * np.log1p(x / scale)


def modules_of(study):
    """The globals of each module behind a bundled study's findings, by name."""
    found, waiting = {}, []
    for finding in load_study(study).findings:
        waiting += [finding.recipe, finding.tally, *finding.identities]
    while waiting:
        names = getattr(waiting.pop(), "__globals__", {})
        if study in names.get("__file__", "") and names["__name__"] not in found:
            found[names["__name__"]] = names
            waiting += names.values()
    return found
