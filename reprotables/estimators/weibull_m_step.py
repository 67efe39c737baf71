"""The M-step of the exponentiated Weibull law, by Newton's method with exact derivatives.

For a complete sample write z = ln(beta x^lambda) = c + y, where c is its largest value, and y = l v
for the standardised ln x, v. In (c, ln l) the likelihood's long ridge is nearly straight.
With t = e^z and w = -ln(1 - exp(-t)), the best alpha is n / sum(w), within its bounds. That leaves

    n ln(alpha l) - alpha sum(w) + sum(z + w - t)

to climb in (c, ln l). With r = t / (e^t - 1), each unit adds g = 1 - t + (alpha - 1) r to the slope
in c, and t + (alpha - 1) r (t + r - 1) to the curvature.
"""

from typing import Any

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.numerics.arrays import Array, expm1, log1p

_MOST_PASSES = 200
_MANY_SAMPLES, _FEW_UNITS = 200, 200


class WeibullMStep:
    """`lowest` and `highest` bound ln alpha."""

    def __init__(self, lowest: float, highest: float) -> None:
        self.bounds = np.exp([lowest, highest])
        self.last: Array | None = None

    def __call__(self, sample: Sample, free: Array) -> Array:
        logs = np.log(sample.times)
        top, mean = logs.max(axis=0), logs.mean(axis=0)
        logs -= mean
        spread = np.abs(logs).mean(axis=0)

        def frame(log_alpha: Array) -> tuple[Array, Array]:
            """An origin and a unit in which the peak moves little from one sample to the next."""
            return np.where(log_alpha < 0, top, mean), np.where(log_alpha < 0, top - mean, spread)

        if self.last is None:
            log_shape, c = free[2], free[1] + np.exp(free[2]) * top
        else:
            origin, unit = frame(free[0])
            log_shape = self.last[1] - np.log(unit)
            c = self.last[0] + np.exp(log_shape) * (top - origin)
        logs /= top - mean
        logs -= 1
        single = len(sample) >= _MANY_SAMPLES and sample.rows <= _FEW_UNITS
        start = np.array([np.minimum(c, 5), log_shape + np.log(top - mean)])
        (c, log_l), alpha = self._climb(logs.astype(np.float32 if single else float), start)
        log_shape = log_l - np.log(top - mean)
        found = np.array([np.log(alpha), c - np.exp(log_shape) * top, log_shape])
        found = np.where(np.isfinite(found).all(axis=0), found, free)
        origin, unit = frame(found[0])
        self.last = np.array([found[1] + np.exp(found[2]) * origin, found[2] + np.log(unit)])
        return found

    def _climb(self, v: Array, start: Array) -> tuple[Array, Array]:
        """A step that would gain less than the tolerance is taken untried: it leaves far less."""
        slack, tolerance = (2e-6 * len(v), 1e-5) if v.dtype == np.float32 else (1e-11, 1e-9)
        found, active = np.full((3, v.shape[1]), np.nan), np.arange(v.shape[1])
        # Rows: the point, the sum of w there, its height, and the next step.
        state = np.zeros((6, v.shape[1]))
        state[:2], state[2], state[3] = start, np.nan, -np.inf
        for passes in range(_MOST_PASSES, 0, -1):
            height, slope, curvature, total, fall = self._at(v, trial := state[:2] + state[4:])
            step = _uphill(slope, *curvature)
            gain = step[0] * slope[0] + step[1] * slope[1]
            length = np.maximum(np.abs(step[0]) / 2, np.abs(step[1]))
            step /= np.maximum(1, length)
            rose = (height >= state[3] - slack) & np.isfinite(gain)
            arrived = rose & (gain < 2 * tolerance) & (length < 0.02)
            last = step * arrived
            trial += last
            total -= fall[0] * last[0] + fall[1] * last[1]
            state[4:] /= 3
            state = np.where(rose, np.array([*trial, total, height, *step]), state)
            done = arrived | (np.abs(state[4]) + np.abs(state[5]) < 1e-7) | (passes == 1)
            if done.any():
                ended, going = np.flatnonzero(done), np.flatnonzero(~done)
                found[:, active[ended]] = state[:3].take(ended, axis=1)
                if not going.size:
                    break
                active, v, state = active[going], v.take(going, axis=1), state.take(going, axis=1)
        return found[:2], np.clip(len(v) / found[2], *self.bounds)

    def _at(self, v: Array, point: Array) -> tuple[Array, Array, Any, Array, Array]:
        """The height, its slope, minus its second derivatives; the sum of w, and its fall."""
        n, ones = len(v), np.ones(len(v), v.dtype)
        y = v * np.exp(point[1]).astype(v.dtype)
        z = y + point[0].astype(v.dtype)
        held = z.clip(-20 if v.dtype == np.float32 else -40, 80)  # below, w is just -z
        z -= held
        t = np.exp(held)
        r = np.reciprocal(expm1(t.clip(0, 60)))
        w = log1p(r)
        r *= t
        held += w
        held -= t
        total = np.subtract(ones @ w, ones @ z, dtype=float)
        alpha = (best := n / total).clip(*self.bounds)
        height = n * (np.log(alpha) + point[1]) - alpha * total + ones @ held

        # 1 - r comes first, since it is exactly 0 far in the tail, where y is large.
        rest = np.subtract(1, r, out=z)
        rest -= t
        kappa = np.multiply(rest, r, out=w)
        kappa *= (1 - alpha).astype(v.dtype)
        kappa += t
        terms = (kappa, r, rest)
        k, rho_c, g = (ones @ each for each in terms)
        ky, rho_y, gy = (ones @ np.multiply(each, y, out=each) for each in terms)
        kyy, rho = ones @ np.multiply(kappa, y, out=kappa), np.array([rho_c, rho_y], float)
        g, gy = g + alpha * rho[0], gy + alpha * rho[1]
        shared = alpha * alpha / n * (alpha == best) * rho
        curvature = (k - shared[0] * rho[0], ky - shared[0] * rho[1], kyy - gy - shared[1] * rho[1])
        return height, np.array([g, n + gy]), curvature, total, rho


def _uphill(slope: Array, a: Array, b: Array, d: Array) -> Array:
    """Newton's step for the curvature [[a, b], [b, d]], with its eigenvalues made positive."""
    size, bb = np.abs(a * d - b * b) + 1e-12, b * b
    a, b, d = a * a + bb + size, b * (a + d), d * d + bb + size
    steps = np.array([d * slope[0] - b * slope[1], a * slope[1] - b * slope[0]])
    return np.asarray(steps / (size * np.sqrt(a + d)))
