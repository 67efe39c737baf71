"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where, known_mistake
from reprotables.toolkit import identities

import limits
import recipes

POINT_TABLES, DATA_TABLES = ("1", "2", "3"), ("7", "8", "9")
MH = ("bayes-se", "bayes-linex", "hpd")

FINDINGS = [
    Finding(
        "F1",
        "The MLE usually does not exist",
        "With 5 or 10 failures the likelihood mostly runs to a power law or to an inverse Weibull "
        "law. Stochastic EM then ends on a bound, and there is no Wald interval or Lindley value. "
        "Where the MLE does exist it is seldom near the truth.",
        Where(table=POINT_TABLES, method=("sem", "lindley-se", "lindley-linex")) | Where(table="4"),
        about_instability=True,
    ),
    Finding(
        "F2",
        "The printed ML MSEs are far below the Cramér-Rao bound",
        "The printed biases are near zero, so the bound for unbiased estimators should roughly "
        "apply. It is shown in the last column of Tables 1 to 3. This is strong evidence, not "
        "proof.",
        Where(table=POINT_TABLES, method="sem", measure="mse"),
        tally=recipes.count_below_bound,
    ),
    Finding(
        "F3",
        "A few EM steps from the truth give the size of the ML columns, but not their values",
        "One to ten steps of the printed updates, repaired or not, were tried. None gives the way "
        "in which the printed MSEs fall with m, so there is no recipe.",
        Where(table=POINT_TABLES, method="sem"),
    ),
    Finding(
        "F4",
        "The stated posterior does not give the MH columns",
        "The priors' means are the reciprocals of the true values, and so few failures cannot "
        "overcome them: the real MSEs and lengths are many times the printed ones. Reading the "
        "rates as scales, or taking tiny steps from the truth, does not fit either.",
        Where(table=(*POINT_TABLES, "5"), method=MH),
    ),
    Finding(
        "F5",
        "Tables 1 to 5 contradict themselves",
        "Mean Wald limits must centre on the mean estimate, and the interval for α cannot be "
        "shorter than 3.92 α/√n. An MSE cannot be below the squared bias, LINEX with h > 0 cannot "
        "exceed the posterior mean, and a length is the upper limit less the lower. Each of these "
        "fails somewhere.",
        Where(table=range(1, 6)),
        identities=[
            *identities.ALWAYS,
            identities.centred_on_estimate("sem", "wald", 10_000),
            identities.power_length_bound("sem", "wald"),
            identities.linex_side("bayes-se", "bayes-linex", recipes.LINEX),
        ],
    ),
    Finding(
        "F6",
        "The printed coverage is implausible, but not provably wrong",
        "With normal errors of the printed MSE, intervals of the printed length would often cover "
        "far less than 95%. No inequality is broken, since the misses could carry the whole MSE.",
        Where(table=("4", "5"), measure="cp"),
    ),
    Finding(
        "F7",
        "Two rows of Table 6 belong to other laws",
        "ER fits the inverted exponentiated Rayleigh law, and GU the inverse Weibull (Gumbel type "
        "II) law. The laws as named fit far better, and the exponentiated Rayleigh has the lowest "
        "AIC.",
        Where(table="6", model=("ER", "GU")),
        recipe=recipes.other_law,
        fitted={"laws": "chosen to match the printed log-likelihoods"},
        by_construction=Where(),
    ),
    known_mistake(
        "F8",
        "removals-ignored",
        Where(table=DATA_TABLES, method="sem", sample=("Sc1", "Sc2", "Sc3")),
        title="Real-data ML ignores the withdrawals, or is not a maximum",
        text="The complete row is the MLE. The Sc2 row fits the MLE of its 90 failures taken as a "
        "complete sample. The Sc1 and Sc3 rows maximise neither likelihood.",
        identities=[identities.reaches_maximum("sem")],
    ),
    Finding(
        "F9",
        "The Wald intervals ignore the withdrawals, and two rows use the starting values",
        "They follow from the printed estimates ± 1.96 s.e., with a numerical Hessian of the "
        "likelihood without withdrawals. For the complete sample and Sc2 that Hessian is taken at "
        "an optimiser's starting values, which makes the intervals two to seven times too short.",
        Where(table="10"),
        printed_recipe=recipes.wald_intervals,
        fitted={f"start for {label}": str(start) for label, start in recipes.STARTS.items()},
        fitted_cells=Where(design=recipes.STARTS),
        by_construction=Where(design=recipes.STARTS),
    ),
    Finding(
        "F10",
        "Real-data Lindley: the variance in the LINEX form has the wrong sign",
        "With that sign, the LINEX values follow from the printed ML and squared-error values. The "
        "squared-error values themselves are unexplained.",
        Where(table=DATA_TABLES, method=("lindley-se", "lindley-linex")),
        printed_recipe=recipes.lindley_linex,
    ),
    Finding(
        "F11",
        "The real-data posterior is improper",
        "The likelihood stays positive along both limit laws, where a non-informative prior has "
        "infinite mass. Under a vague proper prior the complete sample and Sc2 are stable, with "
        "HPD intervals several times the printed length; Sc1 and Sc3 depend wholly on that prior.",
        Where(table=(*DATA_TABLES, "11"), method=MH),
        about_instability=True,
    ),
    Finding(
        "F12",
        "The HPD intervals of Table 5 are too short for any sample",
        "Whatever the data, n units can tell the posterior only so much about each parameter, so a "
        "95% interval has a least ratio of upper to lower limit. For α this is proved outright. "
        "For β and λ it rests on inequalities in two variables that are checked on fine grids.",
        Where(table="5", measure=("lower", "upper", "ail")),
        identities=[limits.intervals_are_wide_enough],
    ),
    Finding(
        "F13",
        "LINEX is often too close to the posterior mean",
        "The bound of F12 also keeps the posterior variance from being small, and so LINEX must "
        "lie some way below the mean.",
        Where(table=POINT_TABLES, method=MH, measure="mean"),
        identities=[limits.linex_is_far_enough],
    ),
    Finding(
        "F14",
        "No sample was found that brings the Bayes estimates as near the truth as the MSEs need",
        "A numerical search over all samples found none whose three estimates are together as "
        "close as the printed MSEs say that they are on average. A search is no proof, and it is "
        "not repeated in a run, so it gives no verdict.",
        Where(table=POINT_TABLES, method=MH, measure="mse"),
    ),
]
