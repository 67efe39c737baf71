"""Laws that papers propose, each written as their authors would: from two formulas and no more."""

import numpy as np
from scipy import special

import reprotables as rt
from reprotables.numerics.arrays import Array, Real

from battery.listed import Subject, shape_and_rate, shape_and_scale


class RateWeibull(rt.Family):
    parameters = ("shape", "rate")

    def log_survival(self, x: Real, shape: Real, rate: Real) -> Array:
        return -rate * x**shape

    def log_density(self, x: Real, shape: Real, rate: Real) -> Array:
        return np.log(shape * rate) + (shape - 1) * np.log(x) - rate * x**shape


class Lomax(rt.Family):
    parameters = ("shape", "scale")

    def log_survival(self, x: Real, shape: Real, scale: Real) -> Array:
        return -shape * np.log1p(x / scale)

    def log_density(self, x: Real, shape: Real, scale: Real) -> Array:
        return np.log(shape / scale) - (shape + 1) * np.log1p(x / scale)


class Gompertz(rt.Family):
    parameters = ("level", "rate")

    def log_survival(self, x: Real, level: Real, rate: Real) -> Array:
        return -level * np.expm1(rate * x)

    def log_density(self, x: Real, level: Real, rate: Real) -> Array:
        return np.log(level * rate) + rate * x + self.log_survival(x, level, rate)


class Chen(rt.Family):
    parameters = ("level", "shape")

    def log_survival(self, x: Real, level: Real, shape: Real) -> Array:
        return -level * np.expm1(x**shape)

    def log_density(self, x: Real, level: Real, shape: Real) -> Array:
        log_hazard = np.log(level * shape) + (shape - 1) * np.log(x) + x**shape
        return log_hazard + self.log_survival(x, level, shape)


class Kumaraswamy(rt.Family):
    parameters = ("a", "b")
    longest_life = 1.0

    def log_survival(self, x: Real, a: Real, b: Real) -> Array:
        return b * np.log1p(-(x**a))

    def log_density(self, x: Real, a: Real, b: Real) -> Array:
        return np.log(a * b) + (a - 1) * np.log(x) + (b - 1) * np.log1p(-(x**a))


class BirnbaumSaunders(rt.Family):
    parameters = ("shape", "scale")

    def log_survival(self, x: Real, shape: Real, scale: Real) -> Array:
        return special.log_ndtr((np.sqrt(scale / x) - np.sqrt(x / scale)) / shape)

    def log_density(self, x: Real, shape: Real, scale: Real) -> Array:
        root = np.sqrt(x / scale)
        slope = (root + 1 / root) / (2 * shape * x)
        return np.log(slope / (2 * np.pi) ** 0.5) - ((root - 1 / root) / shape) ** 2 / 2


class PowerLindley(rt.Family):
    parameters = ("shape", "theta")

    def log_survival(self, x: Real, shape: Real, theta: Real) -> Array:
        return np.log1p(theta * x**shape / (theta + 1)) - theta * x**shape

    def log_density(self, x: Real, shape: Real, theta: Real) -> Array:
        level = np.log(shape * theta**2 / (theta + 1))
        return level + np.log1p(x**shape) + (shape - 1) * np.log(x) - theta * x**shape


class FlexibleWeibull(rt.Family):
    parameters = ("a", "b")

    def log_survival(self, x: Real, a: Real, b: Real) -> Array:
        return -np.exp(a * x - b / x)

    def log_density(self, x: Real, a: Real, b: Real) -> Array:
        return np.log(a + b / x**2) + a * x - b / x + self.log_survival(x, a, b)


class LinearHazard(rt.Family):
    parameters = ("a", "b")

    def log_survival(self, x: Real, a: Real, b: Real) -> Array:
        return -a * x - b * x**2 / 2

    def log_density(self, x: Real, a: Real, b: Real) -> Array:
        return np.log(a + b * x) + self.log_survival(x, a, b)


