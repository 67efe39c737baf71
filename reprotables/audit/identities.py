"""Relations that printed numbers must satisfy whatever the estimator.

Each printed number may be off by a whole unit in its last digit, since some are cut rather than
rounded. A breach therefore cannot come from printing.
"""

from collections.abc import Iterator
from functools import partial
from math import hypot, sqrt

from reprotables.audit.printed_recipes import from_printed
from reprotables.likelihood.maximise import maximise
from reprotables.likelihood.objective import Kind, Objective, objective
from reprotables.results.cells import TOTAL, Cell
from reprotables.study.findings import Identity
from reprotables.study.paper import Breach, Paper, PrintedNumber


def _with(paper: Paper, *measures: str) -> Iterator[tuple[Cell, PrintedNumber]]:
    return ((cell, number) for cell, number in paper.printed.items() if cell.measure in measures)


def least_bias(paper: Paper, cell: Cell) -> float:
    """The smallest size of bias that the printed mean beside a cell allows."""
    mean = paper.beside(cell, measure="mean")
    return max(abs(mean.value - paper.truth(cell)) - mean.unit, 0) if mean else 0.0


def error_covers_bias(paper: Paper) -> Iterator[Breach]:
    for cell, error in _with(paper, "mse", "rmse"):
        bias = least_bias(paper, cell)
        bound = bias * bias if cell.measure == "mse" else bias
        if error.high < bound:
            size = "the squared bias" if cell.measure == "mse" else "the bias"
            reason = f"{cell.measure.upper()} {error.text} is below {size}, {bound:.4g}"
            yield Breach([cell], reason, [cell._replace(measure="mean")])


def bias_is_mean_less_truth(paper: Paper) -> Iterator[Breach]:
    for cell, bias in _with(paper, "bias", "abs-bias"):
        if mean := paper.beside(cell, measure="mean"):
            implied = mean.value - paper.truth(cell)
            implied = abs(implied) if cell.measure == "abs-bias" else implied
            if abs(bias.value - implied) > bias.unit + mean.unit:
                reason = f"the bias {bias.text} is not mean - truth, {implied:.4g}"
                yield Breach([cell], reason, [cell._replace(measure="mean")])


def total_is_norm(paper: Paper) -> Iterator[Breach]:
    for cell, total in _with(paper, "bias", "rmse"):
        if cell.target != TOTAL:
            continue
        given = [cell._replace(target=name) for name in paper.cases[cell.design].family.parameters]
        parts = list(map(paper.printed.get, given))
        if None not in parts:
            implied = hypot(*(part.value for part in parts if part))
            if abs(total.value - implied) > total.unit + sum(part.unit for part in parts if part):
                reason = f"the total {total.text} is not its parts' norm, {implied:.4g}"
                yield Breach([cell], reason, given)


def length_is_upper_less_lower(paper: Paper) -> Iterator[Breach]:
    for cell, length in _with(paper, "length", "ail"):
        lower, upper = paper.beside(cell, measure="lower"), paper.beside(cell, measure="upper")
        if lower and upper:
            implied = upper.value - lower.value
            if abs(length.value - implied) > length.unit + lower.unit + upper.unit:
                cells = [cell._replace(measure=name) for name in ("lower", "upper", cell.measure)]
                yield Breach(cells, f"the length {length.text} is not upper - lower, {implied:.4g}")


ALWAYS: tuple[Identity, ...] = (
    error_covers_bias,
    bias_is_mean_less_truth,
    total_is_norm,
    length_is_upper_less_lower,
)
"""Tested on every study. The identities below need to be told which methods go together."""


def linex_side(squared_error: str, linex: str, constant: float) -> Identity:
    """By Jensen's inequality a LINEX estimate is below the mean if its constant is positive."""

    def identity(paper: Paper) -> Iterator[Breach]:
        for measure in ("mean", "estimate"):
            means = paper.by_place(squared_error, measure)
            for key, cell in paper.by_place(linex, measure).items():
                if key in means:
                    mean, tilted = paper.printed[means[key]], paper.printed[cell]
                    if tilted.low > mean.high if constant > 0 else tilted.high < mean.low:
                        reason = f"LINEX {tilted.text} is on the wrong side of the mean {mean.text}"
                        yield Breach([cell, means[key]], reason)

    return identity


