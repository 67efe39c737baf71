"""One printed number beside one of ours: how far apart they are, and how far they may be."""

from dataclasses import dataclass
from functools import cached_property
from math import copysign, hypot, inf, isfinite, nan, sqrt

from reprotables.results.value import Value
from reprotables.study.paper import PrintedNumber

LIMIT = 3.0
LOOSE, LOOSE_POINTS = 0.25, 5.0
"""A match says little if its tolerance is wider than this share, or these points of coverage."""


@dataclass(frozen=True)
class Match:
    measure: str
    printed: PrintedNumber
    ours: Value
    coverage_scale: float = 100.0
    readings: tuple[float, float] = (-inf, inf)
    """If ours is ill-defined, the range in which any sensible reading of it lies."""

    @property
    def is_gross(self) -> bool:
        """Whether the printed number is off, however our ill-defined value is read."""
        return self.printed.high < self.readings[0] or self.printed.low > self.readings[1]

    @cached_property
    def z(self) -> float:
        """printed - ours, in thirds of the tolerance: the two agree exactly when |z| <= 3."""
        return self._z_at(self.printed.value)

    @property
    def agrees(self) -> bool:
        return abs(self.z) <= LIMIT

    @property
    def has_every_digit(self) -> bool:
        """Whether ours, rounded, is what is printed."""
        return abs(self.printed.value - self.ours.value) <= self._rounding

    @property
    def is_exact(self) -> bool:
        return self.has_every_digit and not (self.ours.mcse or self.ours.paper_mcse)

    @property
    def is_loose(self) -> bool:
        return self.tolerance > (LOOSE_POINTS if self.measure == "cp" else LOOSE)

    @property
    def gap(self) -> float:
        """(printed - ours) / |ours|; in points for a coverage."""
        return self._as_gap(self.printed.value - self.ours.value)

    @cached_property
    def tolerance(self) -> float:
        """The size of the largest gap that agrees, on the printed number's side of ours."""
        if not isfinite(self.z):
            return nan
        side, inside = copysign(1, self.z), 0.0
        outside = LIMIT * self._error_at(self.ours.value) + self._slack
        if self._is_pooled:
            while abs(self._z_at(self.ours.value + side * outside)) <= LIMIT:
                inside, outside = outside, 2 * outside
            for _ in range(30):
                middle = (inside + outside) / 2
                if abs(self._z_at(self.ours.value + side * middle)) <= LIMIT:
                    inside = middle
                else:
                    outside = middle
        return self._as_gap(outside)

    def _as_gap(self, difference: float) -> float:
        if self.measure == "cp":
            return difference * 100 / self.coverage_scale
        if not self.ours.value:
            return copysign(inf, difference) if difference else 0.0
        return difference / abs(self.ours.value)

    @property
    def _rounding(self) -> float:
        return self.printed.unit / 2 * (1 + 1e-9)

    @property
    def _slack(self) -> float:
        return self._rounding + (self.ours.allowance or 0)

    @property
    def error(self) -> float:
        """The unit in which z is measured."""
        return self._error_at(self.printed.value) + self._slack / LIMIT

    def _z_at(self, printed: float) -> float:
        error = self._error_at(printed) if isfinite(self.ours.value) else nan
        return (printed - self.ours.value) / (error + self._slack / LIMIT) if error < inf else nan

    @property
    def _is_pooled(self) -> bool:
        """The error of these measures follows from their size. A recipe's need not."""
        ours = self.ours
        if ours.finding or not ours.mcse or not ours.paper_mcse:
            return False
        return self.measure == "cp" or (self.measure in ("mse", "rmse") and not ours.flag)

    def _error_at(self, printed: float) -> float:
        """The error of the difference, were both runs after the same true value.

        A run with a low MSE or a high coverage also reports too small an error for it. So the
        error is taken at a size between the two, weighted by their precision.
        """
        ours = self.ours
        error = hypot(ours.mcse, ours.paper_mcse or 0)
        if not self._is_pooled:
            return error
        weight = (ours.mcse / error) ** 2
        if self.measure != "cp":
            return float(error * (max(printed, self._rounding) / ours.value) ** weight)
        own, least = ours.value / self.coverage_scale, 1 / max(ours.used, 4)
        pooled = own + weight * (printed / self.coverage_scale - own)
        return error * sqrt(max(pooled * (1 - pooled), least) / max(own * (1 - own), least))
