"""Local workers."""

import os
import time

import numpy as np
from small_runs import cli, snapshot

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


def test_figures_and_report_are_the_same_whoever_makes_them(tmp_path):
    def pictures_and_pages():
        return {p: x for p, x in snapshot(tmp_path).items() if p.suffix in (".png", ".html", ".md")}

    run = ("run", "ier-gpt2c", "--out", tmp_path, "--table", 5, "--report")
    run += ("--posterior", "quadrature", "--protocol", "stated")
    cli(*run, "--jobs", 1, figures=True)
    alone = pictures_and_pages()
    assert len(list(tmp_path.glob("ier-gpt2c/figures/*.png"))) == 2
    cli(*run, "--jobs", 2, figures=True)
    assert pictures_and_pages() == alone
    cli("report", "--out", tmp_path)  # from the files, and not from what the run held
    assert pictures_and_pages() == alone
