"""The M-step of the exponentiated Weibull law, by Newton's method with exact derivatives.

For a complete sample write z = ln(beta x^lambda) = c + y, where c is its largest value, and y = l v
for the same gaps v under the last fit. In (c, ln l) the likelihood's long ridge is nearly straight.
With t = e^z and w = -ln(1 - exp(-t)), the best alpha is n / sum(w), within its bounds. That leaves

    n ln(alpha l) - alpha sum(w) + sum(z + w - t)

to climb in (c, ln l). With r = t / (e^t - 1), each unit adds g = 1 - t + (alpha - 1) r to the slope
in c, and t + (1 - alpha) r (1 - r - t) to the curvature.
"""

import numpy as np

from reprotables.estimators.completion import Completion
from reprotables.lifetimes.exponentiated_weibull import log_weibull_hazard
from reprotables.numerics.arrays import CACHED_VALUES, Array, expm1, log1p, neg_log1mexp, pieces

_MOST_PASSES = 200
_MANY_SAMPLES, _FEW_UNITS = 200, 200
_FARTHEST = 25.0
"""An ln alpha that has no bound stops here, before single precision runs out."""


def completed_z(completion: Completion, free: Array, rng: np.random.Generator) -> Array:
    """z at `free` for each unit of a completed sample. Unlike a time, it fits single precision."""
    units, samples = completion.times.shape
    dtype = np.float32 if samples >= _MANY_SAMPLES and units <= _FEW_UNITS else np.float64
    q = neg_log1mexp(completion.hazards(free, rng, dtype))
    q *= np.exp(-free[0]).astype(dtype)
    seen = free[1] + np.exp(free[2]) * completion.log_seen
    return completion.filled(seen.astype(dtype), log_weibull_hazard(q))


class WeibullMStep:
    """`lowest` and `highest` bound ln alpha."""

    def __init__(self, lowest: float, highest: float) -> None:
        self.bounds = np.clip([lowest, highest], -_FARTHEST, _FARTHEST).tolist()
        self.last: Array | None = None

    def __call__(self, z: Array, free: Array) -> Array:
        """From z under the last fit, `free`, to the next fit."""
        top, shares = z.max(axis=0), np.full(len(z), 1 / len(z), z.dtype)
        v = z - top
        mean = shares @ v
        spread = np.sqrt(shares @ (v * v) - mean**2)

        def log_unit(log_alpha: Array) -> Array:
            return np.log(np.where(log_alpha < 0, -mean, spread))

        def level(log_alpha: Array, log_l: Array) -> Array:
            return np.where(log_alpha < 0, log_mean_t, np.exp(log_l) * mean)

        # From one sample to the next the peak nearly keeps the spread and the level of z. For a
        # small alpha that level is set by the few largest units, through the mean of t.
        log_l = 0 * top if self.last is None else self.last[1] - log_unit(free[0])
        y = v * np.exp(log_l).astype(v.dtype)
        log_mean_t = np.log(shares @ np.exp(y.clip(-20, 0, out=y), out=y))
        c = top if self.last is None else self.last[0] - level(free[0], log_l)
        peak = self._climb(v, np.array([np.minimum(c, 5), log_l], float))
        c, log_l, log_alpha = np.where(np.isfinite(peak).all(axis=0), peak, [top, 0 * top, free[0]])
        self.last = np.array([c + level(log_alpha, log_l), log_l + log_unit(log_alpha)])
        return np.array([log_alpha, c + np.exp(log_l) * (free[1] - top), free[2] + log_l])

    def _climb(self, v: Array, start: Array) -> Array:
        """Rows: c, ln l and ln alpha. The last step is taken untried: it leaves far less."""
        slack, tolerance = (2e-6 * len(v), 1e-3) if v.dtype == np.float32 else (1e-11, 2e-9)
        found, active = np.full((3, v.shape[1]), np.nan), np.arange(v.shape[1])
        # Rows: the point with its ln alpha, its height, and the next step.
        state = np.zeros((6, v.shape[1]))
        state[:2], state[2], state[3] = start, np.nan, -np.inf
        for passes in range(_MOST_PASSES, 0, -1):
            trial = state[:2] + state[4:]
            log_alpha, height, step, gain = self._newton(v, trial)
            length = np.maximum(np.abs(step[0]) / 2, np.abs(step[1]))
            rose = (height >= state[3] - slack) & np.isfinite(length)
            done = rose & (gain < tolerance) & (length < 0.03)
            new = np.array([*trial, log_alpha, height, *step[:2] / np.maximum(1, length)])
            new[:3] += step * done
            if not rose.all():
                state[4:] /= 3
                new = np.where(rose, new, state)
                done |= np.abs(new[4]) + np.abs(new[5]) < 1e-7
            state = new
            if (ended := (done | (passes == 1)).nonzero()[0]).size:
                found[:, active[ended]] = state[:3].take(ended, axis=1)
                if ended.size == done.size:
                    break
                going = (~done).nonzero()[0]
                active, v, state = active[going], v.take(going, axis=1), state.take(going, axis=1)
        return found

    def _newton(self, v: Array, point: Array) -> tuple[Array, Array, Array, Array]:
        """The best ln alpha, the height, a step in all three, and twice the gain that is left.

        The gain counts as 1 where a peak cannot be near: on a saddle, or as alpha leaves a bound.
        """
        n = len(v)
        total, height, r, s, t, k, ry, sy, ty, ky, tyy, kyy = _sums(v, point)
        log_alpha = (best := np.log(n / total)).clip(*self.bounds)
        alpha = np.exp(log_alpha)
        pull, bend = alpha * total, 1 - alpha
        height += n * (log_alpha + point[1]) - pull
        # The slope in (c, ln l), and how it grows with ln alpha.
        cross = alpha * np.array([r, ry])
        slope = cross + np.array([s - t, sy - ty])
        curvature = t + bend * k, ty + bend * ky, tyy + bend * kyy - slope[1]
        slope[1] += n
        alone, dragged = _uphill(np.array([slope, cross]), *curvature)
        # A free alpha follows the ridge, but only to a bound: the height falls steeply beyond.
        free, ridge = log_alpha == best, pull - _dot(cross, dragged)
        move = _dot(cross, alone) / np.where(free, np.abs(ridge) + 1e-12, pull)
        move = (best + move).clip(*self.bounds) - log_alpha
        step = np.array([*(alone + dragged * (move * free)), move])
        is_hill = np.where(free, ridge > 0, move == 0)
        return log_alpha, height, step, np.where(is_hill, _dot(slope, step), 1)


