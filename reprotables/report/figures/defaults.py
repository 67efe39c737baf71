"""The figures of a study that declares none."""

from reprotables.lifetimes.support import share_failing
from reprotables.results.cells import Quantity
from reprotables.study.figures import Curves, Figure, Fitted, Trend
from reprotables.study.study import Study

DESIGN = "design"
"""A trend along this has a place for each whole design."""
_MOST_CURVES = 6


def figures_of(study: Study) -> list[Figure]:
    if study.figures:
        return list(study.figures)
    tabled = dict.fromkeys(cell.quantity for cell in study.cells)
    found = [_curves(study), _errors(study, list(tabled)), _fits(study, set(tabled))]
    return [figure for figure in found if figure]


def _curves(study: Study) -> Curves | None:
    law = study.law
    simulated = (case for case in study.cases.values() if case.truth and case.family is law)
    truths = list(dict.fromkeys(case.truth for case in simulated))[:_MOST_CURVES]
    if not truths:
        return None
    until = max(float(law.quantile(0.97 * share_failing(law, truth), *truth)) for truth in truths)
    parameters = [dict(zip(law.parameters, truth, strict=True)) for truth in truths]
    return Curves("1", "Density and hazard at the true parameters", parameters, until)


def _errors(study: Study, tabled: list[Quantity]) -> Trend | None:
    errors = [q for q in tabled if q.measure == "mse"]
    if not errors:
        return None
    settings = [study.cases[design].settings for design in dict.fromkeys(q.design for q in errors)]
    names = dict.fromkeys(name for each in settings for name in each)
    varying = [name for name in names if len({each.get(name) for each in settings}) > 1]
    is_simple = len(varying) == 1 and all(varying[0] in each for each in settings)
    return Trend("2", "MSE in each design", errors, varying[0] if is_simple else DESIGN)


def _fits(study: Study, tabled: set[Quantity]) -> Fitted | None:
    methods = {
        (name, method): None
        for name, case in study.cases.items()
        for estimator in case.estimators
        for method in estimator.point_methods
        if all((name, method, p, "estimate") in tabled for p in case.family.parameters)
    }
    if not methods:
        return None
    datasets, names = (list(dict.fromkeys(column)) for column in zip(*methods, strict=True))
    return Fitted("3", "Fitted and empirical CDFs", datasets, names)
