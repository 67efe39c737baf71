"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where
from reprotables.toolkit import identities

import checks
import recipes

BAYES_TABLES = ("5", "6", "7", "8", "11", "12", "13", "14")
SUMMARIES = ("mean", "bias", "rmse")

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
        Where(table=range(5, 9), target="beta", n=(20, 30, 50, 100, 300)),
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
        "other at its true value, under the prior 1/(αβ) times an extra factor F(x0). A censored "
        "design fits a complete sample of size r analysed as if one unit left at each failure. "
        "The recipe also needs F4, F5 and F7.",
        Where(table=BAYES_TABLES, measure=SUMMARIES),
        recipe=recipes.across_replications,
        estimators=[recipes.ConditionalModes()],
        fitted={
            "x0": str(recipes.X0),
            "step of β (F4)": str(recipes.BETA_STEP),
            "replications (F4)": "1000",
            "reassigned (F7)": "the labels of method and loss, and the censored tables' rows",
        },
        paper_replications=1000,
    ),
    Finding(
        "F7",
        "Labels and rows have to be reassigned",
        "In Tables 5 to 8 the ML and MPS labels are exchanged, and so are Tables 5 and 7 at n = "
        "300. In Tables 11 to 14 the two losses are exchanged and the rows belong to other sample "
        "sizes, mostly in reverse order. The first row of Table 11 matches nothing.",
        Where(table=range(11, 15), measure=SUMMARIES),
    ),
    Finding(
        "F8",
        "The ML and MPS tables are unexplained even where they are well defined",
        "In the largest complete samples the printed means are near ours, but further off than "
        "10,000 replications allow. In Tables 9 and 10 the printed means of β are mostly several "
        "times what the stated method gives under any removal scheme tried. The generator of F6 "
        "pushes β the right way, but does not give these values.",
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
        "the maximum but 2% from it. The MPS estimates and standard errors are unexplained. The KS "
        "distances are not those of the printed estimates, most p-values are not those of the "
        "distances, and the s.e. of β is below what is possible.",
        Where(table=("1", "2", "text")),
        recipe=recipes.lamp_modes,
        identities=[checks.lamp_fit_is_possible],
        fitted={"start": str(recipes.LAMP_START)},
        by_construction=Where(),
    ),
]