def _sums(v: Array, point: Array) -> Array:
    """Of w and z + w - t; of r, s = 1 - r, t and k = r (s - t); of those four times y; of the last
    two times y². The batch goes a piece at a time, to stay in the cache."""
    ones, sums = np.ones(len(v), v.dtype), np.empty((12, v.shape[1]), v.dtype)
    c, stretch = point[0].astype(v.dtype), np.exp(point[1]).astype(v.dtype)
    for piece in pieces(v.shape[1], CACHED_VALUES // (2 * len(v))):
        y = v[:, piece] * stretch[piece]
        terms = np.empty((6, *y.shape), v.dtype)
        w, held, r, s, t, k = terms
        z = np.add(y, c[piece], out=k)
        z.clip(-20 if v.dtype == np.float32 else -40, 80, out=held)  # below, w is just -z
        z -= held
        np.reciprocal(expm1(np.exp(held, out=t), out=r), out=r)
        held += log1p(r, out=w)
        held -= t
        w -= z
        r *= t
        np.subtract(1, r, out=s)  # exactly 0 far in the tail, where y is large
        np.multiply(np.subtract(s, t, out=k), r, out=k)
        sums[:6, piece] = ones @ terms
        terms[2:] *= y
        sums[6:10, piece] = ones @ terms[2:]
        terms[4:] *= y
        sums[10:, piece] = ones @ terms[4:]
    return sums.astype(float)


def _dot(one: Array, other: Array) -> Array:
    return np.asarray(one[0] * other[0] + one[1] * other[1])


def _uphill(slopes: Array, a: Array, b: Array, d: Array) -> Array:
    """Newton's steps for the curvature [[a, b], [b, d]], with its eigenvalues made positive."""
    size = np.abs(a * d - (bb := b * b)) + 1e-12
    bb += size
    a, b, d = a * a + bb, b * (a + d), d * d + bb
    steps = np.array([d, a]) * slopes - b * slopes[:, ::-1]
    return np.asarray(steps / (size * np.sqrt(a + d)))
