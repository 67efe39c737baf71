"""Random-walk Metropolis chains on the log-parameters, one chain for each sample.

Chains start at the posterior mode, which lies next to the MLE under a vague prior and exists
where the MLE does not. Step sizes are tuned during burn-in only, so the kept draws come from a
fixed kernel. A batch runs in single precision where a check shows that to be enough.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from reprotables.errors import InputError
from reprotables.numerics import noise
from reprotables.numerics.arrays import Array, overwrite, pieces, scratch
from reprotables.posterior.density import Posterior
from reprotables.posterior.draws import summarise_draws
from reprotables.posterior.engine import Engine, Request, Summaries, gathered
from reprotables.posterior.factors import each_log_prior
from reprotables.sizes import MAX_DRAWS, settle, whole

Store = Callable[[tuple[int, ...], Any], Array]
"""Gives the array in which draws are kept."""
SWEEPS = 50
"""Sweeps between two draws of random numbers, and between two tunings."""
MAX_STORED = 120_000_000
"""The most draws held at once; a larger batch runs in pieces."""


@dataclass(frozen=True)
class Chains:
    draws: Array
    """The kept draws in free coordinates: (parameters, samples, draws)."""
    acceptance: Array


class _Walker:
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


class _Componentwise(_Walker):
    best_rate = 0.44

    def __init__(self, posterior: Posterior, start: Array, axes: Array) -> None:
        super().__init__(posterior, start, axes)
        self.moves, target = len(start), posterior.objective
        self.priors_at = each_log_prior(posterior.factors, self.free)
        state, self.log_priors = target.given(self.free[1:]), self.priors_at(self.free)
        height = target.at(state, self.free[0])
        # All that a move can change is in one array, so that one copy accepts it.
        self.held = np.concatenate([state, height[None], self.free], dtype=self.dtype)
        self.new, row = np.empty_like(self.held), len(state)
        self.state, self.height, self.free = self.held[:row], self.held[row], self.held[row + 1 :]
        precision = np.linalg.pinv(np.einsum("ijb,kjb->bik", axes, axes), rcond=1e-30)
        conditional_sd = np.diagonal(precision, axis1=1, axis2=2).T ** -0.5
        self.widths = (2.4 * np.fmin(conditional_sd, np.abs(axes).sum(axis=1)))[:, None]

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


class _Joint(_Walker):
    moves, best_rate, learns = 1, 0.3, True

    def __init__(self, posterior: Posterior, start: Array, axes: Array) -> None:
        super().__init__(posterior, start, axes)
        self.held = np.concatenate([posterior(self.free)[None], self.free])
        self.height, self.free = self.held[0], self.held[1:]

    def steps(self, normals: Array, scale: Array) -> Array:
        axes = (2.38 / np.sqrt(len(self.axes)) * self.axes * scale).astype(self.dtype)
        steps = axes[:, 0, None] * normals[:, 0, None]
        for j in range(1, len(axes)):
            steps += axes[:, j, None] * normals[:, j, None]
        return np.asarray(steps)

    def sweep(self, steps: Array, thresholds: Array, accepted: Array) -> None:
        new = np.empty_like(self.held)
        new[0] = self.posterior(np.add(self.free, steps, out=new[1:]))
        accept = np.greater(new[0] - self.held[0], thresholds[0], out=accepted[0])
        for index in self.bounded:
            accept &= self.inside(index, new[1 + index])
        overwrite(accept, self.held, new)

    def learn(self, draws: Array) -> None:
        if draws.shape[-1] < 200:
            return
        centred = (draws - draws.mean(axis=-1, keepdims=True)).astype(float).transpose(1, 0, 2)
        seen = centred @ centred.transpose(0, 2, 1) / draws.shape[-1]
        blend = 0.9 * seen + 0.1 * np.einsum("ijb,kjb->bik", self.axes, self.axes)
        values, vectors = np.linalg.eigh(np.nan_to_num(blend))
        self.axes = (vectors * np.sqrt(np.abs(values))[:, None]).transpose(1, 2, 0)


@dataclass(frozen=True)
class Chain(Engine):
    """`draws` sweeps in all, of which the first `burn_in` are discarded."""

    draws: int = 10_000
    burn_in: int = 2_000
    random = True
    walker: ClassVar[type[_Walker]]

    def __post_init__(self) -> None:
        draws = whole("draws", self.draws, 1, MAX_DRAWS)
        settle(self, draws=draws, burn_in=whole("burn_in", self.burn_in, 0))
        if self.burn_in > self.draws - 100:
            raise InputError(
                f"a chain must keep at least 100 draws: {self.draws} draws less a burn-in of "
                f"{self.burn_in} do not"
            )

    def summarise(
        self, posterior: Posterior, request: Request, rng: np.random.Generator
    ) -> Summaries:
        width = MAX_STORED // (len(posterior.priors) * (self.draws - self.burn_in))
        parts = []
        for piece in pieces(len(posterior), width):
            chains = self.run(posterior[piece], rng, scratch)
            parts.append(summarise_draws(posterior.objective.family, chains.draws, request[piece]))
            parts[-1].diagnostics["acceptance"] = chains.acceptance
        return gathered(parts)

    def run(
        self, posterior: Posterior, rng: np.random.Generator, store: Store = np.empty
    ) -> Chains:
        mode = posterior.mode()
        walker = self.walker(posterior.cheapest(mode), *posterior.in_free(mode))
        scale = np.ones((walker.moves, 1, len(posterior)), walker.dtype)
        early = self.burn_in // 2
        walker.learn(
            _advance(walker, early, scale, rng, True, store if walker.learns else None).draws
        )
        _advance(walker, self.burn_in - early, scale, rng, tune=True, store=None)
        chains = _advance(walker, self.draws - self.burn_in, scale, rng, tune=False, store=store)
        chains.draws[:, ~np.isfinite(walker.height[0])] = np.nan
        return chains


class Gibbs(Chain):
    """Metropolis within Gibbs: each parameter in turn, tuned to 44% acceptance."""

    walker = _Componentwise


class Metropolis(Chain):
    """All parameters at once, with steps shaped like the posterior."""

    walker = _Joint


def _advance(
    walker: _Walker,
    sweeps: int,
    scale: Array,
    rng: np.random.Generator,
    tune: bool,
    store: Store | None,
) -> Chains:
    size, _, samples = walker.free.shape
    draws = store((size, samples, sweeps), walker.dtype) if store else np.empty(0)
    accepted = np.zeros(samples)
    for turn, first in enumerate(range(0, sweeps, SWEEPS), start=1):
        count = min(SWEEPS, sweeps - first)
        steps = walker.steps(noise.normals(rng, (count, size, 1, samples)), scale)
        thresholds = noise.log_uniforms(rng, (count, walker.moves, 1, samples))
        moved = np.empty(thresholds.shape, dtype=bool)
        path = np.empty((count, *walker.free.shape), walker.dtype)
        for sweep in range(count):
            walker.sweep(steps[sweep], thresholds[sweep], moved[sweep])
            path[sweep] = walker.free
        if store:
            draws[..., first : first + count] = path[:, :, 0].transpose(1, 2, 0)
        rates = moved.view(np.uint8).sum(axis=0, dtype=np.uint8) / count
        accepted += rates.mean(axis=(0, 1)) * count
        if tune:
            scale *= np.exp(2 * (rates - walker.best_rate) / np.sqrt(turn))
    return Chains(draws, accepted / max(sweeps, 1))
