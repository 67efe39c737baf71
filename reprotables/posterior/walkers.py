"""One sweep of a batch of random-walk chains, for each kind of move."""

from collections.abc import Sequence
from typing import Self, cast

import numpy as np

from reprotables.likelihood.products import LARGEST_LOG_POWER, ProductLikelihood, product_likelihood
from reprotables.numerics.arrays import Array, overwrite
from reprotables.numerics.newton import Peak
from reprotables.posterior.density import Posterior
from reprotables.posterior.factors import each_log_prior
from reprotables.posterior.priors import Gamma


class Walker:
    """The state of a batch of chains. Arrays keep a middle axis of one point."""

    moves: int
    best_rate: float
    learns = False
    height: Array

    def __init__(self, posterior: Posterior, start: Array, axes: Array) -> None:
        self.posterior, self.dtype = posterior, posterior.objective.dtype
        self.free = start[:, None].astype(self.dtype)
        self.axes = axes
        self.bounded = np.flatnonzero(np.isfinite(posterior.bounds).any(axis=0)).tolist()

    def inside(self, index: int, proposal: Array) -> Array:
        lower, upper = self.posterior.bounds[:, index].tolist()
        return np.asarray((proposal >= lower) & (proposal <= upper))

    def steps(self, normals: Array, scale: Array) -> Array:
        """Proposal steps, from normals (sweeps, parameters, 1, samples), which it may spoil."""
        raise NotImplementedError

    def sweep(self, steps: Array, thresholds: Array, accepted: Array) -> None:
        raise NotImplementedError

    def learn(self, draws: Array) -> None:
        """Adapt the shape of the proposal to burn-in draws (parameters, samples, draws)."""

    def in_free(self, draws: Array) -> Array:
        """Its draws in free coordinates."""
        return draws


def conditional_sd(axes: Array) -> Array:
    """Of each coordinate, with the others held."""
    precision = np.linalg.pinv(np.einsum("ijb,kjb->bik", axes, axes), rcond=1e-30)
    return np.asarray(np.diagonal(precision, axis1=1, axis2=2).T ** -0.5)


class Componentwise(Walker):
    best_rate = 0.44

    def __init__(self, posterior: Posterior, start: Array, axes: Array) -> None:
        super().__init__(posterior, start, axes)
        self.moves, self.priors_at = len(start), each_log_prior(posterior.factors, self.free)
        self.widths = (2.4 * np.fmin(conditional_sd(axes), np.abs(axes).sum(axis=1)))[:, None]
        self.evaluate()

    def evaluate(self) -> None:
        """Take stock at the present points."""
        target = self.posterior.objective
        state, self.log_priors = target.given(self.free[1:]), self.priors_at(self.free)
        height = target.at(state, self.free[0])
        # All that a move can change is in one array, so that one copy accepts it.
        self.held = np.concatenate([state, height[None], self.free], dtype=self.dtype)
        self.new, row = np.empty_like(self.held), len(state)
        self.state, self.height, self.free = self.held[:row], self.held[row], self.held[row + 1 :]

    def steps(self, normals: Array, scale: Array) -> Array:
        return np.multiply(normals, (self.widths * scale).astype(self.dtype), out=normals)

    def sweep(self, steps: Array, thresholds: Array, accepted: Array) -> None:
        target, new, row = self.posterior.objective, self.new, len(self.state)
        # A parameter keeps its value until its turn, so each prior's part is known beforehand.
        proposals = self.free + steps
        log_priors = self.priors_at(proposals)
        needed = self.log_priors - log_priors
        needed += thresholds
        for index in self.bounded:
            needed[index][~self.inside(index, proposals[index])] = np.inf
        height, free = new[row], new[row + 1 :]
        for index in range(self.moves):
            if index:
                free[:] = self.free
                free[index] = proposals[index]
                new[:row] = state = target.given(free[1:])
                changed = slice(None)
            else:
                free[0] = proposals[0]
                state, changed = self.state, slice(row, row + 2)
            height[:] = target.at(state, free[0])
            accept = np.greater(height - self.height, needed[index], accepted[index])
            overwrite(accept, self.held[changed], new[changed])
        overwrite(accepted, self.log_priors, log_priors)


