"""What the analysis of one family finds."""

from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

from reprotables.lifetimes.family import Family
from reprotables.posterior.priors import Prior

COLUMNS = ("method", "target", "measure", "value")


class Mixing(NamedTuple):
    """How well the chains know one target."""

    effective_size: float
    r_hat: float
    mean: float
    mcse: float


@dataclass(frozen=True)
class ChainReport:
    chains: int
    draws: int
    burn_in: int
    acceptance: float
    targets: dict[str, Mixing]


@dataclass
class Analysis:
    """A number that is not well defined is absent from `values`, and a warning says why."""

    family: Family
    fitted: bool = True
    """False if the family's support excludes the data."""
    values: dict[tuple[str, str, str], float] = field(default_factory=dict)
    """By method, target and measure."""
    answered: set[str] = field(default_factory=set)
    """The methods asked for that gave a number."""
    criteria: dict[str, float] = field(default_factory=dict)
    """loglik, aic and bic, where the likelihood has a maximum."""
    ks_distance: float = nan
    ks_p_value: float = nan
    priors: dict[str, Prior] = field(default_factory=dict)
    engine: str = ""
    """What integrated the posterior: quadrature or mcmc."""
    chains: ChainReport | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def rows(self) -> list[tuple[str, str, str, float]]:
        model = [("mle", "model", name, value) for name, value in self.criteria.items()]
        return [*((*key, value) for key, value in self.values.items()), *model]

    def fitted_parameters(self) -> dict[str, list[float]]:
        """For each method that estimates them all."""
        methods = dict.fromkeys(method for method, _, _ in self.values)
        keys = {m: [(m, name, "estimate") for name in self.family.parameters] for m in methods}
        return {
            method: [self.values[key] for key in wanted]
            for method, wanted in keys.items()
            if all(key in self.values for key in wanted)
        }
