"""The laws of every reliability text."""

import numpy as np
from scipy import special

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Family, HazardFamily, log_time_moments, mean_life
from reprotables.numerics.arrays import Array, Real


class Exponential(HazardFamily):
    name = "exponential"
    formula = "S(x) = exp(-x / scale)"
    parameters = ("scale",)

    def hazards(self, x: Real, scale: Real) -> tuple[Array, Array]:
        return 0 * x - np.log(scale), x / scale

    def _inverse(self, hazard: Real, scale: Real) -> Array:
        return np.asarray(scale * hazard)

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return (mean_life(sample),)


class Weibull(HazardFamily):
    name = "weibull"
    formula = "S(x) = exp(-(x / scale)^shape)"
    parameters = ("shape", "scale")

    def hazards(self, x: Real, shape: Real, scale: Real) -> tuple[Array, Array]:
        log_x = np.log(x)
        z = shape * (log_x - np.log(scale))
        return z + (np.log(shape) - log_x), np.exp(z)

    def _inverse(self, hazard: Real, shape: Real, scale: Real) -> Array:
        return np.asarray(scale * hazard ** (1 / shape))

    def closed_mean(self, shape: Real, scale: Real) -> Array:
        return np.asarray(scale * special.gamma(1 + 1 / shape))

    def closed_entropy(self, shape: Real, scale: Real) -> Array:
        return np.asarray(np.euler_gamma * (1 - 1 / shape) + np.log(scale / shape) + 1)

    def start(self, sample: Sample) -> tuple[Real, ...]:
        shape, last = 1 / _spread(sample), sample.times[-1]
        exposure = ((sample.failed + sample.removed) * (sample.times / last) ** shape).sum(axis=0)
        return shape, last * (exposure / sample.failures) ** (1 / shape)


class GammaFamily(Family):
    name = "gamma"
    formula = "f(x) = x^(shape - 1) exp(-x / scale) / (Gamma(shape) scale^shape)"
    parameters = ("shape", "scale")

    def log_density(self, x: Real, shape: Real, scale: Real) -> Array:
        z = x / scale
        return shape * np.log(z) - z - np.log(x) - special.gammaln(shape)

    def log_survival(self, x: Real, shape: Real, scale: Real) -> Array:
        z = x / scale
        failed, late = special.gammainc(shape, z), np.log(special.gammaincc(shape, z))
        if (underflows := late < np.log(np.finfo(late.dtype).tiny)).any():
            # So far out, three terms of Legendre's continued fraction are enough.
            gap = z + 1 - shape
            ratio = gap + (shape - 1) / (gap + 2 + 2 * (shape - 2) / (gap + 4))
            far = shape * np.log(z) - z - special.gammaln(shape) - np.log(ratio)
            late = np.where(underflows, far, late)
        return np.where(failed < 0.5, np.log1p(-np.minimum(failed, 0.5)), late)

    def quantile(self, p: Real, shape: Real, scale: Real) -> Array:
        return np.asarray(scale * special.gammaincinv(shape, p))

    def time_at_free(self, hazard: Array, free: Array) -> Array:
        """Under a tiny shape the standard quantile underflows long before the time does."""
        shape = np.exp(free[0])
        early = (np.log(-np.expm1(-hazard)) + special.gammaln(shape + 1)) / shape
        return np.where(early < -100, np.exp(early + free[1]), super().time_at_free(hazard, free))

    def closed_mean(self, shape: Real, scale: Real) -> Array:
        return np.asarray(shape * scale)

    def closed_entropy(self, shape: Real, scale: Real) -> Array:
        return np.asarray(
            shape + np.log(scale) + special.gammaln(shape) + (1 - shape) * special.digamma(shape)
        )

    def start(self, sample: Sample) -> tuple[Real, ...]:
        shape = np.maximum(_spread(sample) ** -2, 0.5)
        return shape, np.minimum(mean_life(sample), sample.times[-1]) / shape


class LogLogistic(HazardFamily):
    name = "loglogistic"
    formula = "S(x) = 1 / (1 + (x / scale)^shape)"
    parameters = ("shape", "scale")

    def hazards(self, x: Real, shape: Real, scale: Real) -> tuple[Array, Array]:
        log_x = np.log(x)
        z = shape * (log_x - np.log(scale))
        cumulative = np.logaddexp(0, z)
        return z - cumulative + (np.log(shape) - log_x), cumulative

    def _inverse(self, hazard: Real, shape: Real, scale: Real) -> Array:
        return np.asarray(scale * np.expm1(hazard) ** (1 / shape))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return 1 / _spread(sample), np.exp(log_time_moments(sample)[0])


class LogNormal(Family):
    name = "lognormal"
    formula = "ln(x) is normal with mean mu and standard deviation sigma"
    parameters = ("mu", "sigma")
    real = ("mu",)

    def log_density(self, x: Real, mu: Real, sigma: Real) -> Array:
        log_x = np.log(x)
        return -(((log_x - mu) / sigma) ** 2) / 2 - log_x - np.log(sigma * (2 * np.pi) ** 0.5)

    def log_survival(self, x: Real, mu: Real, sigma: Real) -> Array:
        return np.asarray(special.log_ndtr((mu - np.log(x)) / sigma))

    def quantile(self, p: Real, mu: Real, sigma: Real) -> Array:
        return np.exp(mu + sigma * special.ndtri(p))

    def closed_mean(self, mu: Real, sigma: Real) -> Array:
        return np.asarray(np.exp(mu + sigma**2 / 2))

    def closed_entropy(self, mu: Real, sigma: Real) -> Array:
        return np.asarray(mu + np.log(2 * np.pi * np.e * sigma**2) / 2)

    def start(self, sample: Sample) -> tuple[Real, ...]:
        return log_time_moments(sample)[0], _spread(sample)


def _spread(sample: Sample) -> Array:
    """The spread of the log times, wide enough to keep late survivors plausible."""
    mean, spread = log_time_moments(sample)
    return np.maximum(spread, (np.log(sample.times[-1]) - mean) / 3)
