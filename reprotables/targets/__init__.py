"""What is estimated: the parameters, and functions of them."""

from collections.abc import Sequence

from reprotables.doors import check_kinds
from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.targets.target import Parameter, Target


def as_targets(family: Family, targets: Sequence[Target | str] | None) -> tuple[Target, ...]:
    """Targets from parameter names and Target objects; by default, the parameters."""
    given = family.parameters if targets is None else targets
    check_kinds(given, Target | str, "a target, such as 'shape' or Derived(name, function)")
    found = tuple(_bound(family, target) for target in given)
    for name in (names := [target.name for target in found]):
        if names.count(name) > 1:
            raise InputError(f"two targets are called {name!r}: give one another name=")
    return found


def _bound(family: Family, target: Target | str) -> Target:
    if isinstance(target, str | Parameter):
        name = target if isinstance(target, str) else target.name
        if name not in family.parameters:
            raise unknown(f"parameter of {family.name}", name, family.parameters)
        return Parameter(name, family.domain_of(name).ends)
    if not isinstance(getattr(target, "name", None), str):
        raise InputError(f"a target needs a name in quotes, as Derived('cv', function): {target!r}")
    if target.name in (*family.parameters, "total", "model"):
        raise InputError(f"the name {target.name!r} is taken: give the target another")
    return target.for_family(family)
