"""One computed number, and the two protocols that give one."""

from dataclasses import dataclass
from math import isfinite, nan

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
        return not isfinite(self.value) or not (self.mcse == 0 or 2 * self.mcse < abs(self.value))


Values = dict[tuple[str, str, str], Value]
"""(method, target, measure) to its value, in one design. Coverage is a fraction here."""
