"""The mistakes that a study can contain, each with a message that names it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from numbers import Real
from types import UnionType

import numpy as np

from reprotables.errors import InputError, unknown
from reprotables.files.spreadsheet import spreadsheet_text
from reprotables.inference.estimator import Batch, Estimator
from reprotables.inference.losses import Loss
from reprotables.inference.own_family import check_own_family
from reprotables.lifetimes.check import check_family, check_sample
from reprotables.lifetimes.family import Family
from reprotables.sizes import positive
from reprotables.study.cells import CRAMER_RAO, MODEL, TOTAL, Quantity, settings_of
from reprotables.study.claims import Claim
from reprotables.study.designs import Case
from reprotables.study.figures import Contour, Curves, Figure, Fitted, Trace, Trend
from reprotables.study.tables import Listing, Table

_NAME = re.compile(r"\w[\w.+-]*")
_ARGUMENT = re.compile(r"\([\w.+-]+\)$")


def without_accents(name: str) -> str:
    """Combining marks belong to their letters, though no pattern for a letter matches them."""
    return "".join(char for char in name if not unicodedata.category(char).startswith("M"))


def check_ids(kind: str, names: Sequence[str]) -> None:
    """Names become file names and spreadsheet cells, so they are plain and distinct."""
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not _NAME.fullmatch(without_accents(name)):
            raise InputError(f"name a {kind} in quotes with letters, digits, _ . + or -: {name!r}")
        if count > 1:
            raise InputError(f"the {kind} {name!r} is declared twice")


def _check_kinds(given: Iterable[object], kind: type | UnionType, wanted: str) -> None:
    for item in (item for item in given if not isinstance(item, kind)):
        raise InputError(f"not {wanted}: {item!r}")


def true_parameters(family: Family, truth: Mapping[str, float] | None) -> tuple[float, ...]:
    if not isinstance(truth, Mapping):
        example = dict.fromkeys(family.parameters, 1.0)
        raise InputError(f"a simulation needs its true parameters, as in truth={example}")
    for name, value in truth.items():
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        lowest = -inf if name in family.real else 0
        if not isinstance(value, Real) or not lowest < float(value) < inf:
            kind = "a number" if lowest else "a positive number"
            raise InputError(f"the parameter {name} must be {kind}, not {value!r}")
    if missing := [name for name in family.parameters if name not in truth]:
        raise InputError(f"no value is given for the parameter {', '.join(missing)}")
    return tuple(float(truth[name]) for name in family.parameters)


def check_cases(cases: Sequence[Case]) -> None:
    if not cases:
        raise InputError("a study needs at least one design or data set")
    for label, count in Counter(case.label for case in cases).items():
        if not re.match(r"\w+=", label):
            raise InputError(
                f"label a design or data set by its settings, as 'sample=1': {label!r}"
            )
        if count > 1:
            raise InputError(
                f"two designs are called {label!r}: name them, as Design(plan, case=2)"
            )
    for family, truth in {(case.family, case.truth): 0 for case in cases if case.truth}:
        check_family(family, truth)
    for case in cases:
        _check_kinds(case.estimators, Estimator, "an estimator, such as MaximumLikelihood()")
        for estimator in case.estimators:
            _check_kinds(getattr(estimator, "losses", ()), Loss, "a loss, such as Linex(2)")
            estimator.check(case.family)
        methods = [method for estimator in case.estimators for method in estimator.methods]
        check_ids("method", methods)
        for target in case.targets:
            check_ids(
                "target",
                [_ARGUMENT.sub("", name) if isinstance(name := target.name, str) else name],
            )
        for needed in filter(None, (estimator.needs for estimator in case.estimators)):
            names = {target.name for target in case.targets}
            if case.dataset or needed not in methods or not names >= set(case.family.parameters):
                raise InputError(
                    f"{case.label}: an elicited prior needs simulated {needed!r} estimates of "
                    "every parameter"
                )
        if case.dataset:
            check_sample(case.family, case.dataset.sample)
            for estimator in case.estimators:
                if reason := estimator.cannot_use(case.dataset.sample):
                    raise InputError(f"{case.label} has no {estimator.methods[0]}: {reason}")
            with np.errstate(all="ignore"):
                check_own_family(Batch(case.family, case.dataset.sample, case.targets))


def _offered(case: Case) -> dict[str, dict[str, tuple[str, ...]]]:
    """Method to target to the measures that the engine computes."""
    names = [target.name for target in case.targets]
    offered: dict[str, dict[str, tuple[str, ...]]] = {}
    for estimator in case.estimators:
        for method in estimator.point_methods:
            if case.dataset:
                criteria = ("loglik", "aic", "bic") if method == "mle" else ()
                offered[method] = dict.fromkeys(names, ("estimate", "se"))
                offered[method][MODEL] = ("ks", "p-value", *criteria)
            else:
                offered[method] = dict.fromkeys(names, ("mean", "bias", "abs-bias", "mse", "rmse"))
                offered[method][TOTAL] = ("bias", "rmse", "re")
        for method in estimator.interval_methods:
            lengths = ("length",) if case.dataset else ("ail", "cp")
            offered[method] = dict.fromkeys(names, ("lower", "upper", *lengths))
    if not case.dataset:
        offered[CRAMER_RAO] = dict.fromkeys(names, ("variance",))
    return offered


def check_tables(
    tables: Sequence[Table | Listing], cases: Mapping[str, Case], constants: Collection[Quantity]
) -> None:
    _check_kinds(tables, Table | Listing, "a table, such as Table(id, title, quantities)")
    check_ids("table", [table.id for table in tables])
    offered = {label: _offered(case) for label, case in cases.items()}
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
    _check_kinds(figures, Figure, "a figure, such as Trend(id, title, quantities, along)")
    check_ids("figure", [figure.id for figure in figures])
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
                    methods = [m for m in _offered(cases[label]) if m.startswith("bayes")]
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
    _check_kinds(claims, Claim, "a claim, such as Claim(text, falls(quantities, along))")
    for claim in claims:
        used = (quantity for pair in claim.pairs for quantity in pair)
        _check_tabled(f"the claim {claim.text!r}", used, tabled)
