"""What is asked of an engine that integrates a posterior, and what it reports."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.lifetimes.family import Family
from reprotables.numerics.arrays import Array
from reprotables.posterior.density import Posterior
from reprotables.posterior.losses import Loss
from reprotables.posterior.priors import Prior
from reprotables.targets.target import Target


@dataclass(frozen=True)
class Request:
    """The summaries wanted of each target."""

    targets: Sequence[Target]
    losses: Sequence[Loss]
    level: float | None
    """The probability in the interval, or None for no interval."""
    equal_tails: bool = False
    mle: Callable[[Target], Array] | None = None
    """For a loss that asks: a target's ML estimate in each sample."""

    def __getitem__(self, piece: slice) -> "Request":
        whole = self.mle
        return replace(self, mle=(lambda target: whole(target)[piece]) if whole else None)

    def mle_of(self, target: Target) -> Callable[[], Array]:
        def found() -> Array:
            assert self.mle
            return self.mle(target)

        return found


@dataclass
class Summary:
    """One target's posterior in each sample."""

    mean: Array
    sd: Array
    estimates: list[Array]
    interval: tuple[Array, Array] | None
    slide: Array | None = None
    """From a grid: how far the interval can slide and be as short."""


@dataclass
class Summaries:
    targets: list[Summary]
    diagnostics: dict[str, Array] = field(default_factory=dict)


class Engine:
    """A way to integrate a posterior."""

    random = False

    def check(self, family: Family) -> None:
        """Raise InputError if the settings do not suit the family."""

    def summarise(
        self, posterior: Posterior, request: Request, rng: np.random.Generator
    ) -> Summaries:
        raise NotImplementedError

    def under_each(
        self,
        posterior: Posterior,
        nearby: Sequence[tuple[Prior, ...]],
        request: Request,
        rng: np.random.Generator,
    ) -> list[Summaries]:
        """Under its own priors, then under each of the `nearby`, with the same numerical noise."""
        return [
            self.summarise(replace(posterior, priors=priors), request, deepcopy(rng))
            for priors in (posterior.priors, *nearby)
        ]


def gathered(parts: Sequence[Summaries]) -> Summaries:
    """The summaries of consecutive pieces of a batch, as one."""

    def join(pieces: Sequence[Summary]) -> Summary:
        ends = [piece.interval for piece in pieces if piece.interval]
        lower, upper = np.concatenate(ends, axis=1) if ends else (None, None)
        slides = [piece.slide for piece in pieces if piece.slide is not None]
        return Summary(
            np.concatenate([piece.mean for piece in pieces]),
            np.concatenate([piece.sd for piece in pieces]),
            list(np.concatenate([piece.estimates for piece in pieces], axis=1)),
            None if lower is None or upper is None else (lower, upper),
            np.concatenate(slides) if slides else None,
        )

    names = parts[0].diagnostics
    return Summaries(
        [join(pieces) for pieces in zip(*(part.targets for part in parts), strict=True)],
        {name: np.concatenate([part.diagnostics[name] for part in parts]) for name in names},
    )
