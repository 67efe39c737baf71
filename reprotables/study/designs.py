"""The two things a study analyses: simulated designs and real data sets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from reprotables.censoring.plan import Plan
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.estimator import Batch, Estimates, Estimator
from reprotables.guards import read_only
from reprotables.lifetimes import FamilyLike, as_family
from reprotables.lifetimes.family import Family
from reprotables.likelihood.goodness import PValue
from reprotables.results.cells import Cell, label_of, settings_of
from reprotables.sizes import settle
from reprotables.targets.target import Target


class Design:
    """A plan, named by its settings: `Design(plan, n=50, scheme="I")` is `n=50;scheme=I`.

    Without settings the plan names itself. `truth` and `targets` replace the study's own. So does
    the setting `family`, if it is a law or names one.
    """

    def __init__(
        self,
        plan: Plan,
        *,
        truth: Mapping[str, float] | None = None,
        targets: Sequence[Target | str] | None = None,
        **settings: object,
    ) -> None:
        if not isinstance(plan, Plan):
            raise InputError(f"a design is a plan such as Progressive(n, m, scheme), not {plan!r}")
        self.plan, self.truth, self.targets = plan, truth, targets
        self.family = settings.get("family")
        if isinstance(self.family, Family | type):
            self.family = as_family(self.family)
            settings["family"] = self.family.name
        named = {name: str(value) for name, value in (settings or plan.label).items()}
        self.label = label_of(named)
        if settings_of(self.label) != named or set(named) & set(Cell._fields):
            raise InputError(
                f"cannot name a design {self.label!r}: a setting may not contain ';', or be "
                f"called {', '.join(Cell._fields)}"
            )

    def law_besides(self, usual: Family) -> Family | None:
        """Its own law, where that is not the study's."""
        if not isinstance(self.family, str):
            return self.family if isinstance(self.family, Family) else None
        try:
            law = as_family(self.family)
        except InputError:
            return None
        return None if usual.name.lower() in (law.name, self.family.lower()) else law


@dataclass(frozen=True)
class Dataset:
    """A real sample, named like a design: `Dataset("sample=1", sample)`.

    `estimators`, `targets` and `family` replace the study's own. A sample that was `recovered`
    by matching printed numbers cannot be said to reproduce them.
    """

    label: str
    sample: Sample
    _: KW_ONLY
    estimators: Sequence[Estimator | Callable[..., Any]] | None = None
    targets: Sequence[Target | str] | None = None
    family: FamilyLike | None = None
    p_value: PValue = "exact"
    recovered: bool = False
    plan: Plan | None = None
    """For a bootstrap, where the sample does not show how it was censored."""

    def __post_init__(self) -> None:
        settle(self, sample=read_only(self.sample))  # recipes and identities can reach it


@dataclass(frozen=True)
class Case:
    """A design or a data set with every default filled in: what the engine runs."""

    label: str
    family: Family
    targets: tuple[Target, ...]
    estimators: tuple[Estimator, ...]
    plan: Plan | None = None
    truth: tuple[float, ...] = ()
    dataset: Dataset | None = None

    @property
    def settings(self) -> dict[str, str]:
        return settings_of(self.label)

    def batch(self, sample: Sample, level: float, earlier: Estimates | None = None) -> Batch:
        plan = self.dataset.plan if self.dataset else self.plan
        known = (self.settings, earlier or {}, self.truth, plan, self.dataset is not None)
        return Batch(self.family, sample, self.targets, level, *known)

    @property
    def true_values(self) -> dict[str, float]:
        """Each target at the true parameters; empty for real data."""
        if not self.truth:
            return {}
        return {
            target.name: float(target.value(self.family, self.truth)) for target in self.targets
        }
