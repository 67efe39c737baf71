"""Tables as LaTeX documents."""

from collections.abc import Sequence

from reprotables.report.sheet import Sheet, caption
from reprotables.study.tables import Listing


def as_latex(tables: Sequence[Sheet | Listing]) -> str:
    return "".join(map(caption, tables))
