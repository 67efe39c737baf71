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
    """A plan to simulate, named by its settings.

    Args:
        plan: A `Plan`, such as `Progressive(n, m, scheme)`.
        truth: The true parameters by name, in place of the study's.
        targets: What to estimate, in place of the study's targets.
        **settings: They make its `label`, and tables refer to them. Without any, the plan names
            itself. None may contain ";", or be called table, design, method, target or measure. If
            the setting `family` is a law or names one, that law replaces the study's, and its
            parameters are the targets unless `targets` is given.

    Example:
        >>> plan = rt.Progressive(50, 40, "(10, 0*39)")
        >>> rt.Design(plan).label
        'n=50;m=40;scheme=(10, 0*39)'
        >>> rt.Design(plan, n=50, scheme="I").label
        'n=50;scheme=I'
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
    """A real sample for a study to analyse.

    Args:
        label: Its name, written like that of a design: "sample=1".
        sample: One `Sample`.
        estimators: In place of the study's estimators.
        targets: In place of the study's targets.
        family: In place of the study's law. Its parameters are then the targets, unless `targets`
            is given.
        p_value: "exact" or "asymptotic": the law behind the Kolmogorov-Smirnov p-value.
        recovered: Whether the sample was found by matching printed numbers. It then cannot be said
            to reproduce them.
        plan: For a bootstrap, where the sample does not show how it was censored. It must have the
            sample's number of units.

    Example:
        >>> data = rt.Dataset("sample=1", rt.Sample.of([1, 2, 3, 4], removed=[0, 2, 0, 1]))
        >>> study = rt.Study(family="exponential", datasets=[data])
        >>> rt.run(study, jobs=1).query("measure == 'estimate'").value.round(3).tolist()
        [4.5]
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
