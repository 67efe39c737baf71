"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where
from reprotables.toolkit import identities

import checks
import recipes

BAYES_TABLES = ("5", "6", "7", "8", "11", "12", "13", "14")
SUMMARIES = ("mean", "bias", "rmse")
SMALLEST = Where(table=("5", "7"), n=10, target=("beta", "total"), measure=SUMMARIES)
TINY_STEP = Where(table=range(5, 9), target="beta", n=(20, 30, 50, 100, 300))

FINDINGS = [
    Finding(
        "F1",
        "The arithmetic holds, with two exceptions",
        "Biases, totals and relative efficiencies follow from the numbers beside them. But one "
        "RMSE is below its bias, and LINEX with h = −1 is often below the posterior mean, which "
        "Jensen's inequality forbids. The reassigned rows of F7 account for both.",
        Where(table=range(3, 15)),
        identities=[
            *identities.ALWAYS,
            checks.efficiency_is_ratio,
            identities.linex_side("bayes-se", "bayes-linex", -1),
            identities.linex_side("bayes-mps-se", "bayes-mps-linex", -1),
        ],
    ),
    Finding(
        "F2",
        "The ML and MPS estimates often do not exist",
        "The objective runs along a ridge where β → 0, or to a power law where β → ∞. Even when a "
        "maximum exists its tail is very heavy. Means, RMSEs and every relative efficiency then "
        "depend on where an optimiser stops; the shares and medians do not.",
        Where(table=("3", "4", "9", "10")) | Where(measure="re"),
        about_instability=True,
    ),
    Finding(
        "F3",
        "The stated Bayes method does not give the Bayes tables",
        "No bounds on the prior come near. In particular none gives β an RMSE of 4e-06.",
        Where(table=BAYES_TABLES, measure=SUMMARIES),
    ),
    Finding(
        "F4",
        "In Tables 5 to 8, β stays at 2 ± 4e-06 from n = 20",
        "It behaves like an optimiser that starts at the true value and stops after one tiny step. "
        "The biases are whole multiples of a thousandth of two such steps, which points to 1000 "
        "replications rather than the stated 10,000.",
        TINY_STEP,
        tally=checks.count_tiny_biases,
    ),
    Finding(
        "F5",
        "The LINEX tables summarise across replications",
        "The LINEX mean fits ln mean(exp(estimate)) over the replications, not an expectation "
        "within each posterior. Its RMSE then follows from the squared-error table.",
        Where(table=("7", "8", "11", "12"), measure=SUMMARIES),
        tally=checks.count_linex_pairs,
    ),
    Finding(
        "F6",
        "The Bayes tables hold conditional modes",
        "No chain is involved. The numbers fit, in each sample, the mode of one parameter with the "
        "other at its true value, under the prior 1/(αβ). A censored design fits a complete sample "
        "of size r analysed as if one unit left at each failure. F12 tests this digit by digit.",
        Where(table=BAYES_TABLES, measure=SUMMARIES),
    ),
    Finding(
        "F7",
        "Labels and rows have to be reassigned",
        "In Tables 5 to 8 the ML and MPS labels are exchanged. In Tables 11 to 14 the two losses "
        "are exchanged and the rows belong to other sample sizes, mostly in reverse order. F12 "
        "confirms each of these.",
        Where(table=range(11, 15), measure=SUMMARIES),
    ),
    Finding(
        "F8",
        "The ML and MPS tables are not those of the stated simulation",
        "In the largest complete samples the printed means are near ours, but further off than "
        "10,000 replications allow: F14 accounts for those. In Tables 9 and 10 the printed means "
        "of β are mostly several times what the stated method gives under any removal scheme "
        "tried.",
        Where(table=("3", "4", "9", "10")) | Where(measure="re"),
    ),
    Finding(
        "F9",
        "The censored lamp sample can be recovered",
        "The printed MLE fits the 45 shortest lifetimes with one removal at each of the first five "
        "failures. The five lamps left out are the longest-lived, so the withdrawal is not random.",
        Where(table="2", method="mle", measure="estimate"),
        recipe=recipes.recovered_fit,
        fitted={"sample": "chosen to fit the printed MLE"},
        by_construction=Where(),
    ),
    Finding(
        "F10",
        "The other lamp results",
        "The Bayes-ML estimates fit conditional modes from a start at (4, 3), with β left at 3 in "
        "the complete sample. The printed complete-sample MLE is on the flat ridge, 0.0006 below "
        "the maximum but 2% from it. The KS distances of both tables are not those of "
        "the printed estimates, most p-values are not those of the distances, and the ML and MPS "
        "s.e. of β are below what is possible.",
        Where(table=("1", "2", "text")),
        recipe=recipes.lamp_modes,
        identities=[checks.lamp_fit_is_possible],
        fitted={"start": str(recipes.LAMP_START)},
        by_construction=Where(),
    ),
    Finding(
        "F11",
        "The paper's own random samples are recovered",
        "Replication j, from 1 to 1000, restarts a linear congruential generator at the seed j, "
        "and all tables share these streams. The generator has no fitted constant. Its first "
        "number after so small a seed is not random: it rises with j from 0.001 to 0.101. So every "
        "sample holds one lifetime from the lowest tenth of the law, which biases the estimates "
        "down.",
        Where(table=range(3, 15)),
    ),
    Finding(
        "F12",
        "On those samples the Bayes tables come back to the last printed digit",
        "The recipe is that of F4 to F7, and has no Monte Carlo error, so nothing is allowed "
        "beyond rounding. Tables 12 and 14 leave out the prior, and their largest row has r = 100. "
        "The cells that it misses are those of F15.",
        Where(lambda cell: not SMALLEST(cell), table=BAYES_TABLES, measure=SUMMARIES),
        recipe=recipes.bayes_tables,
        fitted={
            "step of β (F4)": str(recipes.BETA_STEP),
            "reassigned (F7)": "the labels of method and loss, and the censored tables' rows",
            "Tables 12 and 14": "no prior (the best of 12 variants), and r = 100 in place of 150",
        },
        by_construction=Where(TINY_STEP, measure=("mean", "rmse")),
        allowance=0,
    ),
    Finding(
        "F13",
        "In Tables 5 and 7 at n = 10, ten replications have β = 0.5",
        "The other 990 have 2 ± 4e-06, as in larger samples. Both constants were read from Table "
        "5, and they then give Table 7 and the totals. Why those ten end there is not known.",
        SMALLEST,
        recipe=recipes.bayes_tables,
        fitted={"stray replications": f"{recipes.STRAYS}, at β = {recipes.STRAY_BETA}"},
        by_construction=Where(table="5", target="beta"),
        allowance=0,
    ),
    Finding(
        "F14",
        "At large n, Tables 3 and 4 are the stated estimators on the recovered samples",
        "The recipe gives a number wherever all 1000 samples have a finite estimate, with β = 0 on "
        "the ridge. It allows 0.003 or 0.5% for where a solver stops on that flat ridge, which is "
        "far below the Monte Carlo error of 1000 replications.",
        Where(table=("3", "4"), n=(100, 300)) | Where(table=range(5, 9), measure="re", n=300),
        recipe=recipes.stated_on_own_samples,
    ),
    Finding(
        "F15",
        "Three groups of Bayes cells are not recovered",
        "Tables 5 and 7 at n = 300 have the spread of n near 150. In Tables 6 and 8 at n = 10, β "
        "seems to move in only some samples. The first row of Table 11 has the spread of r = 200 "
        "or more. No variant that was tried gives their digits.",
        Where(table=("5", "7"), n=300) | Where(table=("6", "8", "11"), n=10),
    ),
    Finding(
        "F16",
        "More lamp cells contradict the data",
        "The complete-sample MPS estimates do not maximise the spacings. And the Bayes s.e. cannot "
        "be posterior standard deviations: every pair of prior bounds that gives the two printed "
        "means within 0.01 gives another.",
        Where(table=("1", "2"), method=("mps", "bayes-se", "bayes-mps-se")),
        identities=[identities.reaches_maximum("mps", "spacings"), checks.spread_fits_means],
    ),
]
