"""Local workers."""

import os
import time

import numpy as np

from reprotables.numerics.arrays import scratch
from reprotables.running.workers import worker_pool


def test_a_worker_is_not_replaced_for_keeping_its_buffer_of_draws():
    def task(size):
        scratch((size,), np.uint8)[::4096] = 1
        time.sleep(1.1)  # joblib looks at a worker's memory once a second
        return os.getpid()

    with worker_pool(2) as pool:
        workers = set(pool((task, (size,)) for size in [1] * 4 + [400_000_000] * 4))
    assert len(workers) <= 2
