"""The public API: these names keep working in every later release."""

from reprotables.censoring.plan import Plan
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
from reprotables.estimators.bayes import Bayes, Elicited
from reprotables.estimators.each_sample import EachSample
from reprotables.estimators.estimator import Estimator
from reprotables.estimators.lindley import Lindley
from reprotables.estimators.maximum import MaximumLikelihood, MaximumSpacing
from reprotables.estimators.stochastic_em import StochasticEM
from reprotables.fitting.api import Fit, fit
from reprotables.lifedata.reader import read_sample
from reprotables.lifetimes import as_family
from reprotables.lifetimes.family import Family
from reprotables.lifetimes.scipy_family import ScipyFamily
from reprotables.measures.measure import Measure
from reprotables.posterior.chains import Gibbs, Metropolis
from reprotables.posterior.losses import Linex, Loss, SquaredError
from reprotables.posterior.priors import Gamma, Normal, Prior
from reprotables.posterior.quadrature import Quadrature
from reprotables.results.cells import Where, quantities
from reprotables.results.value import Value
from reprotables.running.api import replication, run
from reprotables.study.claims import Claim, falls, greatest, least, rises
from reprotables.study.designs import Dataset, Design
from reprotables.study.figures import Contour, Curves, Fitted, Trace, Trend
from reprotables.study.findings import Finding
from reprotables.study.loader import load_study
from reprotables.study.paper import Breach
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table
from reprotables.targets.reliability import Hazard, Quantile, Survival
from reprotables.targets.target import Derived, Target

__all__ = [
    "AdaptiveProgressive", "Bayes", "Breach", "Claim", "Complete", "Contour", "Curves", "Dataset",
    "Derived", "Design", "EachSample", "Elicited", "Estimator", "Family", "Finding", "Fit",
    "Fitted", "Gamma", "GeneralProgressive", "Gibbs", "Hazard", "InputError", "Lindley", "Linex",
    "Listing", "Loss", "MaximumLikelihood", "MaximumSpacing", "Measure", "Metropolis", "Normal",
    "Plan", "Prior", "Progressive", "ProgressiveFirstFailure", "Quadrature", "Quantile", "Sample",
    "ScipyFamily", "SquaredError", "StochasticEM", "Study", "Survival", "Table", "Target", "Trace",
    "Trend", "TypeI", "TypeII", "TypeIIProgressiveHybrid", "TypeIProgressiveHybrid", "Value",
    "Where", "as_family", "falls", "fit", "greatest", "least", "load_study", "quantities",
    "read_sample", "replication", "rises", "run",
]  # fmt: skip
