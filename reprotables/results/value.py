"""One computed number, and the two protocols that give one."""

from dataclasses import dataclass
from math import nan

STATED, AS_RUN = "stated", "as-run"


@dataclass(frozen=True)
class Value:
    """One computed number, with all that a verdict needs to know of it.

    A recipe returns `Value(number, mcse, used, replications)` for a simulated number. The other
    fields may be left to the run.

    Args:
        value: The number. A recipe gives a coverage as a fraction.
        mcse: Its Monte Carlo standard error, which is 0 if it is not simulated.
        used: The number of replications that entered it.
        replications: The number that were run.
        paper_mcse: The error of the printed number. By default, `mcse` at the paper's replication
            count.
        flag: Why the number is ill-defined, if it is.
        median: The same measure with medians in place of means; a coverage has none.
        median_mcse: The Monte Carlo standard error of `median`.
        allowance: How far the printed number may be off besides Monte Carlo error and rounding. By
            default it is 0 for a number with an `mcse`, and otherwise 0.1% of the number, or the
            share that its finding allows.
        finding: The id of the finding whose recipe gave it.
        basis: What a recipe's number rests on: "rerun", "fitted" or "printed".
        numerical_error: Like a standard error, for what other hardware does to the value on the
            same samples.
    """

    value: float
    mcse: float = 0.0
    used: int = 1
    replications: int = 1
    paper_mcse: float | None = None
    flag: str = ""
    median: float = nan
    median_mcse: float = nan
    allowance: float | None = None
    finding: str = ""
    basis: str = ""
    numerical_error: float = nan

    @property
    def has_no_digit(self) -> bool:
        """Whether it is not finite, or so uncertain that two of its errors reach zero."""
        size = abs(self.value)
        is_finite = size < 1e308  # an infinite median is stored as that number
        return not (is_finite and (self.mcse == 0 or 2 * self.mcse < size))


Values = dict[tuple[str, str, str], Value]
"""(method, target, measure) to its value, in one design. Coverage is a fraction here."""
