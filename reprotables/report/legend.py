"""What each verdict and basis means, in the words that every overview uses."""

from typing import NamedTuple

from reprotables.audit import claims, verdicts
from reprotables.audit.agreement import LIMIT, LOOSE, LOOSE_POINTS


class Legend(NamedTuple):
    symbol: str
    colour: str
    marker: str
    meaning: str


LEGEND = {
    verdicts.REPRODUCED: Legend(
        "✓", "#009e73", "o", "The paper's stated method gives this number."
    ),
    verdicts.RECONSTRUCTED: Legend(
        "◆",
        "#0072b2",
        "D",
        "Another calculation, inferred from the numbers, gives it. It is not a result of the "
        "stated method.",
    ),
    verdicts.INCONSISTENT: Legend(
        "✕", "#d55e00", "X", "It contradicts other printed numbers or a bound."
    ),
    verdicts.UNSTABLE: Legend(
        "▲",
        "#e69f00",
        "^",
        "The stated method has no well-defined value here: estimates are missing, heavy-tailed, "
        "or set by a bound or prior that had to be supplied.",
    ),
    verdicts.UNEXPLAINED: Legend("?", "#767676", "s", "None of these accounts for it."),
}
BASES = {
    "exact": "The recipe gives every printed digit, with no Monte Carlo allowance.",
    "rerun": "The recipe agrees within a narrow tolerance, and nothing fitted affects the number.",
    "loose": f"The tolerance is over {LOOSE:.0%} ({LOOSE_POINTS:g} points for a coverage), so the "
    "match says little.",
    "fitted": "The number depends on constants, rows or data chosen to fit the printed numbers.",
    "printed": "The recipe starts from other printed numbers.",
}
AGREEMENT = (
    f"A number agrees with a rerun when |z| ≤ {LIMIT:g}, where z is their difference in "
    "units of the Monte Carlo error of both, with an allowance for rounding. A simulated number "
    "gets credit only if its column as a whole agrees too, so that luck does not count."
)
ANSWERS = {
    claims.HOLDS: "Some comparisons clearly support it, and no more contradict it than luck would.",
    claims.FAILS: "Some comparisons clearly contradict it, and no more support it than luck would.",
    claims.MIXED: "Some comparisons clearly support it, and others clearly contradict it.",
    claims.UNKNOWN: "Too few comparisons are clear, or most of its cells have no firm value.",
}
MCSE = (
    "MCSE is the Monte Carlo standard error: how much a simulated value would vary between runs "
    "with other random numbers."
)
