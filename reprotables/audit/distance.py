"""How far a printed number is from the stated value, in a few plain bands."""

from collections import Counter
from collections.abc import Iterable
from math import isnan

from reprotables.audit.agreement import Match

BANDS = ("within error", "under 10% off", "10 to 50% off", "over 50% off", "no firm value")
WITHIN_ERROR, NEAR, OFF, FAR, NO_FIRM_VALUE = BANDS
_SHARES, _POINTS = (0.1, 0.5), (2.0, 10.0)
MEANING = (
    "The right value is that of the paper's stated method. A coverage counts in the three middle "
    f"bands when it is under {_POINTS[0]:g}, up to {_POINTS[1]:g}, or over {_POINTS[1]:g} points "
    "off. There is no firm value where the stated method is ill-defined, unless the number "
    "is far from every sensible reading of it."
)


def band(stated: Match) -> str:
    if not stated.is_gross:
        if stated.ours.flag or isnan(stated.z):
            return NO_FIRM_VALUE
        if stated.agrees:
            return WITHIN_ERROR
    near, far = _POINTS if stated.measure == "cp" else _SHARES
    return NEAR if abs(stated.gap) < near else OFF if abs(stated.gap) <= far else FAR


def count_bands(matches: Iterable[Match | None]) -> dict[str, int]:
    counts = Counter(band(match) for match in matches if match)
    return {name: counts[name] for name in BANDS}
