"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where, known_mistake
from reprotables.toolkit import identities, spread_lengths

import recipes
from recipes import BAYES, MismatchedChain

CHAIN = [MismatchedChain(linex=0.002, burn_in=2000)]
STEP = {"proposal s.d. of θ": str(recipes.PROPOSAL_SD)}
STICKS = Where(n=50, m=35, r=20)
"""Here the chain sticks near θ = 0, so that the size of its steps matters."""
RECYCLED = {"likelihood of sample 2": "the way of recycling that gives the printed estimates"}
WITH_INTERVALS = ("vartheta", "theta", "survival")

FINDINGS = [
    Finding(
        "F1",
        "The ML means and MSEs follow the stated method",
        "They need the unobserved failures in the sampler: the first observed time is the "
        "(r + 1)-th smallest of all n lifetimes.",
        Where(table="1", method="mle"),
    ),
    Finding(
        "F2",
        "With few observed failures the ML shape has no usable mean or MSE",
        "The estimate of ϑ has a very heavy right tail there, so one sample can multiply the MSE "
        "of a whole run. Agreement in such a cell would be weak evidence; use the medians.",
        Where(table=("1", "2"), method=("mle", "wald")),
        about_instability=True,
    ),
    known_mistake(
        "F3",
        "one-interval",
        Where(table="2", method="wald", measure="ail"),
        "normal cut at 0, around mle",
        title="The ACI length is that of one interval around all the estimates",
        text="It is not an average of Wald lengths. The numbers fit a single interval for each "
        "design: the mean of the 1000 ML estimates ± 1.96 of their standard deviations, cut at 0. "
        "The same length follows from the mean and MSE printed in Table 1.",
        printed_recipe=spread_lengths("mle", "wald", 1000),
    ),
    known_mistake(
        "F4",
        "share-below",
        Where(table="2", method="wald", measure="cp"),
        "normal, around mle",
        title="The ACI coverage is the share of estimates below that interval's upper limit",
        text="The true value plays no part in it. Real Wald coverage also lies near 95, so many "
        "cells agree with it by chance, but for S it is well below what is printed.",
    ),
    Finding(
        "F5",
        "The Bayes columns come from a chain whose two steps have no common posterior",
        "The numbers fit a chain that draws ϑ from a gamma law without the factor for the r "
        "unobserved failures, and then moves θ by a Metropolis step that keeps it. Such a chain "
        "drifts towards 0, the more so the larger the unobserved share.",
        Where(table="1", method=BAYES),
        recipe=recipes.chain_averages,
        estimators=CHAIN,
        fitted=STEP,
        fitted_cells=STICKS,
    ),
    Finding(
        "F6",
        "The squared-error MSE of H repeats the ML column",
        "Some of these are below their own squared bias. The LINEX MSEs beside them show the size "
        "to expect.",
        Where(table="1", method="bayes-se", target="hazard", measure="mse"),
        identities=[recipes.repeats_ml_error, identities.error_covers_bias],
    ),
    Finding(
        "F7",
        "Two LINEX MSEs are the squared bias alone",
        "At n=20, m=15, r=2 under scheme I the positive LINEX MSEs of ϑ and θ have no variance in "
        "them, unlike the almost identical estimators beside them.",
        Where(table="1", method="bayes-linex-pos", measure="mse", n=20, m=15, r=2, scheme="I"),
        identities=[recipes.has_no_variance],
    ),
    Finding(
        "F8",
        "The HPD coverage is a share of draws",
        "The numbers fit one shortest 95% interval of the F5 draws of all replications together, "
        "with the share of those draws at or below its upper end given as coverage.",
        Where(table="2", method="hpd", measure="cp"),
        recipe=recipes.pooled_share,
        estimators=CHAIN,
        fitted=STEP,
        fitted_cells=STICKS,
    ),
    Finding(
        "F9",
        "The HPD length is that of the pooled interval, with extra scatter",
        "The level is that of the F8 interval. The scatter is what an interval from only 1000 of "
        "the pooled draws would add; which draws those were is not identified.",
        Where(table="2", method="hpd", measure="ail"),
        recipe=recipes.pooled_length,
        estimators=CHAIN,
        fitted={**STEP, "draws behind the printed interval": "1000 (it sets the tolerance only)"},
        fitted_cells=STICKS,
    ),
    Finding(
        "F10",
        "ML on real samples 1 and 3 follows the stated method",
        "So do the Wald intervals of ϑ, θ and S, once the misprinted times are repaired.",
        Where(sample=(1, 3), method="mle")
        | Where(sample=(1, 3), method="wald", target=WITH_INTERVALS),
    ),
    Finding(
        "F11",
        "Sample 2 fits its 35-entry scheme recycled against 34 times",
        "The printed scheme has one zero too many. The numbers fit a likelihood in which the last "
        "time loses its four removals and an extra summand pairs them with the first time.",
        Where(sample=2, method="mle") | Where(sample=2, method="wald", target=WITH_INTERVALS),
        recipe=recipes.recycled_fit,
        fitted=RECYCLED,
        by_construction=Where(method="mle"),
    ),
    Finding(
        "F12",
        "The real-data Bayes estimates and HPD intervals come from the F5 chain",
        "Sample 2 also needs the likelihood of F11. The printed ϑ and θ of the other two samples "
        "are about 12% below their posterior means.",
        Where(table=("5", "6"), method=(*BAYES, "hpd")),
        recipe=recipes.chain_on_data,
        estimators=[MismatchedChain(linex=0.5, burn_in=1000)],
        fitted=STEP | RECYCLED,
        fitted_cells=Where(sample=2),
    ),
    Finding(
        "F13",
        "The real-data ACI of H is unexplained",
        "It is centred on the estimate but about twice as long as the delta method gives, although "
        "the other rows show that the covariance matrix is right.",
        Where(table="6", method="wald", target="hazard"),
    ),
    Finding(
        "F14",
        "The negative LINEX estimate of ϑ is formally infinite",
        "Its constant exceeds the prior's rate, and the data's rate vanishes as θ grows. Chains "
        "never reach that region. Under quadrature a sample whose expectation piles up at the edge "
        "of the grid is counted as having no estimate.",
        Where(method="bayes-linex-neg", target="vartheta"),
        about_instability=True,
    ),
]
