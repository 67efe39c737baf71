"""What a reader of some verdicts should be told beside them."""

import shlex
from pathlib import Path

from reprotables.audit.audit import Audit
from reprotables.audit.verdicts import INCONSISTENT, UNEXPLAINED
from reprotables.study.paper import Paper

_MOST_LISTED = 50
_MANY, _LARGE_SHARE = 3, 0.05


def caveat(audit: Audit) -> str:
    """Why the verdicts of a run that is not the study's own full one should not be quoted."""
    if audit.results.run["full"] or not audit.comparisons:
        return ""
    return (
        f"{audit.study.name}: these verdicts are provisional. Chance agreement is judged over "
        "columns, heavy tails need many replications, and recipes count only if they were run."
    )


def undeclared_text(paper: Paper) -> str:
    if not (count := len(paper.undeclared)):
        return ""
    lines = [f"  {line}" for line in paper.undeclared[:_MOST_LISTED]]
    lines += [f"  and {count - _MOST_LISTED} more"] * (count > _MOST_LISTED)
    heading = f"Warning: {count} printed, but not declared by the study, and so not compared:"
    return "\n".join([heading, *lines])


def diagnosis_hint(audit: Audit, out: Path) -> str:
    found = audit.comparisons.values()
    count = sum(
        c.verdict == UNEXPLAINED or (c.verdict == INCONSISTENT and not c.findings) for c in found
    )
    if count < max(_MANY, _LARGE_SHARE * len(found)):
        return ""
    where = "" if out == Path("outputs") else f" --out {shlex.quote(str(out))}"
    command = f"reprotables diagnose {audit.study.name}{where}"
    return f"{count} numbers have no explanation. To try known mistakes on them: {command}"