def length_reaches_truth(estimate: str, interval: str) -> Identity:
    """Intervals that contain their estimates have AIL >= |bias| - sqrt(MSE (1 - CP))."""

    def identity(paper: Paper) -> Iterator[Breach]:
        errors = paper.by_place(estimate, "mse")
        for key, cell in paper.by_place(interval, "ail").items():
            if key in errors and (coverage := paper.beside(cell, measure="cp")):
                missed = 1 - coverage.low / paper.coverage_scale
                bound = least_bias(paper, errors[key]) - sqrt(
                    paper.printed[errors[key]].high * missed
                )
                if paper.printed[cell].high < bound:
                    reason = f"coverage {coverage.text} needs a length of at least {bound:.4g}"
                    given = [errors[key], errors[key]._replace(measure="mean")]
                    yield Breach([cell, cell._replace(measure="cp")], reason, given)

    return identity


def centred_on_estimate(estimate: str, interval: str, replications: int) -> Identity:
    """Mean Wald limits lie either side of the mean estimate, even if from a separate run."""

    def identity(paper: Paper) -> Iterator[Breach]:
        means = paper.by_place(estimate, "mean")
        for key, cell in paper.by_place(interval, "lower").items():
            lower, upper = paper.printed[cell], paper.beside(cell, measure="upper")
            if upper and key in means and (error := paper.beside(means[key], measure="mse")):
                mean, middle = paper.printed[means[key]], (lower.value + upper.value) / 2
                noise = 3 * sqrt(2 * max(error.high, 0) / replications)
                if abs(middle - mean.value) > noise + mean.unit + lower.unit:
                    reason = f"the limits centre on {middle:.4g}, not on the mean {mean.text}"
                    yield Breach([cell, cell._replace(measure="upper")], reason, [means[key]])

    return identity


def power_length_bound(estimate: str, interval: str) -> Identity:
    """In an exponentiated family n units hold at most n / a^2 of information on the power a.

    So 95% Wald intervals for it are on average at least 3.92 mean(a) / sqrt(n) long.
    """

    def identity(paper: Paper) -> Iterator[Breach]:
        means = paper.by_place(estimate, "mean")
        for (design, target), cell in paper.by_place(interval, "ail").items():
            case = paper.cases[design]
            if target == case.family.parameters[0] and (design, target) in means:
                bound = (
                    3.92 * paper.printed[means[design, target]].low / sqrt(int(case.settings["n"]))
                )
                if paper.printed[cell].high < bound:
                    cells = [cell._replace(measure=name) for name in ("lower", "upper", "ail")]
                    reason = f"a Wald interval here is at least {bound:.4g} long"
                    yield Breach(cells, reason, [means[design, target]])

    return identity


def reaches_maximum(method: str, kind: Kind = "likelihood", margin: float = 0.05) -> Identity:
    """Printed estimates must come within `margin` of the objective's highest value."""

    def height(target: Objective, *parameters: float) -> float:
        return float(target(target.family.to_free(parameters)[:, None, None]).item())

    def identity(paper: Paper) -> Iterator[Breach]:
        cells = [cell for cell, _ in _with(paper, "estimate") if cell.method == method]
        for design in dict.fromkeys(cell.design for cell in cells):
            case = paper.cases[design]
            assert case.dataset
            target = objective(case.family, case.dataset.sample, kind)
            if reached := from_printed(partial(height, target), paper.fit(design, method)):
                short = maximise(target).supremum.item() - reached.value
                if short > margin + 2 * (reached.allowance or 0):
                    own = [
                        c
                        for c in cells
                        if c.design == design and c.target in case.family.parameters
                    ]
                    height_name = "log-likelihood" if kind == "likelihood" else "log of spacings"
                    yield Breach(own, f"its {height_name} is {short:.3g} below the maximum")

    return identity
