"""How often a tail is called heavy, and how often a number in an ill-defined cell is called off.

A paper here is another seed of a study whose means are ill-defined. An honest one treats its failed
fits in one of several sensible ways.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from statistics import fmean

import numpy as np
from tabulate import tabulate

import reprotables as rt
from reprotables.estimators.estimator import Batch
from reprotables.lifetimes.family import law_of
from reprotables.measures.readings import sensible_range
from reprotables.measures.standard import STANDARD
from reprotables.measures.statistic import Replicated
from reprotables.measures.tails import is_heavy
from reprotables.numerics.arrays import Array, batch_arithmetic
from reprotables.targets import as_targets

TERMS: dict[str, Callable[[np.random.Generator, int], Array]] = {
    "chi-squared, 1 degree": lambda rng, count: rng.chisquare(1, count),
    "chi-squared, 3 degrees": lambda rng, count: rng.chisquare(3, count),
    "exponential": lambda rng, count: rng.exponential(size=count),
    "Pareto of index 2": lambda rng, count: 1 + rng.pareto(2, count),
    "the same less 1 (Lomax)": lambda rng, count: rng.pareto(2, count),
    "Student's t, 2 degrees": lambda rng, count: rng.standard_t(2, count),
}


def marked(terms: str, replications: int, designs: int) -> float:
    rng = np.random.default_rng(replications)
    return fmean(is_heavy(TERMS[terms](rng, replications)) for _ in range(designs))


class LinearHazard(rt.Family):
    parameters = ("a", "b")

    def log_survival(self, x: Array, a: Array, b: Array) -> Array:
        return -a * x - b * x**2 / 2

    def log_density(self, x: Array, a: Array, b: Array) -> Array:
        return np.log(a + b * x) + self.log_survival(x, a, b)


MODELS: dict[str, tuple[rt.Family, tuple[float, ...], rt.Plan]] = {
    "Weibull, 3 failures": (rt.as_family("weibull"), (1.5, 2), rt.TypeII(10, 3)),
    "Weibull, 5 failures": (rt.as_family("weibull"), (0.5, 2), rt.TypeII(20, 5)),
    "exponentiated exponential": (
        rt.as_family("exponentiated-exponential"), (2, 1), rt.TypeII(20, 6),
    ),
    "Nadarajah-Haghighi": (rt.as_family("nh"), (0.8, 1), rt.TypeII(40, 30)),
    "power Topp-Leone": (rt.as_family("ptl"), (2, 1), rt.TypeII(40, 30)),
    "linear hazard": (LinearHazard(), (1, 0.1), rt.TypeII(50, 40)),
}  # fmt: skip
MEASURES = [x for x in STANDARD if x.name in ("mean", "bias", "mse", "rmse", "ail", "cp")]
Fields = dict[str, Array]


def simulated(model: str, replications: int, seed: int) -> list[tuple[float, Fields, Array]]:
    """For each parameter its truth, its ML estimates and limits, and where each search stopped."""
    family, truth, plan = MODELS[model]
    rng = np.random.default_rng(seed)
    with batch_arithmetic():
        sample = plan.draw(law_of(family, truth), replications, rng)
        batch = Batch(family, sample, as_targets(family, None))
        found, stops = rt.MaximumLikelihood().estimate(batch, rng), batch.maximum().parameters()
    keys = {"estimate": "mle", "lower": "wald", "upper": "wald"}
    return [
        (value, {field: found[method, name, field] for field, method in keys.items()}, stop)
        for name, value, stop in zip(family.parameters, truth, stops, strict=True)
    ]


def runs_for(measure: rt.Measure, fields: Fields) -> Replicated:
    names = ("lower", "upper") if measure.is_of_intervals else ("estimate",)
    return Replicated({name: fields[name] for name in names})


def honest(measure: rt.Measure, truth: float, fields: Fields, stop: Array) -> dict[str, float]:
    """The printed number under each treatment of the failed fits."""
    runs = runs_for(measure, fields)
    dropped = measure.of(runs, truth)
    found = {"drops them": dropped.plain.value, "prints medians": dropped.median.value}
    stand_ins = {"counts them as 0": 0, "counts them as the truth": truth}
    if not measure.is_of_intervals:
        stand_ins["keeps where its search stopped"] = stop  # type: ignore[assignment]
    for name, value in stand_ins.items():
        filled = {field: np.where(runs.used, x, value) for field, x in runs.fields.items()}
        found[name] = measure.of(replace(runs, fields=filled), truth).plain.value
    return {name: value for name, value in found.items() if not np.isnan(value)}


def judged(model: str, replications: int, seeds: int) -> Iterator[tuple[str, bool]]:
    """Each seed is a paper for every other: what it did, and whether its number is called off."""
    by_seed = [simulated(model, replications, seed) for seed in range(seeds)]
    for by_parameter in zip(*by_seed, strict=True):
        for measure in MEASURES:
            ranges, papers = {}, [honest(measure, *each) for each in by_parameter]
            for seed, (truth, fields, _) in enumerate(by_parameter):
                runs = runs_for(measure, fields)
                if (ours := measure.of(runs, truth)).flag:
                    ranges[seed] = sensible_range(measure, runs, truth, np.zeros(1, bool))
                    if measure.name != "cp":
                        for errors in (300, 3000):
                            printed = ours.plain.value + errors * 2**0.5 * ours.plain.mcse
                            yield f"is {errors} errors too high", printed > ranges[seed][1]
            for seed, other in permutations(range(seeds), 2):
                for name, printed in papers[other].items() if seed in ranges else ():
                    yield name, not ranges[seed][0] <= printed <= ranges[seed][1]


def main() -> None:
    sizes = (200, 500, 1000, 10_000)
    rows = [[name, *(f"{marked(name, size, 2000):.1%}" for size in sizes)] for name in TERMS]
    print(tabulate(rows, ["Marked heavy-tail, of 2000 designs", *map(str, sizes)]), end="\n\n")
    seeds = int(sys.argv[1]) if sys.argv[1:] else 40
    counts: dict[str, list[bool]] = {}
    for model in MODELS:
        for replications in (300, 1000):
            with np.errstate(all="ignore"):
                for name, is_off in judged(model, replications, seeds):
                    counts.setdefault(name, []).append(is_off)
    rows = [[name, f"{sum(x)} of {len(x)}", f"{fmean(x):.3%}"] for name, x in counts.items()]
    print(tabulate(sorted(rows), ["The paper", "Cells called off", "Share"]))


if __name__ == "__main__":
    main()
