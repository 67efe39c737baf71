"""Each unit has a censoring time of its own, independent of its life."""

from typing import Any

import numpy as np

from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.sizes import MAX_FAILURES, whole


class RandomCensoring(Plan):
    """Each unit has a censoring time of its own, independent of its life.

    Args:
        n: The number of units on test.
        censoring: The law of those times: a law of SciPy on positive numbers with its parameters
            given, as `scipy.stats.expon(scale=5)`.
    """

    def __init__(self, n: int, censoring: Any) -> None:
        self.rows = whole("n", n, 1, MAX_FAILURES)
        least = censoring.support()[0] if hasattr(censoring, "dist") else np.nan
        if np.ndim(least) or not least >= 0:
            raise InputError(
                "the censoring times need a law of SciPy on positive numbers, with its parameters "
                f"given, as scipy.stats.expon(scale=5), not {censoring!r}"
            )
        self.censoring = censoring
        given = ", ".join(f"{x:g}" for x in (*censoring.args, *censoring.kwds.values()))
        shift = f" from {least:g}" if least else ""
        self.label = {"n": n, "censoring": f"{censoring.dist.name}({given}){shift}"}

    def draw(self, law: Law, samples: int, rng: np.random.Generator) -> Sample:
        life = law.lifetimes(self.rows, samples, rng)
        watched = self.censoring.rvs(size=life.shape, random_state=rng)
        return Sample.of_many(np.minimum(life, watched), life <= watched, life > watched)
