"""One computed number, and the two protocols that give one."""

from dataclasses import dataclass
from math import nan

STATED, AS_RUN = "stated", "as-run"


@dataclass(frozen=True)
class Value:
    """One computed number, with all that a verdict needs to know of it."""

    value: float
    mcse: float = 0.0
    used: int = 1
    replications: int = 1
    paper_mcse: float | None = None
    """The error of the printed number. By default, `mcse` at the paper's replication count."""
    flag: str = ""
    """Why the number is ill-defined, if it is."""
    median: float = nan
    """The same measure with medians in place of means; a coverage has none."""
    median_mcse: float = nan
    allowance: float | None = None
    finding: str = ""
    basis: str = ""
    numerical_error: float = nan
    """Like a standard error, for what other hardware does to the value on the same samples."""

    @property
    def has_no_digit(self) -> bool:
        """Whether it is not finite, or so uncertain that two of its errors reach zero."""
        size = abs(self.value)
        is_finite = size < 1e308  # an infinite median is stored as that number
        return not (is_finite and (self.mcse == 0 or 2 * self.mcse < size))


Values = dict[tuple[str, str, str], Value]
"""(method, target, measure) to its value, in one design. Coverage is a fraction here."""
