"""One replication of a run, computed again from its seeds: to look into a failed fit or a chain."""

import numpy as np

from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.bayes import Bayes
from reprotables.estimators.estimator import Estimates, joined
from reprotables.numerics.arrays import Array
from reprotables.posterior.chains import Chain
from reprotables.running.blocks import block_estimates, block_sample, stream
from reprotables.running.schedule import Options, Schedule, matching_designs, schedule_for
from reprotables.running.tasks import one_blas_thread
from reprotables.sizes import whole
from reprotables.study.study import Study


def _schedule(study: Study, options: Options, design: str) -> Schedule:
    labels = [design] if design in study.cases else matching_designs(list(study.cases), design)
    if len(labels) > 1:
        raise InputError(f"{design!r} fits {len(labels)} designs, such as {labels[0]!r}: name one")
    cells = [cell for cell in study.cells if cell.design == labels[0]]
    return schedule_for(study, options, labels[0], cells)


def _earlier(study: Study, seed: int, schedule: Schedule) -> Estimates:
    needed = {estimator.needs for estimator in schedule.stated}
    found: Estimates = {}
    for name in (name for name, e in schedule.estimators.items() if needed & set(e.methods)):
        found |= joined(
            [block_estimates(study, seed, schedule, b, [name], {})[name] for b in schedule.blocks]
        )
    return found


def recover(study: Study, options: Options, design: str, number: int) -> tuple[Sample, Estimates]:
    """The sample and the stated estimates of replication `number`, counted from 1."""
    schedule = _schedule(study, options, design)
    if schedule.case.dataset:
        raise InputError(f"{schedule.case.label} is a data set, which has no replications")
    if not 1 <= number <= schedule.replications:
        raise InputError(
            f"replications are numbered from 1 to {schedule.replications}, not {number}"
        )
    block, column = divmod(whole("the replication", number, 1) - 1, schedule.block_size)
    names = [estimator.methods[0] for estimator in schedule.stated]
    with one_blas_thread():  # as on a worker, or the last bits could differ
        earlier = _earlier(study, options.seed, schedule)
        parts = block_estimates(study, options.seed, schedule, block, names, earlier)
    estimates = {key: values[column] for part in parts.values() for key, values in part.items()}
    return block_sample(study, options.seed, schedule, block)[[column]], estimates


def one_chain(study: Study, options: Options, design: str, method: str) -> dict[str, Array]:
    """The kept draws of each parameter, for a data set or a design's first replication.

    An estimator that uses quadrature is run by its MCMC counterpart.
    """
    schedule = _schedule(study, options, design)
    case = schedule.case
    bayes = next(e for e in case.estimators if isinstance(e, Bayes) and method in e.methods)
    engine = bayes.with_engine("mcmc").engine
    assert isinstance(engine, Chain)
    sample = block_sample(study, options.seed, schedule, 0)[:1]
    earlier = _earlier(study, options.seed, schedule) if bayes.needs else {}
    with np.errstate(all="ignore"):
        own, stand_in, improper = bayes.posteriors(case.batch(sample, study.level, earlier))
        posterior = stand_in if improper[0] else own
        if posterior is None:
            raise InputError(f"the posterior of {method} is improper, so it has no chain to draw")
        chains = engine.run(posterior, stream(options.seed, study.name, case.label, "trace"))
    return dict(zip(case.family.parameters, case.family.from_free(chains.draws[:, 0]), strict=True))
