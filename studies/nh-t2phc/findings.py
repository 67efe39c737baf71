"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where
from reprotables.toolkit import Cell, identities, spread_lengths

import checks
import recipes

# The designs fall in three groups by how often the test runs on past the r-th failure.
SELDOM = Where(scheme="I") | Where(scheme="II", q=40)
ALWAYS = Where(scheme="III", q=80, n=(100, 200))
AS_RUN = [recipes.SimplexThenWalk()]
CUT_OFF = {"largest estimate that is kept": str(recipes.LARGEST)}
PARAMETERS, FUNCTIONS = ("alpha", "lambda"), ("hazard", "survival")
BAYES = ("bayes-se", "bayes-linex", "hpd-se", "hpd-linex")


def in_between(cell: Cell) -> bool:
    return not (SELDOM(cell) or ALWAYS(cell))


FINDINGS = [
    Finding(
        "F1",
        "In many samples the MLE does not exist",
        "The likelihood keeps rising as α grows with αλ fixed, towards a Gompertz law. The mean "
        "and MSE of the estimate of α are then undefined, and so is an average over Wald "
        "intervals.",
        Where(table=("1a", "1b", "2a", "2b"), method=("mle", "wald")),
        about_instability=True,
    ),
    Finding(
        "F2",
        "The ML cells average over a subset of the replications",
        "The numbers fit averages that leave out every sample with no MLE or a large one. F11 says "
        "which are left out, and F10 shows that it is not the same ones in each column.",
        Where(table=("1a", "1b"), method="mle"),
    ),
    Finding(
        "F3",
        "The asymptotic interval of Table 2a is one interval around all the estimates",
        "The numbers fit the mean of the estimates that F11 keeps ± 1.96 of their standard "
        "deviations, cut at 0, with the share of estimates below its upper limit given as "
        "coverage. In every design the length also follows from the mean and MSE printed in Table "
        "1a.",
        Where(SELDOM, table="2a", method="wald"),
        recipe=recipes.trimmed_fits,
        estimators=AS_RUN,
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F4",
        "Two designs censor the wrong number of units at T",
        "Under scheme III with the later T and n of 100 or 200, the numbers fit F11 and F3 with "
        "D − r units censored at T, where n − D survive (D counts the failures).",
        Where(ALWAYS, table=("1a", "1b", "2a"), method=("mle", "wald")),
        recipe=recipes.trimmed_fits,
        estimators=AS_RUN,
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F5",
        "The ML cells of the other seven designs are far from the stated method",
        "It misses them by up to hundreds of standard errors; F12 accounts for them. Their lengths "
        "in Table 2a also follow from Table 1a by the rule of F3.",
        Where(in_between, table=("1a", "1b", "2a"), method=("mle", "wald")),
        printed_recipe=spread_lengths("mle", "wald", 1000),
    ),
    Finding(
        "F6",
        "The simulated Bayes cells are not those of the stated posterior",
        "The printed MSEs of α are several times the posterior mean's, and HPD coverage is never "
        "below 95.0, as for one interval across replications. F13 has a recipe for α and λ, and "
        "F14 says why h and S have none.",
        Where(table=("1a", "1b", "2a", "2b"), method=BAYES),
    ),
    Finding(
        "F7",
        "Some intervals are too short for their coverage, and Table 2b's asymptotic ones fit "
        "nothing",
        "Intervals that contain their estimates have an average length of at least |bias| − "
        "√(MSE (1 − coverage)). Several printed pairs break this, so their coverage cannot be that "
        "of the true value. The delta method matches none of the lengths in Table 2b.",
        Where(table=("2a", "2b")),
        identities=[identities.length_reaches_truth(*pair) for pair in recipes.POINTS.items()],
    ),
    Finding(
        "F8",
        "Real-data ML: profile limits, a miscounted sample, and λ in place of α",
        "The complete-sample estimates are not the maximum, but the KS distance is right for "
        "them. The limits of α and λ are profile-likelihood limits. Scheme III fits a sample of "
        "33 units, with 12 withdrawn at the 15th failure and 3 at T. h and S fit the estimate of "
        "λ used for both parameters. The ridge is so flat that an optimiser's stopping point and "
        "numerical Hessian are allowed 1%.",
        Where(table=("3a", "text"), method="mle")
        | Where(table="3b", method="wald", target=PARAMETERS),
        recipe=recipes.real_data_ml,
        printed_recipe=recipes.fit_at_printed_estimates,
        identities=[identities.reaches_maximum("mle")],
        fitted={"samples": "chosen to fit the printed estimates and limits"},
        fitted_cells=Where(table=("3a", "3b")),
        by_construction=Where(table=("3a", "3b"), target=PARAMETERS),
    ),
    Finding(
        "F9",
        "The real-data posterior is improper, and h and S are plug-ins",
        "With all hyperparameters 0 the prior has infinite mass along the Gompertz ridge, so the "
        "printed Bayes α and λ describe one finite chain. h and S follow from them by plugging in. "
        "All their limits, the HPD ones too, follow by the delta method with the ML covariance, "
        "which is allowed the 1% of F8.",
        Where(table=("3a", "3b"), method=BAYES)
        | Where(table="3b", method="wald", target=FUNCTIONS),
        printed_recipe=recipes.plug_ins,
        fitted={"samples behind the covariance": "those of F8"},
        fitted_cells=Where(table="3b"),
        allowance=0.01,
    ),
    Finding(
        "F10",
        "The α and λ columns were trimmed separately",
        "By the rule of F3, a printed mean, MSE and length imply how many estimates were averaged. "
        "In some designs the counts for α and for λ cannot be the same.",
        Where(table="2a", method="wald", measure="ail"),
        tally=checks.count_separate_trims,
    ),
    Finding(
        "F11",
        "ML is a simplex search, of which only the converged runs are kept",
        "The numbers fit Nelder-Mead on the natural scale, from the true values, with R's default "
        "settings. Runs that take over 500 evaluations are dropped. The α and λ columns then each "
        "drop their own large estimates. In these designs the test seldom runs on to T.",
        Where(SELDOM, table=("1a", "1b"), method="mle"),
        recipe=recipes.trimmed_fits,
        estimators=AS_RUN,
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F12",
        "Where the test runs on to T, two lists of unequal length share one sum",
        "The numbers fit a likelihood in which the terms of the first r failures and of the k "
        "later ones are added pair by pair, with the shorter list repeated, as R does. Each pair "
        "also censors k units at T. F11 and F3 then apply.",
        Where(in_between, table=("1a", "1b", "2a"), method=("mle", "wald")),
        recipe=recipes.trimmed_fits,
        estimators=AS_RUN,
        fitted={**CUT_OFF, "likelihood": "the best of some 3000 ways of counting"},
    ),
    Finding(
        "F13",
        "Bayes α and λ fit a walk that is far from mixed, trimmed and summarised across runs",
        "This is a fitted stand-in, not an identified program: it is the best of several hundred "
        "variants, and close rivals fit about as well. They share a walk on the logarithms from "
        "each fit of F11, with small steps shaped by the untransformed covariance. Large estimates "
        "are dropped. The HPD interval is one shortest interval around the estimates that are "
        "kept, and its coverage is their share below its upper limit. Its intervals for α are a "
        "few percent too long throughout, so a column can fail although its cells agree one by "
        "one.",
        Where(table=("1a", "2a"), method=BAYES),
        recipe=recipes.trimmed_walks,
        estimators=AS_RUN,
        fitted={
            **CUT_OFF,
            "step, in standard errors": str(recipes.STEP),
            "largest α from which a walk starts": str(recipes.LARGEST_START),
        },
    ),
    Finding(
        "F14",
        "Bayes h and S are near plug-ins at the estimates of F13, but are not reconstructed",
        "Most cells come close. The misses are systematic: the MSEs of h at the earlier T need "
        "large outliers that the walk lacks, and three designs need more runs with a very low h.",
        Where(table=("1b", "2b"), method=BAYES),
    ),
    Finding(
        "F15",
        "The asymptotic lengths of Table 2b are longest where fits near the Gompertz limit abound",
        "The ratio of the printed length to the delta method's rises with the share of runs whose "
        "α is large, and is about 1 in the one design that has none. The cause was not found.",
        Where(table="2b", method="wald", measure="ail"),
    ),
    Finding(
        "F16",
        "In the asymptotic columns of Table 2b, 98.5 seems to stand for 100",
        "It is printed exactly for the intervals that are widest beside the spread of their "
        "estimates, where the rule of F3 gives about 100. Narrower ones print up to 99.9.",
        Where(table="2b", method="wald", measure="cp"),
    ),
    Finding(
        "F17",
        "The two losses cannot come from the same posteriors",
        "LINEX is below the posterior mean for α, λ and h, but above it for S, which Jensen's "
        "inequality forbids. Twice its mean square is the larger, though it lies nearer 0. And an "
        "HPD interval does not depend on the loss.",
        Where(table=("1a", "1b", "2a", "2b"), method=BAYES),
        identities=[checks.linex_is_below_mean, checks.linex_has_smaller_square],
        tally=checks.count_unequal_lengths,
    ),
]
