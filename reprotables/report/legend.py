"""What each verdict and basis means, in the words that every overview uses."""

from typing import NamedTuple

from reprotables.audit import verdicts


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
        "✕", "#d55e00", "X", "It contradicts other printed numbers or an exact bound."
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
    "rerun": "The recipe was rerun, with nothing adjusted to fit.",
    "loose": "The tolerance is wide, as for a number that is a single draw.",
    "fitted": "The recipe has constants, rows or data chosen to fit the printed numbers.",
    "printed": "The recipe starts from other printed numbers.",
}
AGREEMENT = (
    f"A number agrees with a rerun when |z| ≤ {verdicts.LIMIT:g}, where z is their difference in "
    "units of the Monte Carlo error of both, with an allowance for rounding. A simulated number "
    "gets credit only if most of its column agrees too, so that luck does not count."
)
