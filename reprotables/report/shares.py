"""How often a method gives no estimate, runs to a limit law, or ends on a bound or a closed end."""

from collections import defaultdict

from reprotables.errors import listed
from reprotables.estimators.estimator import AT_END, FAILED_RESAMPLES, LIMIT
from reprotables.flags import NO_ESTIMATE, ON_BOUND, SEARCH_FAILED, UNDEFINED
from reprotables.lifetimes.family import START_ADVICE
from reprotables.measures.statistic import TOLERATED_SHARE
from reprotables.results.cells import Cell
from reprotables.results.store import Results
from reprotables.study.labels import label
from reprotables.study.study import Study
from reprotables.study.tables import Table

ESTIMATE_AT = "Estimate at "
Shares = dict[tuple[str, str], float]
"""(design, kind of failure) to the share of samples, where it is not 0."""


def failure_shares(table: Table, results: Results) -> dict[str, Shares]:
    """By method. A sample has no estimate if it lacks one for any of the table's targets."""
    found: dict[str, Shares] = defaultdict(dict)
    tabled = set()
    for cell in table.cells:
        if (value := results.stated.get(cell)) and value.flag != UNDEFINED:
            tabled.add((cell.design, cell.method))
            shares, key = found[cell.method], (cell.design, "No estimate")
            # Relative efficiency also loses the samples in which its reference method fails, and a
            # standard error can be missing from an estimate.
            failed = results.evidence.get((cell.design, cell.method, "", SEARCH_FAILED), 0)
            lacking = value.replications - value.used - round(failed * value.replications)
            if lacking > 0 and cell.measure not in ("re", "mean-se"):
                shares[key] = max(shares.get(key, 0), lacking / value.replications)
    for (design, method, _, name), share in results.evidence.items():
        if share and (design, method) in tabled:
            if name == ON_BOUND:
                found[method][design, "On a bound"] = share
            elif name == SEARCH_FAILED:
                found[method][design, "Search failed"] = share
            elif name == FAILED_RESAMPLES:
                found[method][design, "Resamples without an estimate"] = share
            elif name.startswith(AT_END):
                found[method][design, ESTIMATE_AT + name.removeprefix(AT_END)] = share
            elif name.startswith(LIMIT):
                law = name.removeprefix(LIMIT)
                found[method][design, f"{law[:1].upper()}{law[1:]} limit"] = share
    return {method: shares for method, shares in found.items() if shares}


def merged_shares(study: Study, table: Table, results: Results) -> dict[Cell, float]:
    """A full grid of designs by failures, in which methods that fail alike share their columns."""
    by_method = failure_shares(table, results)
    affected = {design for shares in by_method.values() for design, _ in shares}
    designs = dict.fromkeys(q.design for q in table.quantities if q.design in affected)
    columns = {}
    for shares in by_method.values():
        alike = (label(study, method) for method, other in by_method.items() if other == shares)
        columns[", ".join(alike)] = shares
    return {
        Cell("", design, methods, "", kind): shares.get((design, kind), 0.0)
        for design in designs
        for methods, shares in columns.items()
        for kind in dict.fromkeys(kind for _, kind in shares)
    }


def search_warning(results: Results) -> str:
    """Empty unless the search failed often enough to matter."""
    shares = {
        key[0]: x
        for key, x in results.evidence.items()
        if key[-1] == SEARCH_FAILED and x > TOLERATED_SHARE
    }
    if not shares:
        return ""
    worst = max(shares, key=shares.__getitem__)
    return (
        f"Warning: the search for a maximum failed in {percent(shares[worst])}% of the samples of "
        f"{worst}, though they may have one. {START_ADVICE}."
    )


def empty_warning(study: Study, results: Results) -> str:
    """Empty unless some method gave no estimate of a target in any simulated sample."""
    usable: dict[str, bool] = defaultdict(bool)
    for cell, value in results.stated.items():
        if value.flag != UNDEFINED and (case := study.cases.get(cell.design)) and case.plan:
            usable[f"{cell.method} of {cell.target}"] |= value.flag != NO_ESTIMATE or value.used > 0
    empty = [name for name, is_usable in usable.items() if not is_usable]
    return f"Warning: no sample gave an estimate for {listed(empty)}." if empty else ""


def percent(share: float) -> str:
    """Only none reads 0, and only all reads 100."""
    if share in (0, 1):
        return f"{100 * share:.0f}"
    text = f"{100 * share:.1f}"
    return {"0.0": "<0.1", "100.0": ">99.9"}.get(text, text)
