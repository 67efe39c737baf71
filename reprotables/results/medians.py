"""Medians as measures of their own, with their own names, so that none passes for a mean."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from reprotables.results.cells import Cell, Quantity
from reprotables.results.value import Value

PREFIX = "median:"
HEADINGS = {
    "mean": "Median",
    "bias": "Median bias",
    "abs-bias": "|Median bias|",
    "mse": "Median sq. error",
    "rmse": "Root median sq. error",
    "rab": "Median rel. error",
    "mae": "Median abs. error",
    "mean-se": "Median s.e.",
    "re": "RE of medians",
    "ail": "Median length",
    "length": "Median length",
    "lower": "Median lower",
    "upper": "Median upper",
    "estimate": "Median estimate",
    "se": "Median s.e.",
    "ks": "Median KS",
    "p-value": "Median p-value",
}
Key = TypeVar("Key", Cell, Quantity)


def medians_of(keys: Iterable[Key], values: Mapping[Key, Value]) -> dict[Key, Value]:
    """The median counterpart of each value that was taken over replications, under its own key."""
    return {
        key._replace(measure=PREFIX + key.measure): replace(
            value, value=value.median, mcse=value.median_mcse
        )
        for key in keys
        if (value := values.get(key)) and value.replications > 1 and key.measure in HEADINGS
    }
