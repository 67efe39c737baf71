"""The public API: these names keep working in every later release."""

from reprotables.censoring.plans import (
    Complete,
    GeneralProgressive,
    Progressive,
    ProgressiveFirstFailure,
    TypeII,
)
from reprotables.censoring.sample import Sample
from reprotables.censoring.timed_plans import (
    AdaptiveProgressive,
    TypeI,
    TypeIIProgressiveHybrid,
    TypeIProgressiveHybrid,
)
from reprotables.errors import InputError
from reprotables.files.lifetimes import read_sample
from reprotables.fitting.api import Fit, fit
from reprotables.inference.bayes import Bayes, Elicited
from reprotables.inference.classical import MaximumLikelihood, MaximumSpacing
from reprotables.inference.lindley import Lindley
from reprotables.inference.losses import Linex, SquaredError
from reprotables.inference.mcmc import Gibbs, Metropolis
from reprotables.inference.priors import Gamma, Normal
from reprotables.inference.quadrature import Quadrature
from reprotables.inference.stochastic_em import StochasticEM
from reprotables.inference.targets import Hazard, Quantile, Survival
from reprotables.lifetimes.family import Family
from reprotables.lifetimes.scipy_family import ScipyFamily
from reprotables.simulation.frames import replication, run
from reprotables.study.cells import quantities
from reprotables.study.claims import Claim, falls, greatest, least, rises
from reprotables.study.designs import Dataset, Design
from reprotables.study.figures import Contour, Curves, Fitted, Trace, Trend
from reprotables.study.loader import load_study
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table

__all__ = [
    "AdaptiveProgressive", "Bayes", "Claim", "Complete", "Contour", "Curves", "Dataset", "Design",
    "Elicited", "Family", "Fit", "Fitted", "Gamma", "GeneralProgressive", "Gibbs", "Hazard",
    "InputError", "Lindley", "Linex", "Listing", "MaximumLikelihood", "MaximumSpacing",
    "Metropolis", "Normal", "Progressive", "ProgressiveFirstFailure", "Quadrature", "Quantile",
    "Sample", "ScipyFamily", "SquaredError", "StochasticEM", "Study", "Survival", "Table", "Trace",
    "Trend", "TypeI", "TypeII", "TypeIIProgressiveHybrid", "TypeIProgressiveHybrid", "falls", "fit",
    "greatest", "least", "load_study", "quantities", "read_sample", "replication", "rises", "run",
]  # fmt: skip
