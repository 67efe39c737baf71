"""Priors as a user types them: `shape=gamma(2,0.5)`, `mu=normal(0,10)`, `flat`, `1/x`."""

import re
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from reprotables.errors import InputError, unknown
from reprotables.lifetimes.family import Family
from reprotables.numerics.ranges import POSITIVE
from reprotables.posterior.factors import priors_for, suits
from reprotables.posterior.priors import Gamma, InverseGamma, Normal, Prior, Uniform

PriorLike = Prior | str | Sequence[str] | Mapping[str, Prior | str]

RECIPROCAL, FLAT_POSITIVE, FLAT_REAL = Gamma(0, 0), Gamma(1, 0), Normal(0, inf)
_LAWS = {"gamma": Gamma, "invgamma": InverseGamma, "normal": Normal, "uniform": Uniform}
_CALL = re.compile(r"(gamma|invgamma|normal|uniform)\(([^,()]+),([^,()]+)\)")
_FORMS = (
    "gamma(SHAPE,RATE), invgamma(SHAPE,SCALE), normal(MEAN,SD), uniform(LOWER,UPPER), flat or "
    "1/x, with NAME= in front for one parameter"
)


class Choice(NamedTuple):
    """A prior for the parameter `name`, or with no name for every parameter that it suits."""

    name: str
    prior: Prior | None
    """None is flat, whose form depends on the parameter's range."""

    def covers(self, family: Family, name: str) -> bool:
        if self.name:
            return self.name == name
        return self.prior is None or suits(self.prior, family.domain_of(name).ends)


def read_priors(given: PriorLike | None) -> tuple[Choice, ...]:
    if given is None:
        return ()
    if isinstance(given, Mapping):
        return tuple(Choice(name, _prior(prior)) for name, prior in given.items())
    choices = []
    for item in given if isinstance(given, list | tuple) else [given]:
        name, _, prior = item.rpartition("=") if isinstance(item, str) else ("", "", item)
        choices.append(Choice(name.strip(), _prior(prior)))
    return tuple(choices)


def _prior(given: object) -> Prior | None:
    if isinstance(given, Prior):
        return given
    text = "".join(given.lower().split()) if isinstance(given, str) else ""
    if text in ("flat", "1/x"):
        return None if text == "flat" else RECIPROCAL
    if call := _CALL.fullmatch(text):
        try:
            numbers = float(call[2]), float(call[3])
        except ValueError:
            pass
        else:
            return _LAWS[call[1]](*numbers)
    raise InputError(f"cannot read the prior {given!r}: write {_FORMS}")


def chosen_priors(family: Family, choices: Sequence[Choice]) -> dict[str, Prior]:
    """The default is 1/x if positive, and else flat, so it does not depend on the unit of time."""
    priors: dict[str, Prior] = {}
    for name in family.parameters:
        ends = family.domain_of(name).ends
        flat = {POSITIVE: FLAT_POSITIVE}.get(ends, FLAT_REAL)
        priors[name] = RECIPROCAL if ends == POSITIVE else flat
        if choice := _choice_for(family, name, choices):
            priors[name] = choice.prior or flat
    priors_for(family, priors)
    return priors


def _choice_for(family: Family, name: str, choices: Sequence[Choice]) -> Choice | None:
    covering = [choice for choice in choices if choice.covers(family, name)]
    covering = [choice for choice in covering if choice.name] or covering
    if len(covering) > 1:
        raise InputError(f"two priors are given for {name}")
    return covering[0] if covering else None


def check_priors(families: Sequence[Family], choices: Sequence[Choice]) -> None:
    """Every prior must suit its parameters, and serve at least one."""
    names = [name for family in families for name in family.parameters]
    used = {_choice_for(f, name, choices) for f in families for name in f.parameters}
    for choice in (choice for choice in choices if choice not in used):
        if choice.name:
            raise unknown("parameter", choice.name, names)
        raise InputError(f"the prior {describe(choice.prior)} is left with no parameter to suit it")
    for family in families:
        chosen_priors(family, choices)


def describe(prior: Prior | None) -> str:
    if prior in (None, FLAT_POSITIVE):
        return "flat"
    return "1/x" if prior == RECIPROCAL else str(prior)