class ByProducts(Componentwise):
    """The same moves on a `ProductLikelihood`, for as long as that is accurate."""

    def __init__(
        self, posterior: Posterior, start: Array, axes: Array, target: ProductLikelihood
    ) -> None:
        super().__init__(posterior, start, axes)
        self.target: ProductLikelihood | None = target
        free, gammas = self.free[:, 0], cast(Sequence[Gamma], posterior.priors)
        self.slopes, self.rates = np.empty((2, *free.shape), self.dtype)
        self.slopes.T[:] = target.slopes + [prior.shape for prior in gammas]
        self.rates.T[:] = [prior.rate for prior in gammas]
        # Rows: the height, then the state.
        self.held, self.new = np.empty((2, 1 + target.state_rows, len(posterior)), self.dtype)
        target.given(free[1], np.exp(free[2:]), self.held[1:])
        target.at(self.held[1:], np.exp(free[0]), self.held[0])

    @classmethod
    def if_suited(cls, posterior: Posterior, mode: Peak) -> Self | None:
        """It needs a large batch, and gamma priors without bounds."""
        all_gamma = all(type(prior) is Gamma for prior in posterior.priors)
        if not (posterior.suits_single and all_gamma) or posterior.is_bounded:
            return None
        target = product_likelihood(posterior.objective)
        if not target or not posterior.will_do(lambda free, _: target(free), mode):
            return None
        single = posterior.cheapest(mode)
        if single.objective.dtype != np.float32:
            return None
        return cls(single, *posterior.in_free(mode), target)

    def sweep(self, steps: Array, thresholds: Array, accepted: Array) -> None:
        if self.target and not (self.free[0] + steps[0]).max() < LARGEST_LOG_POWER:
            self.target = None
            self.evaluate()
        if self.target:
            self._sweep(self.target, steps[:, 0], thresholds[:, 0], accepted[:, 0])
        else:
            super().sweep(steps, thresholds, accepted)

    def _sweep(
        self, target: ProductLikelihood, steps: Array, thresholds: Array, accepted: Array
    ) -> None:
        held, new, free = self.held, self.new, self.free[:, 0]
        values, proposed = np.exp(free), np.exp(proposals := free + steps)
        needed = self.rates * (proposed - values)
        needed -= self.slopes * steps
        needed += thresholds
        for index in range(self.moves):
            if index == 0:
                target.at(held[1:], proposed[0], new[0])
            elif index == 1:
                target.given(proposals[1], values[2:], new[1:])
                target.at(new[1:], np.exp(free[0], values[0]), new[0])
            else:
                target.given(free[1], proposed[2:], new[1:])
                target.at(new[1:], values[0], new[0])
            accept = np.greater(new[0] - held[0], needed[index], accepted[index])
            changed = slice(None) if index else 0
            overwrite(accept, held[changed], new[changed])
            free[index] += steps[index] * accept


class Joint(Walker):
    """All parameters at once, in the posterior's working coordinates."""

    moves, best_rate, learns = 1, 0.3, True

    def __init__(self, posterior: Posterior, start: Array, axes: Array) -> None:
        super().__init__(posterior, start, axes)
        self.held = np.concatenate([posterior.in_working(self.free)[None], self.free])
        self.height, self.free = self.held[0], self.held[1:]

    def steps(self, normals: Array, scale: Array) -> Array:
        axes = (2.38 / np.sqrt(len(self.axes)) * self.axes * scale).astype(self.dtype)
        steps = axes[:, 0, None] * normals[:, 0, None]
        for j in range(1, len(axes)):
            steps += axes[:, j, None] * normals[:, j, None]
        return np.asarray(steps)

    def sweep(self, steps: Array, thresholds: Array, accepted: Array) -> None:
        new = np.empty_like(self.held)
        new[0] = self.posterior.in_working(np.add(self.free, steps, out=new[1:]))
        accept = np.greater(new[0] - self.held[0], thresholds[0], out=accepted[0])
        for index in self.bounded:
            accept &= self.inside(index, new[1 + index])
        overwrite(accept, self.held, new)

    def in_free(self, draws: Array) -> Array:
        return self.posterior.to_free(draws.swapaxes(1, 2)).swapaxes(1, 2)

    def learn(self, draws: Array) -> None:
        if draws.shape[-1] < 200:
            return
        centred = (draws - draws.mean(axis=-1, keepdims=True)).astype(float).transpose(1, 0, 2)
        seen = centred @ centred.transpose(0, 2, 1) / draws.shape[-1]
        blend = 0.9 * seen + 0.1 * np.einsum("ijb,kjb->bik", self.axes, self.axes)
        values, vectors = np.linalg.eigh(np.nan_to_num(blend))
        self.axes = (vectors * np.sqrt(np.abs(values))[:, None]).transpose(1, 2, 0)
