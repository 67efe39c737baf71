"""Bayes and Lindley estimates on one sample, withheld where the posterior has none."""

import numpy as np

from reprotables.errors import listed
from reprotables.estimators.estimator import Batch
from reprotables.estimators.lindley import Lindley
from reprotables.fitting.analysis import Analysis, ChainReport
from reprotables.fitting.chains import sample_posterior
from reprotables.fitting.integration import Integral
from reprotables.fitting.settings import Settings
from reprotables.lifetimes import is_built_in
from reprotables.numerics.ranges import CHANCE
from reprotables.posterior.marginals import MOST_PARAMETERS, Marginal
from reprotables.posterior.propriety import MANY_ROWS

LEAST_EFFECTIVE_SIZE, HIGHEST_R_HAT = 1000, 1.01


def report_integral(analysis: Analysis, integral: Integral, settings: Settings) -> None:
    """Say what the posterior lacks. It is the same for every method that summarises it."""
    if integral.improper:
        advice = f"give proper priors, as in --prior '{_example_prior(analysis)}'"
        if integral.is_lost:
            advice = "check that the priors suit the data's unit of time"
            if not is_built_in(analysis.family):
                advice += ", and that the formulas keep their digits, as np.expm1 and np.log1p do"
        analysis.warnings.append(f"{integral.improper}. It is not summarised: {advice}")
        return
    if not integral.marginals:
        analysis.warnings.append(
            f"quadrature takes at most {MOST_PARAMETERS} parameters, so nothing confirms that "
            "the posterior is proper and has means"
        )
    bounded = [target.name for target in settings.at_times if target.range == CHANCE]
    for name, marginal in integral.marginals.items():
        mean, *linex = marginal.estimates
        fault = "is set by a far tail" if name in bounded else "is infinite, or set by a far tail"
        if np.isnan(mean):
            instead = (
                f". The posterior median is {marginal.median:.3g}; limits in so long a tail are "
                "good to a few percent"
            ) * bool(np.isfinite(marginal.spread))
            analysis.warnings.append(f"the posterior mean of {name} {fault}: left out{instead}")
        elif np.isnan(marginal.sd) and "bayes" in settings.methods:
            analysis.warnings.append(f"the posterior variance of {name} {fault}: no standard error")
        if np.isnan(linex).any():
            analysis.warnings.append(
                f"the LINEX estimate of {name} {fault}: left out. The constant is in units of "
                f"1/{name}: try one nearer 0, or a positive one"
            )
        if np.isnan(marginal.spread) and "bayes" in settings.methods:
            analysis.warnings.append(f"the quantiles of {name} depend on the grid: no interval")
        if name in integral.without_mean and np.isfinite(mean):
            analysis.notes.append(
                f"Strictly, {name} has no finite posterior mean under this prior. Its estimates "
                "leave out a far tail of probability below 1e-6, and hardly depend on where it "
                "is cut."
            )


def _example_prior(analysis: Analysis) -> str:
    name = analysis.family.parameters[0]
    may_be_negative = analysis.family.domain_of(name).ends[0] < 0
    return f"{name}=normal(0,10)" if may_be_negative else f"{name}=gamma(2,1)"


def runs_chains(settings: Settings, rows: int) -> bool:
    return settings.posterior == "mcmc" or (settings.posterior is None and rows <= MANY_ROWS)


def add_bayes(analysis: Analysis, batch: Batch, integral: Integral, settings: Settings) -> None:
    exact = marginals = integral.marginals
    if integral.improper or (not exact and settings.posterior == "quadrature"):
        return
    analysis.engine = "mcmc" if settings.posterior == "mcmc" or not exact else "quadrature"
    if runs_chains(settings, batch.sample.rows) or not exact:
        sampled, analysis.chains = sample_posterior(batch, integral.posterior, settings)
        _judge_chains(analysis, analysis.chains, exact)
        marginals = sampled if analysis.engine == "mcmc" else exact
    elif settings.posterior is None:
        analysis.notes.append(
            "No chains are run on so many rows, unless --posterior mcmc is given."
        )
    for name, marginal in marginals.items():
        # A chain returns a number even for an expectation that does not exist.
        defined = exact.get(name, marginal)
        triples = zip(settings.losses, marginal.estimates, defined.estimates, strict=True)
        for loss, estimate, reference in triples:
            if np.isfinite([estimate, reference]).all():
                analysis.values[f"bayes-{loss.name}", name, "estimate"] = estimate
                error = float(np.hypot(marginal.sd, estimate - marginal.mean))
                if np.isfinite([error, defined.sd]).all():
                    analysis.values[f"bayes-{loss.name}", name, "se"] = error
        for kind, (lower, upper) in marginal.intervals.items():
            if np.isfinite([lower, upper]).all():
                analysis.values |= {(kind, name, "lower"): lower, (kind, name, "upper"): upper}


def _judge_chains(analysis: Analysis, report: ChainReport, exact: dict[str, Marginal]) -> None:
    slow, astray = [], []
    for name, mixing in report.targets.items():
        reference = exact.get(name)
        if reference and not reference.sd > 1e-12 * abs(reference.mean):
            continue  # the diagnostics assume a variance
        if not (mixing.effective_size >= LEAST_EFFECTIVE_SIZE and mixing.r_hat <= HIGHEST_R_HAT):
            slow.append(name)
        elif reference:
            gap = abs(mixing.mean - reference.mean)
            astray += [name] * (gap > 5 * mixing.mcse + 0.02 * reference.sd)
    if slow:
        sampled = analysis.engine == "mcmc"
        effect = "are unreliable. Raise --draws" if sampled else "cannot confirm the quadrature"
        analysis.warnings.append(
            f"the effective sample size of {listed(slow)} is below {LEAST_EFFECTIVE_SIZE}, or "
            f"R-hat is above {HIGHEST_R_HAT}, so the chains {effect}"
        )
    if astray:
        analysis.warnings.append(
            f"the chains and quadrature disagree on the mean of {listed(astray)}: the posterior "
            "may have a long ridge or several peaks"
        )


def add_lindley(analysis: Analysis, batch: Batch, integral: Integral, settings: Settings) -> None:
    maximum = batch.maximum()
    if not (maximum.exists & maximum.is_regular)[0]:
        about = "an MLE on a smooth peak" if maximum.exists[0] else "the MLE"
        analysis.warnings.append(f"lindley expands about {about}, so it gives no estimate")
        return
    if integral.improper:
        return
    estimator = Lindley(analysis.priors, settings.losses)
    found = estimator.estimate(batch, settings.random_stream("lindley"))
    for index, method in enumerate(estimator.point_methods):
        impossible, poor = [], []
        for target in batch.targets:
            estimate = float(found[method, target.name, "estimate"][0])
            exact = integral.marginals.get(target.name)
            if exact and np.isnan(exact.estimates[index]):
                continue
            lowest, highest = target.range
            if not (np.isfinite(estimate) and lowest <= estimate <= highest):
                impossible.append(target.name)
                continue
            analysis.values[method, target.name, "estimate"] = estimate
            if exact and abs(estimate - exact.estimates[index]) > 0.25 * exact.spread > 0:
                poor.append(f"{exact.estimates[index]:.4g} for {target.name}")
        if impossible:
            analysis.warnings.append(
                f"{method} breaks down for {listed(impossible)}, giving no possible value. "
                "Use --method bayes"
            )
        if poor:
            analysis.warnings.append(
                f"{method} is a poor approximation here: quadrature gives {listed(poor)}"
            )
