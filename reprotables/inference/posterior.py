"""A posterior density in free coordinates, and what an engine reports of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reprotables.arrays import Array
from reprotables.inference import newton
from reprotables.inference.objective import Objective, objective
from reprotables.inference.priors import Prior, log_prior
from reprotables.inference.targets import Target
from reprotables.lifetimes.family import Family

_LARGE_BATCH = 100


@dataclass(frozen=True)
class Posterior:
    objective: Objective
    priors: tuple[Prior, ...]
    start: Array
    """Where the climb to the mode begins, in chart coordinates."""

    def __len__(self) -> int:
        return len(self.objective.sample)

    def __getitem__(self, which: slice | Array) -> "Posterior":
        return replace(self, objective=self.objective[which], start=self.start[:, which])

    def __call__(self, free: Array) -> Array:
        """The log density, ignoring the priors' upper bounds."""
        return self.objective(free) + log_prior(self.priors, free)

    @property
    def upper(self) -> Array:
        return np.array([prior.free_upper for prior in self.priors])

    def cheapest(self, mode: newton.Peak, exact_state: bool = False) -> "Posterior":
        """Itself in single precision, if the batch is large enough to gain and it is accurate.

        It must give the fall of the objective, far out on every axis, to within 0.01. With
        `exact_state` the caller still takes `given` from the double-precision objective.
        """
        if len(self) < _LARGE_BATCH:
            return self
        double, (start, axes) = self.objective, self.in_free(mode)
        single = objective(double.family, double.sample, double.kind, np.float32)
        eye = np.eye(len(start))
        offsets = np.hstack([0 * eye[:, :1], eye, -eye, 3 * eye, -3 * eye])
        points = start[:, None] + newton.along(axes, offsets)
        short, state = points.astype(np.float32), double.given(points[1:])
        exact = double.at(state, points[0])
        rough = single.at(state.astype(np.float32), short[0]) if exact_state else single(short)
        error = np.abs((rough - rough[0]) - (exact - exact[0]))
        enough = rough.dtype == np.float32 and (error[exact > exact[0] - 10] < 0.01).all()
        return replace(self, objective=single) if enough else self

    def in_free(self, mode: newton.Peak) -> tuple[Array, Array]:
        """The mode, and axes of about one posterior standard deviation, in free coordinates."""
        start, eye = self.to_free(mode.point), np.eye(len(self.priors))
        moved = self.to_free(mode.point[:, None] + newton.along(mode.axes, 1e-6 * eye))
        axes = np.nan_to_num((moved - start[:, None]) / 1e-6)
        held = (axes == 0).all(axis=1)  # on a bound
        return start, axes + 0.3 * eye[..., None] * held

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
        start = np.nan_to_num(self.start, posinf=0, neginf=0)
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
