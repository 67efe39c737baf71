"""The exponentiated Weibull law, its two-parameter relatives, and its two limit laws."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.lifetimes.family import Exponentiated, Family, Limit, Scan, log_time_moments
from reprotables.numerics.arrays import Array, Real, neg_log1mexp

_NEAR_UNDERFLOW = 1e-34


def log_weibull_hazard(q: Array) -> Array:
    """The z at which -ln(1 - exp(-e^z)) is q."""
    held = q.clip(0, 17 if q.dtype == np.float32 else 36)  # beyond, z is -q to the last bit
    z = np.log(neg_log1mexp(held))
    held -= q
    z += held
    return z


class _WeibullBase(Exponentiated):
    """Carries z = ln(beta) + lambda ln(x): beta and x^lambda alone can overflow."""

    def prepare(self, x: Real) -> Array:
        return np.log(x)

    def log_slope_constant(self, x: Real) -> Real:
        return -np.log(x)

    def baseline(self, data: Array, log_beta: Real, log_shape: Real) -> tuple[Array, Array, Real]:
        # In place where it can be: this is the hottest code of all.
        z = np.asarray(np.exp(log_shape) * data)
        z = (
            np.add(z, log_beta, out=z)
            if np.shape(log_beta) == np.shape(log_shape)
            else z + log_beta
        )
        t = np.asarray(np.exp(z))
        z -= t
        if t.min(initial=1) > _NEAR_UNDERFLOW:
            q = neg_log1mexp(t, out=t)
        else:  # in those few places q is just -z
            t.put(tiny := np.flatnonzero(t <= _NEAR_UNDERFLOW), 1)
            q = neg_log1mexp(t, out=t)
            q.put(tiny, -z.take(tiny))
        z += q
        return q, z, log_shape

    def baseline_inverse(self, q: Real, log_beta: Real, log_shape: Real) -> Array:
        return np.exp((log_weibull_hazard(np.asarray(q)) - log_beta) * np.exp(-log_shape))


class InverseWeibull(Family):
    name = "inverse-weibull"
    formula = "F(x) = exp(-(scale / x)^shape)"
    parameters = ("shape", "scale")

    def log_density(self, x: Real, shape: Real, scale: Real) -> Array:
        z = shape * np.log(scale / x)
        return np.log(shape / x) + z - np.exp(z)

    def log_survival(self, x: Real, shape: Real, scale: Real) -> Array:
        return -neg_log1mexp((scale / x) ** shape)

    def quantile(self, p: Real, shape: Real, scale: Real) -> Array:
        return np.asarray(scale * (-np.log(p)) ** (-1 / shape))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        mean, spread = log_time_moments(sample)
        return 0.5 / spread, np.exp(mean)


class _Power(Family):
    """F(x) = (x / end)^shape. Its chart keeps `end` at or beyond the last time.

    That coordinate is squared, so a maximum with `end` at the last time is an ordinary peak.
    """

    formula = "F(x) = (x / end)^shape, x < end"
    parameters = ("shape", "end")

    def log_density(self, x: Real, shape: Real, end: Real) -> Array:
        log_x = np.log(x)
        return np.asarray(shape * (log_x - np.log(end)) + np.log(shape) - log_x)

    def log_survival(self, x: Real, shape: Real, end: Real) -> Array:
        return -neg_log1mexp(shape * np.maximum(np.log(end / x), 0))

    def quantile(self, p: Real, shape: Real, end: Real) -> Array:
        return np.asarray(end * p ** (1 / shape))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        spread = log_time_moments(sample)[1]
        return 1 / spread, sample.times[-1] * np.exp(spread)

    def to_chart(self, free: Array, log_time: Array) -> Array:
        return np.stack([free[0], np.sqrt(free[1] - log_time)])

    def from_chart(self, point: Array, log_time: Array) -> Array:
        return np.stack([point[0], log_time + point[1] ** 2])


class ExponentiatedWeibull(_WeibullBase):
    name = "exponentiated-weibull"
    formula = "F(x) = (1 - exp(-beta x^lambda))^alpha"
    parameters = ("alpha", "beta", "lambda")
    weibull_shape = "third"
    limits = (
        Limit(
            "power",
            _Power(),
            {"alpha": -1, "lambda": +1},
            dragged={"beta": lambda shape, end: 1 - end},  # it is end^-lambda
        ),
        Limit(
            "inverse Weibull",
            InverseWeibull(),
            {"alpha": +1, "lambda": -1},
            dragged={"beta": lambda shape, scale: 1.0},  # it is about ln(alpha)
            slow=True,
        ),
    )
    scan = Scan("alpha", 1e-3, 1e6, 46)

    def start(self, sample: Sample) -> tuple[Real, ...]:
        shape = np.minimum(1 / log_time_moments(sample)[1], 5)
        exposure = ((sample.failed + sample.removed) * sample.times**shape).sum(axis=0)
        return 1.0, sample.failures / exposure, shape

    def to_chart(self, free: Array, log_time: Array) -> Array:
        return self.from_chart(free, -log_time)

    def from_chart(self, point: Array, log_time: Array) -> Array:
        # The middle coordinate is z at the reference time, which stays small for any lambda.
        free = point.copy()
        free[1] -= np.exp(point[2]) * log_time
        return free


class ExponentiatedExponential(_WeibullBase):
    name = "exponentiated-exponential"
    formula = "F(x) = (1 - exp(-beta x))^alpha"
    parameters = ("alpha", "beta")
    weibull_shape: float = 1

    def baseline(self, data: Array, *free: Real) -> tuple[Array, Array, Real]:
        return super().baseline(data, free[0], np.full_like(free[0], np.log(self.weibull_shape)))

    def baseline_inverse(self, q: Real, *free: Real) -> Array:
        return super().baseline_inverse(q, free[0], np.log(self.weibull_shape))

    def start(self, sample: Sample) -> tuple[Real, ...]:
        exposure = ((sample.failed + sample.removed) * sample.times**self.weibull_shape).sum(axis=0)
        return 1.0, sample.failures / exposure


class ExponentiatedRayleigh(ExponentiatedExponential):
    name = "exponentiated-rayleigh"
    formula = "F(x) = (1 - exp(-beta x^2))^alpha"
    weibull_shape = 2
