"""Lifetime laws, and the built-in ones by name."""

from collections.abc import Mapping

from reprotables.errors import InputError, unknown
from reprotables.lifetimes.classical import (
    Exponential,
    GammaFamily,
    LogLogistic,
    LogNormal,
    Weibull,
)
from reprotables.lifetimes.domain import read_domain
from reprotables.lifetimes.exponentiated_moment_exponential import ExponentiatedMomentExponential
from reprotables.lifetimes.exponentiated_weibull import (
    ExponentiatedExponential,
    ExponentiatedRayleigh,
    ExponentiatedWeibull,
    InverseWeibull,
)
from reprotables.lifetimes.family import Family
from reprotables.lifetimes.inverted_exponentiated_rayleigh import InvertedExponentiatedRayleigh
from reprotables.lifetimes.nadarajah_haghighi import NadarajahHaghighi
from reprotables.lifetimes.power_topp_leone import PowerToppLeone
from reprotables.lifetimes.scipy_family import scipy_family

FAMILIES: dict[str, Family] = {
    family.name: family()
    for family in (
        Exponential,
        Weibull,
        GammaFamily,
        LogLogistic,
        LogNormal,
        InverseWeibull,
        ExponentiatedExponential,
        ExponentiatedRayleigh,
        InvertedExponentiatedRayleigh,
        ExponentiatedMomentExponential,
        NadarajahHaghighi,
        PowerToppLeone,
        ExponentiatedWeibull,
    )
}
ABBREVIATIONS = {
    "ier": InvertedExponentiatedRayleigh.name,
    "eme": ExponentiatedMomentExponential.name,
    "nh": NadarajahHaghighi.name,
    "ptl": PowerToppLeone.name,
    "ew": ExponentiatedWeibull.name,
}

SCIPY = "scipy:"
FamilyLike = Family | type[Family] | str


def as_family(family: FamilyLike) -> Family:
    """Find a family by its name, or check one of your own.

    Args:
        family: A built-in name such as "weibull" or "nh", "scipy:NAME" for a law of scipy.stats, a
            subclass of `Family`, or an instance.

    Returns:
        An instance of `Family`. Its functions take the times, and then the parameters in order.

    Raises:
        InputError: If the name is unknown, or the parameters or their ranges are declared wrongly.

    Example:
        >>> weibull = rt.as_family("weibull")
        >>> weibull.parameters
        ('shape', 'scale')
        >>> round(float(weibull.cdf(2.0, 1.5, 2.0)), 4)
        0.6321
    """
    if isinstance(family, str):
        if family.startswith(SCIPY):
            return scipy_family(family.removeprefix(SCIPY))
        name = family.strip().lower().replace("_", "-").replace(" ", "-").replace("log-", "log")
        if (name := ABBREVIATIONS.get(name, name)) not in FAMILIES:
            raise unknown("family", family, FAMILIES)
        return FAMILIES[name]
    law = family() if isinstance(family, type) and issubclass(family, Family) else family
    if not isinstance(law, Family):
        raise InputError(
            f"a family is a built-in name, a subclass of Family or a ScipyFamily, not {family!r}"
        )
    if isinstance(law.parameters, str) or not law.parameters:
        raise InputError(f"{law.name} must name its parameters, as in parameters = ('a', 'b')")
    if len(set(law.parameters)) < len(law.parameters):
        raise InputError(f"{law.name} names a parameter twice: {law.parameters}")
    if isinstance(law.real, str):
        raise InputError(f"{law.name} must list its real parameters, as in real = ({law.real!r},)")
    for name in (name for name in law.real if name not in law.parameters):
        raise unknown(f"real parameter of {law.name}", name, law.parameters)
    _check_ranges(law)
    return law


def _check_ranges(law: Family) -> None:
    given = law.ranges
    if not (isinstance(given, Mapping) and all(isinstance(x, str) for x in given.values())):
        raise InputError(f"{law.name} must give its ranges as text, as ranges = {{'p': '[0, 1]'}}")
    for name, text in given.items():
        if name not in law.parameters:
            raise unknown(f"parameter in the ranges of {law.name}", name, law.parameters)
        read_domain(text)


def is_built_in(family: Family) -> bool:
    return type(family) is type(FAMILIES.get(family.name))
