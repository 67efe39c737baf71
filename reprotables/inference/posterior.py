"""A posterior density in free coordinates, and what an engine reports of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import newton
from reprotables.inference.maximise import starting_point
from reprotables.inference.objective import Objective, objective
from reprotables.inference.priors import Prior, log_prior
from reprotables.inference.targets import Target


@dataclass(frozen=True)
class Posterior:
    objective: Objective
    priors: tuple[Prior, ...]

    def __len__(self) -> int:
        return len(self.objective.sample)

    def __getitem__(self, which: slice | Array) -> "Posterior":
        return replace(self, objective=self.objective[which])

    def __call__(self, free: Array) -> Array:
        """The log density, ignoring the priors' upper bounds."""
        return self.objective(free) + log_prior(self.priors, free)

    @property
    def upper(self) -> Array:
        return np.array([prior.free_upper for prior in self.priors])

    def in_precision(self, dtype: Any) -> "Posterior":
        old = self.objective
        return replace(self, objective=objective(old.family, old.sample, old.kind, dtype))

    def to_free(self, point: Array) -> Array:
        """From working coordinates: the family's chart, unless it would bend a prior's bound."""
        if np.isfinite(self.upper).any():
            return point
        return self.objective.family.from_chart(point, self.objective.log_time)

    def problems(self, which: Array | None) -> newton.Function:
        part = self if which is None else self[which]
        return lambda points: part(part.to_free(points))

    def mode(self) -> newton.Peak:
        """The highest point within the bounds, in working coordinates."""
        start = np.nan_to_num(starting_point(self.objective), posinf=0, neginf=0)
        if np.isfinite(self.upper).any():
            start = self.objective.family.from_chart(start, self.objective.log_time)
        lower = np.full_like(self.upper, -np.inf)
        return newton.climb_within(self.problems, start, lower, self.upper, tolerance=1e-6)


@dataclass(frozen=True)
class Request:
    """The summaries wanted of each target."""

    targets: Sequence[Target]
    constants: Sequence[float]
    """LINEX constants; 0 stands for squared error."""
    level: float | None
    """The probability in the interval, or None for no interval."""
    equal_tails: bool = False


@dataclass
class Summary:
    """One target's posterior in each sample."""

    mean: Array
    sd: Array
    estimates: list[Array]
    interval: tuple[Array, Array] | None


@dataclass
class Summaries:
    targets: list[Summary]
    diagnostics: dict[str, Array] = field(default_factory=dict)


class Engine:
    """A way to integrate a posterior."""

    random = False

    def summarise(
        self, posterior: Posterior, request: Request, rng: np.random.Generator
    ) -> Summaries:
        raise NotImplementedError


def gathered(parts: Sequence[Summaries]) -> Summaries:
    """The summaries of consecutive pieces of a batch, as one."""

    def join(pieces: Sequence[Summary]) -> Summary:
        ends = [piece.interval for piece in pieces if piece.interval]
        lower, upper = np.concatenate(ends, axis=1) if ends else (None, None)
        return Summary(
            np.concatenate([piece.mean for piece in pieces]),
            np.concatenate([piece.sd for piece in pieces]),
            list(np.concatenate([piece.estimates for piece in pieces], axis=1)),
            None if lower is None or upper is None else (lower, upper),
        )

    names = parts[0].diagnostics
    return Summaries(
        [join(pieces) for pieces in zip(*(part.targets for part in parts), strict=True)],
        {name: np.concatenate([part.diagnostics[name] for part in parts]) for name in names},
    )
