"""Stored results: results.csv, evidence.csv and run.json, from which everything else is made."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isnan, nan
from pathlib import Path
from typing import Any

from reprotables.errors import InputError
from reprotables.flags import IMPROPER
from reprotables.results.cells import Cell
from reprotables.results.value import AS_RUN, STATED, Value

FORMAT_VERSION = 2
_FIRST_COLUMNS = (
    *("value", "mcse", "robust", "used", "replications"),
    *("robust_mcse", "paper_mcse", "allowance", "flag", "finding", "basis"),
)
_VALUE_COLUMNS = {
    1: _FIRST_COLUMNS,
    2: (*_FIRST_COLUMNS, "median", "median_mcse", "numerical_error"),
}
RESULT_COLUMNS = (*Cell._fields, "protocol", *_VALUE_COLUMNS[FORMAT_VERSION])
EVIDENCE_COLUMNS = ("design", "method", "target", "name", "value")
_COUNTS, _WORDS = ("used", "replications"), ("flag", "finding", "basis")
_RUN_FIELDS = {
    **{"seed": int, "replications": int, "full": bool, "protocol": str},
    **{"tables": list, "designs": list},
}
_OPTIONAL_RUN_FIELDS = {
    **{"study_file": str, "generator_check": float, "binomial_check": float},
    **{"versions": dict, "sources": dict, "files": dict},
}


@dataclass
class Results:
    """Of a whole run, or of one design."""

    stated: dict[Cell, Value] = field(default_factory=dict)
    as_run: dict[Cell, Value] = field(default_factory=dict)
    evidence: dict[tuple[str, str, str, str], float] = field(default_factory=dict)
    """(design, method, target, name) to a diagnostic; the target is "" for a whole fit."""
    run: dict[str, Any] = field(default_factory=dict)

    def of(self, protocol: str) -> dict[Cell, Value]:
        return self.stated if protocol == STATED else self.as_run

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """The rows of results.csv."""
        for protocol in (STATED, AS_RUN):
            for cell, value in self.of(protocol).items():
                fields = vars(value) | _robust(cell, value)
                yield (*cell, protocol, *(fields[name] for name in _VALUE_COLUMNS[FORMAT_VERSION]))

    def files(self, folder: Path) -> dict[Path, str]:
        evidence = ((*key, x) for key, x in self.evidence.items() if not isnan(x))
        return {
            folder / "results.csv": csv_text(RESULT_COLUMNS, self.rows()),
            folder / "evidence.csv": csv_text(EVIDENCE_COLUMNS, evidence),
            folder / "run.json": json.dumps(self.run, indent=2) + "\n",
        }

    def as_stored(self) -> "Results":
        """The results with the digits that their files keep."""

        def rounded(value: Value) -> Value:
            fields = vars(value).items()
            kept: Any = {name: float(_text(x) or nan) for name, x in fields if isinstance(x, float)}
            return replace(value, **kept)

        stated, as_run = ({c: rounded(v) for c, v in self.of(p).items()} for p in (STATED, AS_RUN))
        evidence = {key: float(_text(x)) for key, x in self.evidence.items() if not isnan(x)}
        return Results(stated, as_run, evidence, self.run)


def _robust(cell: Cell, value: Value) -> dict[str, float]:
    """Two columns that repeat others, for ill-defined cells only. Format 1 had no other medians."""
    if not value.flag:
        return {"robust": nan, "robust_mcse": nan}
    if _robust_is_plain(cell, value.flag):
        return {"robust": value.value, "robust_mcse": value.mcse}
    return {"robust": value.median, "robust_mcse": value.median_mcse}


def _robust_is_plain(cell: Cell, flag: str) -> bool:
    return flag == IMPROPER or cell.measure == "cp"


def _text(entry: Any) -> Any:
    return ("" if isnan(entry) else f"{entry + 0.0:.10g}") if isinstance(entry, float) else entry


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([header, *(map(_text, row) for row in rows)])
    return buffer.getvalue()


def read_csv(path: Path, columns: Sequence[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """The rows of a file that a run wrote, each with its place for an error message."""
    try:
        text = path.read_text("utf-8-sig")
        reader = csv.DictReader(io.StringIO(text))
        rows = list(reader)
    except FileNotFoundError:
        raise InputError(f"{path} is missing: run the study again") from None
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path} is damaged ({error}): run the study again") from None
    if missing := [name for name in columns if name not in (reader.fieldnames or ())]:
        raise InputError(f"{path} has no column {missing[0]!r}: run the study again")
    if not text.endswith("\n"):
        raise InputError(f"{path} is cut short: run the study again")
    for number, row in enumerate(rows, start=2):
        if None in row or None in row.values():
            raise InputError(f"{path}, row {number} is damaged: run the study again")
        yield f"{path}, row {number}", row


def read_number(place: str, text: str) -> float:
    try:
        return float(text) if text else nan
    except ValueError:
        raise InputError(f"{place}: {text!r} is not a number") from None


def read_run(folder: Path) -> dict[str, Any]:
    path = folder / "run.json"
    if not path.is_file():
        raise InputError(
            f"there are no results in {folder}: run `reprotables run {folder.name}` first, "
            "or name their folder with --out"
        )
    try:
        run = dict(json.loads(path.read_text("utf-8-sig")))
        newer = run["format_version"] > FORMAT_VERSION
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path} is damaged: run the study again") from None
    if newer:
        raise InputError(
            f"{folder} holds results in format version {run['format_version']}, from a newer "
            f"reprotables. This one reads up to version {FORMAT_VERSION}: upgrade it"
        )
    if run["format_version"] not in _VALUE_COLUMNS:
        raise InputError(f"{path} is damaged at 'format_version': run the study again")
    for name, kind in (_RUN_FIELDS | _OPTIONAL_RUN_FIELDS).items():
        if not isinstance(run.get(name, kind() if name in _OPTIONAL_RUN_FIELDS else None), kind):
            raise InputError(f"{path} is damaged at {name!r}: run the study again")
    if run["protocol"] not in (STATED, AS_RUN, "both"):
        raise InputError(f"{path} is damaged at 'protocol': run the study again")
    return run


def load_results(folder: Path) -> Results:
    results = Results(run=read_run(folder))
    columns = _VALUE_COLUMNS[results.run["format_version"]]
    for place, row in read_csv(folder / "results.csv", (*Cell._fields, "protocol", *columns)):
        cell = Cell(*(row[name] for name in Cell._fields))
        fields: dict[str, Any] = {
            name: row[name] if name in _WORDS else read_number(place, row[name]) for name in columns
        }
        robust = fields.pop("robust"), fields.pop("robust_mcse")
        if "median" not in fields and not _robust_is_plain(cell, row["flag"]):
            fields["median"], fields["median_mcse"] = robust
        counted = 0 <= fields["used"] < inf and 1 <= fields["replications"] < inf
        if row["protocol"] not in (STATED, AS_RUN) or not counted:
            raise InputError(f"{place} is damaged: run the study again")
        fields |= {name: int(fields[name]) for name in _COUNTS}
        results.of(row["protocol"])[cell] = Value(**fields)
    for place, row in read_csv(folder / "evidence.csv", EVIDENCE_COLUMNS):
        key = (row["design"], row["method"], row["target"], row["name"])
        results.evidence[key] = read_number(place, row["value"])
    return results