class TransmutedRayleigh(rt.Family):
    parameters = ("weight", "scale")
    ranges = {"weight": "[-1, 1]"}  # noqa: RUF012

    def log_survival(self, x: Real, weight: Real, scale: Real) -> Array:
        hazard = (x / scale) ** 2
        return np.log(1 - weight + weight * np.exp(-hazard)) - hazard

    def log_density(self, x: Real, weight: Real, scale: Real) -> Array:
        hazard = (x / scale) ** 2
        return np.log(2 * hazard / x * (1 - weight + 2 * weight * np.exp(-hazard))) - hazard


class BurrXII(rt.Family):
    parameters = ("c", "k", "scale")

    def log_survival(self, x: Real, c: Real, k: Real, scale: Real) -> Array:
        return -k * np.logaddexp(0, c * np.log(x / scale))

    def log_density(self, x: Real, c: Real, k: Real, scale: Real) -> Array:
        z = c * np.log(x / scale)
        return np.log(c * k / x) + z - (k + 1) * np.logaddexp(0, z)


class MarshallOlkinWeibull(rt.Family):
    parameters = ("shape", "tilt", "scale")

    def log_survival(self, x: Real, shape: Real, tilt: Real, scale: Real) -> Array:
        t = (x / scale) ** shape
        return np.log(tilt) - t - np.log(tilt * np.exp(-t) - np.expm1(-t))

    def log_density(self, x: Real, shape: Real, tilt: Real, scale: Real) -> Array:
        t = (x / scale) ** shape
        return np.log(tilt * shape * t / x) - t - 2 * np.log(tilt * np.exp(-t) - np.expm1(-t))


class ModifiedWeibull(rt.Family):
    parameters = ("level", "shape", "rate")

    def log_survival(self, x: Real, level: Real, shape: Real, rate: Real) -> Array:
        return -level * x**shape * np.exp(rate * x)

    def log_density(self, x: Real, level: Real, shape: Real, rate: Real) -> Array:
        log_hazard = np.log(level * (shape + rate * x)) + (shape - 1) * np.log(x) + rate * x
        return log_hazard + self.log_survival(x, level, shape, rate)


class PowerGeneralisedWeibull(rt.Family):
    parameters = ("shape", "power", "scale")

    def log_survival(self, x: Real, shape: Real, power: Real, scale: Real) -> Array:
        return -np.expm1(power * np.log1p((x / scale) ** shape))

    def log_density(self, x: Real, shape: Real, power: Real, scale: Real) -> Array:
        t = (x / scale) ** shape
        log_hazard = np.log(power * shape * t / x) + (power - 1) * np.log1p(t)
        return log_hazard + self.log_survival(x, shape, power, scale)


def _scale_last(u: float, *parameters: float) -> tuple[float, ...]:
    return *parameters[:-1], parameters[-1] * u


LITERATURE = {
    subject.family.name: subject
    for subject in (
        Subject(RateWeibull(), (1.5, 0.5), lambda u, k, rate: (k, rate / u**k), ("rate",)),
        Subject(Lomax(), (3.0, 2.0), shape_and_scale),
        Subject(Gompertz(), (0.5, 1.0), shape_and_rate),
        Subject(Chen(), (0.5, 0.7)),
        Subject(Kumaraswamy(), (2.0, 3.0)),
        Subject(BirnbaumSaunders(), (0.6, 2.0), shape_and_scale),
        Subject(PowerLindley(), (1.5, 0.8)),
        Subject(FlexibleWeibull(), (0.5, 1.0), lambda u, a, b: (a / u, b * u)),
        Subject(LinearHazard(), (1.0, 0.3), lambda u, a, b: (a / u, b / u**2)),
        Subject(TransmutedRayleigh(), (0.5, 2.0), shape_and_scale),
        Subject(BurrXII(), (1.5, 2.0, 2.0), _scale_last),
        Subject(MarshallOlkinWeibull(), (1.5, 2.0, 2.0), _scale_last),
        Subject(
            ModifiedWeibull(), (0.5, 0.8, 0.3), lambda u, a, k, r: (a / u**k, k, r / u), ("level",)
        ),
        Subject(PowerGeneralisedWeibull(), (2.0, 0.5, 1.0), _scale_last),
    )
}
