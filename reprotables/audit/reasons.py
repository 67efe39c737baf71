"""Why a printed number got no credit, in words."""

from math import isnan

from reprotables.audit.agreement import Match
from reprotables.flags import (
    IMPROPER,
    NO_ESTIMATE,
    NOT_FINITE,
    ON_BOUND,
    SEARCH_FAILED,
    SLOW_MIXING,
    UNDEFINED,
)

_NO_VALUE = {
    ON_BOUND: "the value rests on a bound that had to be supplied",
    IMPROPER: "the posterior is improper",
    SEARCH_FAILED: "our search for the estimate often failed: give the family a start()",
    SLOW_MIXING: "our chains mix too slowly: give them more draws, or use quadrature",
    NOT_FINITE: "the value is infinite",
    UNDEFINED: "the measure is not defined here",
}


def outcome(match: Match, doubt: str = "") -> str:
    if isnan(match.z):
        return "cannot be compared"
    if match.agrees:
        return f"agrees, but {doubt}" if doubt else "agrees"
    if not match.ours.mcse:
        return "differs by more than rounding"
    size = abs(match.z)
    return (
        f"misses by {size:{'.1f' if size < 10 else '.0f' if size < 1e6 else '.0e'}} standard errors"
    )


def instability(match: Match) -> str:
    value = match.ours
    if match.is_gross:
        lowest, highest = match.readings
        limit = f"over {highest:.3g}" if match.printed.value > highest else f"under {lowest:.3g}"
        return f"far off: the value is ill-defined, but no sensible reading puts it {limit}"
    if value.flag in _NO_VALUE:
        return _NO_VALUE[value.flag]
    if value.flag != NO_ESTIMATE:
        return f"noisy, and {outcome(match)} (a heavy tail)"
    if not value.used:
        return "the estimate does not exist"
    lacking = f"{1 - value.used / value.replications:.0%} of samples have none"
    if 2 * value.used < value.replications:
        return f"the estimate usually does not exist ({lacking})"
    return f"noisy, and {outcome(match)} ({lacking.replace('none', 'no estimate')})"
