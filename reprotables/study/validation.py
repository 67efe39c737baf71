"""Checks that a study's tables, figures, claims and findings speak of numbers that it has."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from reprotables.doors import check_kinds
from reprotables.errors import InputError, unknown
from reprotables.estimators.bayes import Bayes
from reprotables.files.spreadsheet import spreadsheet_text
from reprotables.lifetimes.family import Family
from reprotables.measures.measure import Measure
from reprotables.measures.of_plan import CRITERIA
from reprotables.results.cells import CRAMER_RAO, MODEL, PLAN, TOTAL, Cell, Quantity, settings_of
from reprotables.sizes import positive
from reprotables.study.claims import Claim
from reprotables.study.designs import Case
from reprotables.study.figures import Contour, Curves, Figure, Fitted, Trace, Trend
from reprotables.study.findings import Finding
from reprotables.study.names import check_file_names, check_ids
from reprotables.study.tables import Listing, Table
from reprotables.study.trials import true_parameters


def _offered(case: Case, measures: Sequence[Measure]) -> dict[str, dict[str, tuple[str, ...]]]:
    """Method to target to the measures that the engine computes."""
    names = [target.name for target in case.targets]
    points = tuple(measure.name for measure in measures if not measure.is_of_intervals)
    intervals = tuple(measure.name for measure in measures if measure.is_of_intervals)
    offered: dict[str, dict[str, tuple[str, ...]]] = {}
    for estimator in case.estimators:
        for method in estimator.point_methods:
            if case.dataset:
                criteria = ("loglik", "aic", "bic") if method == "mle" else ()
                offered[method] = dict.fromkeys(names, ("estimate", "se"))
                offered[method][MODEL] = ("ks", "p-value", *criteria)
            else:
                offered[method] = dict.fromkeys(names, points)
                offered[method][TOTAL] = ("bias", "rmse", "re")
        for method in estimator.interval_methods:
            limits = ("lower", "upper", "length") if case.dataset else intervals
            offered[method] = dict.fromkeys(names, limits)
    if not case.dataset:
        offered[CRAMER_RAO] = dict.fromkeys(names, ("variance",))
        offered.setdefault(PLAN, {})[MODEL] = CRITERIA
    return offered


def check_tables(
    tables: Sequence[Table | Listing],
    cases: Mapping[str, Case],
    constants: Collection[Quantity],
    measures: Sequence[Measure],
) -> None:
    check_kinds(tables, Table | Listing, "a table, such as Table(id, title, quantities)")
    check_ids("table", ids := [table.id for table in tables])
    check_file_names("table", ids, ("", "-as-run", "-medians"))
    offered = {label: _offered(case, measures) for label, case in cases.items()}
    for table in (table for table in tables if isinstance(table, Table)):
        where = f"in table {table.id}"
        for quantity in (q for q in table.quantities if q in constants):
            if any(spreadsheet_text(name) != name for name in quantity):
                raise InputError(f"{where}, a name begins like a formula: {','.join(quantity)}")
        for quantity in (q for q in table.quantities if q not in constants):
            choices: Collection[str] = offered
            for kind, name in zip(Quantity._fields, quantity, strict=True):
                if name not in choices:
                    raise unknown(f"{kind} {where}:", name, choices)
                choices = choices[name] if isinstance(choices, dict) else ()
        shown = [*table.row_dimensions, *table.columns]
        _check_dimensions(where, shown, table.quantities)


def _check_dimensions(where: str, shown: Sequence[str], among: Sequence[Quantity]) -> None:
    dimensions = [quantity.dimensions() for quantity in among]
    known = {name: 0 for found in dimensions for name in found}
    for name in shown:
        if name not in known:
            raise unknown(f"dimension {where}:", name, known)
    places = {tuple(found.get(name) for name in shown) for found in dimensions}
    if len(places) < len(among):
        raise InputError(f"{where}, two numbers fall in one place: {shown} do not tell them apart")


def _check_tabled(where: str, wanted: Iterable[Quantity], tabled: Collection[Quantity]) -> None:
    for quantity in wanted:
        if quantity not in tabled:
            raise InputError(f"{where} uses {','.join(quantity)}, which no table holds")


def check_figures(
    figures: Sequence[Figure], family: Family, cases: Mapping[str, Case], tabled: set[Quantity]
) -> None:
    check_kinds(figures, Figure, "a figure, such as Trend(id, title, quantities, along)")
    check_ids("figure", ids := [figure.id for figure in figures])
    check_file_names("figure", ids)
    datasets = [label for label, case in cases.items() if case.dataset]
    for figure in figures:
        where = f"figure {figure.id}"
        match figure:
            case Curves():
                positive(f"until, in {where},", figure.until)
                for parameters in figure.parameters:
                    true_parameters(family, parameters)
            case Trend():
                _check_tabled(where, figure.quantities, tabled)
                shown = [figure.along, *figure.lines, *figure.panels]
                _check_dimensions(f"in {where}", shown, figure.quantities)
                if any(figure.along not in settings_of(q.design) for q in figure.quantities):
                    raise InputError(f"{where} runs along {figure.along!r}, which a design lacks")
            case Trace():
                for label in figure.designs:
                    if label not in cases:
                        raise unknown(f"design in {where}:", label, cases)
                    methods = [
                        m
                        for e in cases[label].estimators
                        if isinstance(e, Bayes)
                        for m in e.point_methods
                    ]
                    if figure.method not in methods:
                        raise unknown(f"Bayes method in {where}:", figure.method, methods)
            case Fitted() | Contour():
                for label in figure.datasets if isinstance(figure, Fitted) else [figure.dataset]:
                    if label not in datasets:
                        raise unknown(f"data set in {where}:", label, datasets)
                    names = cases[label].family.parameters
                    if isinstance(figure, Fitted):
                        wanted = [(label, m, n, "estimate") for m in figure.methods for n in names]
                        _check_tabled(where, map(Quantity._make, wanted), tabled)
                    elif strangers := set(figure.parameters) - set(names):
                        raise unknown(f"parameter in {where}:", strangers.pop(), names)


def check_claims(claims: Sequence[Claim], tabled: set[Quantity]) -> None:
    check_kinds(claims, Claim, "a claim, such as Claim(text, falls(quantities, along))")
    for claim in claims:
        used = (quantity for pair in claim.pairs for quantity in pair)
        _check_tabled(f"the claim {claim.text!r}", used, tabled)


def check_findings(
    findings: Sequence[Finding], cases: Mapping[str, Case], cells: Sequence[Cell]
) -> None:
    check_kinds(findings, Finding, "a finding, such as Finding(id, title, text, Where(...))")
    check_ids("finding", [finding.id for finding in findings])
    known = {*Cell._fields, *(name for cell in cells for name in settings_of(cell.design))}
    for finding in findings:
        for name in (name for name in finding.cells.wanted if name not in known):
            raise unknown(f"keyword of Where in {finding.id}:", name, sorted(known))
        if not any(map(finding.cells, cells)):
            raise InputError(f"the finding {finding.id} selects no cell of any table")
        finding.check(cases, cells)
