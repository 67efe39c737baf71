"""A small made-up paper with stored results, in which everything agrees until it is changed."""

import reprotables as rt
from reprotables.audit.audit import Audit
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.results.value import Value
from reprotables.study.paper import Paper, PrintedNumber

SIZES = (10, 20, 30, 40, 50)
DESIGNS = [rt.Complete(n) for n in SIZES]
LABELS = [f"n={n}" for n in SIZES]
RUN = {"protocol": "both", "tables": [], "designs": [], "seed": 1, "replications": 1000}
TRUE = {"mean": 1.6, "mse": 0.2, "ail": 1.0, "cp": 95.0}


def study(*findings):
    cells = rt.quantities(LABELS, "mle", ["shape", "survival"], ["mean", "mse"])
    cells += rt.quantities(LABELS, "wald", "shape", ["ail", "cp"])
    return rt.Study(
        family="weibull",
        truth={"shape": 1.5, "scale": 1},
        designs=DESIGNS,
        targets=["shape", rt.Survival(1)],
        tables=[rt.Table("1", "", cells)],
        findings=findings,
    )


def cell(n, measure, target="shape"):
    return Cell("1", f"n={n}", "wald" if measure in ("ail", "cp") else "mle", target, measure)


def column(measure, value):
    return {cell(n, measure): value for n in SIZES}


def number(value, decimals=3):
    return PrintedNumber(f"{value:.{decimals}f}", round(value, decimals), 10.0**-decimals)


def simulated(value, **fields):
    errors = {"mcse": value / 100, "paper_mcse": value / 100, "numerical_error": value / 1000}
    return Value(value, **{"used": 1000, "replications": 1000, "allowance": 0, **errors, **fields})


def audit(printed=(), stated=(), as_run=(), findings=(), **run):
    """Everything agrees, apart from the changes given."""
    declared = study(*findings)
    base = {c: 0.4 if c[3:] == ("survival", "mean") else TRUE[c.measure] for c in declared.cells}
    numbers = {c: number(x) for c, x in (base | dict(printed)).items()}
    ours = {c: simulated(x) for c, x in base.items()} | dict(stated)
    return Audit(
        declared, Results(ours, dict(as_run), {}, RUN | run), Paper(numbers, declared.cases, 100)
    )


def verdicts(found, measure, target="shape"):
    return [found.comparisons[cell(n, measure, target)].verdict for n in SIZES]
