"""Random-walk Metropolis chains on the log-parameters, one chain for each sample.

Chains start at the posterior mode, which lies next to the MLE under a vague prior and exists
where the MLE does not. Step sizes are tuned during burn-in only, so the kept draws come from a
fixed kernel. A batch runs in single precision where a check shows that to be enough.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reprotables.errors import InputError
from reprotables.flags import SEARCH_FAILED, SLOW_MIXING
from reprotables.numerics import noise
from reprotables.numerics.arrays import Array, pieces, scratch
from reprotables.numerics.newton import Peak, released
from reprotables.posterior.density import Posterior
from reprotables.posterior.draws import effective_size, summarise_draws
from reprotables.posterior.engine import Engine, Request, Summaries, gathered
from reprotables.posterior.walkers import ByProducts, Componentwise, Joint, Walker, conditional_sd
from reprotables.sizes import MAX_DRAWS, settle, whole

Store = Callable[[tuple[int, ...], Any], Array]
"""Gives the array in which draws are kept."""
SWEEPS = 50
"""Sweeps between two draws of random numbers, and between two tunings."""
MAX_STORED = 120_000_000
"""The most draws held at once; a larger batch runs in pieces."""
_LONGEST_RIDGE = 10.0
"""In its own widths. Moving one parameter at a time, a chain needs 400 sweeps to cross that."""
_FEWEST_EFFECTIVE = 40
"""A chain worth fewer independent draws has not crossed its posterior, or only a few times."""


@dataclass(frozen=True)
class Chains:
    draws: Array
    """The kept draws in free coordinates: (parameters, samples, draws)."""
    acceptance: Array


@dataclass(frozen=True)
class Chain(Engine):
    """`draws` sweeps in all, of which the first `burn_in` are discarded."""

    draws: int = 10_000
    burn_in: int = 2_000
    random = True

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
            least = effective_size(chains.draws).min(axis=0)
            parts[-1].diagnostics |= {
                "acceptance": chains.acceptance,
                SLOW_MIXING: 1.0 * (least < _FEWEST_EFFECTIVE),
                SEARCH_FAILED: 1.0 * np.isnan(chains.draws[0, :, 0]),
            }
        return gathered(parts)

    def run(
        self, posterior: Posterior, rng: np.random.Generator, store: Store = np.empty
    ) -> Chains:
        walker = self._started(posterior, mode := posterior.mode())
        scale = np.ones((walker.moves, 1, len(posterior)), walker.dtype)
        early = self.burn_in // 2
        walker.learn(
            _advance(walker, early, scale, rng, True, store if walker.learns else None).draws
        )
        _advance(walker, self.burn_in - early, scale, rng, tune=True, store=None)
        chains = _advance(walker, self.draws - self.burn_in, scale, rng, tune=False, store=store)
        draws = walker.in_free(chains.draws)
        is_astray = posterior.is_astray(draws[..., :: draws.shape[-1] // 20].swapaxes(1, 2))
        draws[:, is_astray | ~(np.isfinite(walker.height[0]) & mode.converged)] = np.nan
        return replace(chains, draws=draws)

    def _started(self, posterior: Posterior, mode: Peak) -> Walker:
        return Joint(posterior.cheapest(mode), mode.point, released(mode.axes))


class Gibbs(Chain):
    """An engine for `Bayes`: Metropolis within Gibbs, which moves each parameter in turn.

    Each sample has one chain. It starts at the posterior mode, and is tuned to 44% acceptance
    during burn-in. Where the posterior is too narrow a ridge for such moves to cross, it moves as
    `Metropolis`.

    Args:
        draws: The number of sweeps in all, with the burn-in.
        burn_in: The number of first sweeps that are discarded. At least 100 must be left.
    """

    def _started(self, posterior: Posterior, mode: Peak) -> Walker:
        start, axes = posterior.in_free(mode)
        lengths = (np.linalg.norm(axes, axis=1) / conditional_sd(axes)).max(axis=0)
        if np.median(lengths) > _LONGEST_RIDGE:
            return super()._started(posterior, mode)
        quick = ByProducts.if_suited(posterior, mode)
        return quick or Componentwise(posterior.cheapest(mode), start, axes)


class Metropolis(Chain):
    """An engine for `Bayes`: a random walk of all parameters at once.

    Each sample has one chain. It starts at the posterior mode, with steps shaped like the
    posterior, and is tuned during burn-in only.

    Args:
        draws: The number of draws in all, with the burn-in.
        burn_in: The number of first draws that are discarded. At least 100 must be left.
    """


def _advance(
    walker: Walker,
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
