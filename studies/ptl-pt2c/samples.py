"""The paper's own random samples, recovered: replication j restarts a generator at the seed j."""

from dataclasses import replace

import numpy as np

from reprotables import Sample, as_family
from reprotables.toolkit import Array

LAW, TRUTH, REPLICATIONS = as_family("power-topp-leone"), (3.0, 2.0), 1000


def uniforms(count: int, seeds: Array) -> Array:
    """(count, seeds). The constants are those of Microsoft C's rand. A number takes two calls."""
    state, calls = seeds.astype(np.int64), []
    for _ in range(2 * count):
        state = (214013 * state + 2531011) % 2**32
        calls.append(state // 65536 % 32768)
    return (np.array(calls[0::2]) + np.array(calls[1::2]) / 32768) / 32768


def recovered(size: int, censored: bool = False, first_seed: int = 1) -> Sample:
    """A censored sample is a complete one, analysed as if a unit had left at each failure."""
    shares = np.sort(uniforms(size, first_seed + np.arange(REPLICATIONS)), axis=0)
    ones = np.ones((size, 1))
    complete = Sample(LAW.quantile(shares, *TRUTH), ones, 0 * ones, 0 * ones)
    return replace(complete, removed=ones) if censored else complete
