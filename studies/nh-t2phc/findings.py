"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from functools import partial

from reprotables import Finding, Where
from reprotables.toolkit import Cell, identities, spread_lengths

import recipes

# The designs fall in three groups by how often the test runs on past the r-th failure.
SELDOM = Where(scheme="I") | Where(scheme="II", q=40)
ALWAYS = Where(scheme="III", q=80, n=(100, 200))
CUT_OFF = {"largest estimate of α that is kept": str(recipes.LARGEST_ALPHA)}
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
        "Under scheme I, and scheme II with the earlier T, the numbers fit averages that leave out "
        "every sample with no MLE or a large one, as an optimiser's convergence test might.",
        Where(SELDOM, table=("1a", "1b"), method="mle"),
        recipe=partial(recipes.kept_fits, "mle"),
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F3",
        "The asymptotic interval of Table 2a is one interval around all the estimates",
        "The numbers fit the mean of the estimates that F2 keeps ± 1.96 of their standard "
        "deviations, cut at 0, with the share of estimates below its upper limit given as "
        "coverage. In every design the length also follows from the mean and MSE printed in Table "
        "1a.",
        Where(SELDOM, table="2a", method="wald"),
        recipe=partial(recipes.kept_fits, "mle"),
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F4",
        "Two designs censor the wrong number of units at T",
        "Under scheme III with the later T and n of 100 or 200, the numbers fit F2 and F3 with "
        "D − r units censored at T, where n − D survive (D counts the failures).",
        Where(ALWAYS, table=("1a", "1b", "2a"), method=("mle", "wald")),
        recipe=partial(recipes.kept_fits, "miscounted"),
        estimators=[recipes.MiscountedSurvivors()],
        fitted=CUT_OFF,
        fitted_cells=Where(target="alpha"),
    ),
    Finding(
        "F5",
        "The ML cells of the other seven designs are unexplained",
        "The stated method misses them by up to hundreds of standard errors, and no miscount of "
        "the survivors that was tried fits more than about half. Only their lengths in Table 2a "
        "are accounted for: these follow from Table 1a by the rule of F3.",
        Where(in_between, table=("1a", "1b", "2a"), method=("mle", "wald")),
        printed_recipe=spread_lengths("mle", "wald", 1000),
    ),
    Finding(
        "F6",
        "The simulated Bayes cells are not those of the stated posterior",
        "The printed MSEs of α are several times the posterior mean's, and HPD coverage is never "
        "below 95.0, as for one interval across replications. Short chains that stay near the MLE "
        "come closer, but no recipe fits, so the cells stay unexplained.",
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
]
