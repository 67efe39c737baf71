"""One replication of a run, computed again from its seeds: to look into a failed fit or a chain."""

import numpy as np

from reprotables.arrays import Array
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.inference.bayes import Bayes
from reprotables.inference.estimator import Batch, Estimates, joined
from reprotables.inference.mcmc import Chain
from reprotables.simulation.blocks import block_estimates, block_sample, stream
from reprotables.simulation.schedule import Options, Work, matching_designs, work_for
from reprotables.simulation.tasks import one_blas_thread
from reprotables.sizes import whole
from reprotables.study.study import Study


def _work(study: Study, options: Options, design: str) -> Work:
    labels = [design] if design in study.cases else matching_designs(list(study.cases), design)
    if len(labels) > 1:
        raise InputError(f"{design!r} fits {len(labels)} designs, such as {labels[0]!r}: name one")
    cells = [cell for cell in study.cells if cell.design == labels[0]]
    return work_for(study, options, labels[0], cells)


def _earlier(study: Study, seed: int, work: Work) -> Estimates:
    needed = {estimator.needs for estimator in work.stated}
    found: Estimates = {}
    for name in (name for name, e in work.estimators.items() if needed & set(e.methods)):
        found |= joined(
            [block_estimates(study, seed, work, b, [name], {})[name] for b in work.blocks]
        )
    return found


def recover(study: Study, options: Options, design: str, number: int) -> tuple[Sample, Estimates]:
    """The sample and the stated estimates of replication `number`, counted from 1."""
    work = _work(study, options, design)
    if work.case.dataset:
        raise InputError(f"{work.case.label} is a data set, which has no replications")
    if not 1 <= number <= work.replications:
        raise InputError(f"replications are numbered from 1 to {work.replications}, not {number}")
    block, column = divmod(whole("the replication", number, 1) - 1, work.block_size)
    names = [estimator.methods[0] for estimator in work.stated]
    with one_blas_thread():  # as on a worker, or the last bits could differ
        earlier = _earlier(study, options.seed, work)
        parts = block_estimates(study, options.seed, work, block, names, earlier)
    estimates = {key: values[column] for part in parts.values() for key, values in part.items()}
    return block_sample(study, options.seed, work, block)[[column]], estimates


def one_chain(study: Study, options: Options, design: str, method: str) -> dict[str, Array]:
    """The kept draws of each parameter, for a data set or a design's first replication.

    An estimator that uses quadrature is run by its MCMC counterpart.
    """
    work = _work(study, options, design)
    case = work.case
    bayes = next(e for e in case.estimators if isinstance(e, Bayes) and method in e.methods)
    engine = bayes.with_engine("mcmc").engine
    assert isinstance(engine, Chain)
    sample = block_sample(study, options.seed, work, 0)[:1]
    earlier = _earlier(study, options.seed, work) if bayes.needs else {}
    with np.errstate(all="ignore"):
        posterior = bayes.posterior(
            Batch(case.family, sample, case.targets, earlier=earlier, truth=case.truth)
        )
        if posterior is None:
            raise InputError(f"the posterior of {method} is improper, so it has no chain to draw")
        chains = engine.run(posterior, stream(options.seed, study.name, case.label, "trace"))
    return dict(zip(case.family.parameters, case.family.from_free(chains.draws[:, 0]), strict=True))
