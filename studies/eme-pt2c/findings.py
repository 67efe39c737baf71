"""Why the printed numbers differ. Every recipe is an inference from the numbers."""

from reprotables import Finding, Where, known_mistake
from reprotables.toolkit import Cell, identities

import recipes
from recipes import PARAMETERS

BLOCK = Where(table="1", n=100, m=70, scheme="II")
WALK = {
    "step, length and burn-in (they act as one constant)": (
        f"{recipes.STEP}, {recipes.DRAWS}, {recipes.BURN_IN}"
    )
}


def elsewhere(cell: Cell) -> bool:
    return not BLOCK(cell)


FINDINGS = [
    Finding(
        "F1",
        "The ML mean, bias and MSE of α and β follow the stated method",
        "The estimate of α has a long right tail when m is small under scheme I, so a single large "
        "estimate can carry an MSE past three standard errors.",
        Where(elsewhere, table="1", method="mle", target=PARAMETERS),
    ),
    known_mistake(
        "F2",
        "one-interval",
        Where(elsewhere, table="1", method="wald", target=PARAMETERS, measure="ail"),
        "normal, around mle",
        title="The lengths for α and β in Table 1 belong to one interval around all the estimates",
        text="They are not averages of Wald lengths, though the two converge as m grows. The "
        "numbers fit the mean of the 1000 ML estimates ± 1.96 of their standard deviations.",
    ),
    known_mistake(
        "F3",
        "share-below",
        Where(elsewhere, table="1", method="wald", target=PARAMETERS, measure="cp"),
        "normal, around mle",
        title="The coverage for α and β in Table 1 is the share of estimates below an upper limit",
        text="The limit is that of the F2 interval, and the true value plays no part. Real Wald "
        "coverage of β is well below 95% in small samples.",
    ),
    Finding(
        "F4",
        "The R and h rows are not estimates at x = 0.8",
        "The numbers fit R and h evaluated, at the mean parameter estimates, at the m failure "
        "times of one sample. The mean is over those times, the MSE is the squared bias, the "
        "interval spans 95% of the m values, and coverage is their share below its upper limit. "
        "Each cell is thus a single draw, and the test is necessarily loose.",
        Where(elsewhere, table=("1", "2"), target=("survival", "hazard")),
        recipe=recipes.along_one_sample,
    ),
    Finding(
        "F5",
        "The α and β rows of Table 2 do not depend on the data of each sample",
        "The numbers fit very short random walks on the elicited prior alone, started at the mean "
        "MLE. The interval is the shortest 95% window of the 1000 chain means, and coverage is "
        "their share below its upper limit. Other mechanisms with as little pull from the data "
        "would fit too.",
        Where(table="2", target=PARAMETERS),
        recipe=recipes.prior_only,
        fitted=WALK,
        fitted_cells=Where(measure="ail") | Where(target="beta", measure=("mse", "cp")),
    ),
    Finding(
        "F6",
        "One block of Table 1 holds Bayes output",
        "At n=100, m=70 under scheme II the length for α is far below what ML allows. The block "
        "fits the Table 2 recipes under the prior 1/(αβ), so it may come from the unprinted run.",
        BLOCK,
        recipe=recipes.misplaced_block,
        identities=[identities.power_length_bound("mle", "wald")],
        fitted={**WALK, "reassigned": "the block is read as Bayes output"},
    ),
    Finding(
        "F7",
        "Under the prior 1/(αβ) the posterior mean of β is infinite",
        "The posterior is proper, but its tail in β is too heavy where α is below 1/(2m). That "
        "region holds so little mass that any bound on β from 100 to 1e12 gives the same table; "
        "1000 is used.",
        Where(table="nif", target="beta"),
    ),
]
