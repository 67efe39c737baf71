"""A loss is known by its Bayes estimate, written in posterior expectations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

import numpy as np

from reprotables.doors import ON_ARRAYS, check_kinds, trying
from reprotables.errors import InputError
from reprotables.guards import Extensible, read_only
from reprotables.numerics.arrays import Array
from reprotables.sizes import number


class Expectations:
    """One target's posterior, as every engine offers it. Each answer has a number per sample."""

    mean: Array
    find_mle: Callable[[], Array]

    def expect(self, function: Callable[[Array], Array]) -> Array:
        """The posterior mean of a function of the target."""
        raise NotImplementedError

    def exponential_mean(self, c: float) -> Array:
        """-ln E[exp(-c g)] / c. An engine can do this without overflow or lost digits."""
        return -np.log(self.expect(lambda g: np.exp(-c * g))) / c

    @property
    def mle(self) -> Array:
        """The target's maximum-likelihood estimate."""
        return self.find_mle()


@read_only.register(Expectations)
class _ReadOnly:
    """A posterior as a user's loss sees it."""

    def __init__(self, posterior: Expectations) -> None:
        self._posterior = posterior

    def __getattr__(self, name: str) -> Any:
        return read_only(getattr(self._posterior, name))

    def expect(self, function: Callable[[Array], Array]) -> Array:
        return self._posterior.expect(lambda values: function(read_only(values)))


class Loss(Extensible):
    """The base class of losses, each of which is known by its Bayes estimate.

    A subclass defines a `name` and `estimate`. It then works under chains, quadrature and both
    approximations.

    Attributes:
        name: The ending of its methods' names: "se" gives `bayes-se` and `lindley-se`.

    Example:
        >>> class Precautionary(rt.Loss):
        ...     name = "precautionary"
        ...
        ...     def estimate(self, posterior):
        ...         return np.sqrt(posterior.expect(lambda target: target**2))
        >>> rt.Lindley(rt.Gamma(2, 1), [Precautionary()]).methods
        ('lindley-precautionary',)
    """

    name: str

    def estimate(self, posterior: Expectations) -> Array:
        """Write the Bayes estimate in terms of posterior expectations. Every subclass does this.

        Args:
            posterior: The posterior of one target g. `posterior.expect(function)` is the mean of a
                function of g, which must work on arrays. `posterior.mean` is E[g],
                `posterior.exponential_mean(c)` is -ln E[exp(-c g)] / c, and `posterior.mle` is the
                maximum-likelihood estimate. Each has a number for each sample.

        Returns:
            An array with one estimate for each sample.
        """
        raise NotImplementedError(f"the loss {self.name} must define estimate(posterior)")


@dataclass(frozen=True)
class SquaredError(Loss):
    """Squared-error loss, whose estimate is the posterior mean.

    Args:
        name: The ending of its methods' names, as in `bayes-se`.
    """

    name: str = "se"
    constant = 0.0
    """It is the limit of LINEX as the constant goes to 0."""

    def estimate(self, posterior: Expectations) -> Array:
        return posterior.mean


@dataclass(frozen=True)
class Linex(Loss):
    """LINEX loss, whose estimate of a target g is -ln E[exp(-c g)] / c.

    Args:
        constant: The constant c, in units of 1 / g, and not 0. A positive one makes overestimates
            the costlier.
        name: The ending of its methods' names, as in `bayes-linex`. A second LINEX loss needs its
            own, as `Linex(-2, name="linex-neg")`.
    """

    constant: float
    name: str = "linex"

    def __post_init__(self) -> None:
        wanted = "a finite number other than 0 (0 is squared error)"
        number("the LINEX constant", self.constant, wanted, lambda x: isfinite(x) and x != 0)

    def estimate(self, posterior: Expectations) -> Array:
        return posterior.exponential_mean(self.constant)


@dataclass(frozen=True)
class GeneralEntropy(Loss):
    """General entropy loss, whose estimate of a positive target g is E[g^-q]^(-1/q).

    Args:
        q: A number other than 0. With -1 the estimate is the posterior mean.
        name: The ending of its methods' names, as in `bayes-entropy`.
    """

    q: float
    name: str = "entropy"

    def __post_init__(self) -> None:
        number("q of the entropy loss", self.q, "a number other than 0", lambda x: 0 < abs(x) < inf)

    def estimate(self, posterior: Expectations) -> Array:
        moment = posterior.expect(lambda g: np.exp(-self.q * np.log(g)))
        # Lindley's approximation to it can be negative.
        return np.asarray(np.where(moment < 0, np.nan, moment) ** (-1 / self.q))


class _Trial(Expectations):
    """Three samples, whose posteriors are two draws each."""

    draws = np.array([[0.4, 0.6], [0.3, 0.5], [0.2, 0.7]])
    mean = mle = draws.mean(axis=1)

    def expect(self, function: Callable[[Array], Array]) -> Array:
        if np.shape(values := function(self.draws)) != self.draws.shape:
            raise ValueError("the function given to expect must return a number for each value")
        return np.asarray(values.mean(axis=1))


def check_losses(losses: Sequence[Loss], whose: str) -> None:
    if not isinstance(losses, Sequence) or not losses:
        raise InputError(f"{whose} needs a list of at least one loss, as [SquaredError()]")
    check_kinds(losses, Loss, "a loss, such as Linex(2)")
    for loss in losses:
        if not isinstance(getattr(loss, "name", None), str):
            raise InputError(f"the loss {type(loss).__name__} needs a name, as name = 'mine'")
        with trying(f"the loss {loss.name}", ON_ARRAYS):
            shape = np.shape(loss.estimate(_Trial()))
        if shape != _Trial.mean.shape:
            raise InputError(f"the loss {loss.name} must return one estimate for each sample")


def method_names(estimator: str, tag: str, losses: Sequence[Loss]) -> tuple[str, ...]:
    if not isinstance(tag, str):
        raise InputError(f"a tag is a word in quotes, as tag='mps', not {tag!r}")
    return tuple("-".join(filter(None, (estimator, tag, loss.name))) for loss in losses)
