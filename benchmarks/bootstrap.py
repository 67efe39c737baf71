"""A parametric bootstrap of one Weibull design on one core, beside an R loop over survreg."""

from statistics import median
from time import process_time

import numpy as np

import reprotables as rt
from reprotables.running.blocks import block_estimates, block_sample
from reprotables.running.schedule import Options, schedules_of

from contenders import REPEATS, Timing, run_r

REPLICATIONS, RESAMPLES = 500, 250
STUDY = rt.Study(
    family="weibull",
    truth={"shape": 1.5, "scale": 2.0},
    designs=[rt.Progressive(50, 30, "10, 0*28, 10")],
    estimators=[rt.Bootstrap(RESAMPLES)],
    replications=REPLICATIONS,
)
(DESIGN,) = STUDY.cases


def engine(shared: int) -> Timing:
    """The whole run. The lengths are those of the samples that R also takes."""
    times = []
    for _ in range(REPEATS):
        start = process_time()
        rt.run(STUDY, jobs=1)
        times.append(process_time() - start)
    options = Options(replications=shared)
    schedule = schedules_of(STUDY, options)[DESIGN]
    found = block_estimates(STUDY, options.seed, schedule, 0, ["boot-p"], {})["boot-p"]
    ends = [
        [found["boot-p", name, end] for end in ("lower", "upper")] for name in STUDY.law.parameters
    ]
    return Timing(median(times), np.diff(ends, axis=1).mean(axis=(1, 2)))


def r_loop(shared: int) -> Timing:
    options = Options(replications=shared)
    sample = block_sample(STUDY, options.seed, schedules_of(STUDY, options)[DESIGN], 0)
    seconds, *lengths = run_r("bootstrap.R", np.hstack([sample.removed, sample.times]), RESAMPLES)
    return Timing(seconds * REPLICATIONS / shared, np.array(lengths))
