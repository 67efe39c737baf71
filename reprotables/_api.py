"""The public API: these names keep working in every later release."""

from reprotables.censoring.adaptive import (
    AdaptiveProgressive,
    BinomialRemovals,
    ImprovedAdaptiveProgressive,
)
from reprotables.censoring.fixed_times import ProgressiveInterval, ProgressiveTypeI
from reprotables.censoring.hybrid import (
    GeneralisedTypeIHybrid,
    GeneralisedTypeIIHybrid,
    TypeI,
    TypeIHybrid,
    TypeIIHybrid,
    TypeIIProgressiveHybrid,
    TypeIProgressiveHybrid,
    UnifiedHybrid,
)
from reprotables.censoring.plan import Law, Plan
from reprotables.censoring.progressive import (
    Complete,
    GeneralProgressive,
    Progressive,
    ProgressiveFirstFailure,
    TypeII,
)
from reprotables.censoring.random_censoring import RandomCensoring
from reprotables.censoring.sample import Sample
from reprotables.errors import InputError
from reprotables.estimators.bayes import Bayes, Elicited
from reprotables.estimators.bootstrap import Bootstrap
from reprotables.estimators.each_sample import EachSample
from reprotables.estimators.estimator import Batch, Estimator
from reprotables.estimators.expected_bayes import EBayes
from reprotables.estimators.least_squares import LeastSquares, WeightedLeastSquares
from reprotables.estimators.lindley import Lindley
from reprotables.estimators.maximum import MaximumLikelihood, MaximumSpacing
from reprotables.estimators.stochastic_em import StochasticEM
from reprotables.estimators.tierney_kadane import TierneyKadane
from reprotables.fitting.api import Fit, fit
from reprotables.lifedata.reader import read_sample
from reprotables.lifetimes import as_family
from reprotables.lifetimes.family import Family
from reprotables.lifetimes.scipy_family import ScipyFamily
from reprotables.measures.measure import Measure
from reprotables.mistakes import known_mistake
from reprotables.posterior.balanced import Balanced
from reprotables.posterior.chains import Gibbs, Metropolis
from reprotables.posterior.losses import GeneralEntropy, Linex, Loss, SquaredError
from reprotables.posterior.priors import Gamma, InverseGamma, Normal, Prior, Uniform
from reprotables.posterior.quadrature import Quadrature
from reprotables.results.cells import Where, quantities
from reprotables.results.value import Value
from reprotables.running.api import replication, run
from reprotables.study.claims import Claim, falls, greatest, least, rises
from reprotables.study.designs import Dataset, Design
from reprotables.study.figures import Contour, Curves, Fitted, Trace, Trend
from reprotables.study.findings import Finding, Rerun
from reprotables.study.loader import load_study
from reprotables.study.paper import Breach, Paper
from reprotables.study.study import Study
from reprotables.study.tables import Listing, Table
from reprotables.targets.integrals import Entropy, MeanLife
from reprotables.targets.reliability import Hazard, Quantile, Survival
from reprotables.targets.target import Derived, Target

__all__ = [
    "AdaptiveProgressive", "Balanced", "Batch", "Bayes", "BinomialRemovals", "Bootstrap", "Breach",
    "Claim", "Complete", "Contour", "Curves", "Dataset", "Derived", "Design", "EBayes",
    "EachSample", "Elicited", "Entropy", "Estimator", "Family", "Finding", "Fit", "Fitted", "Gamma",
    "GeneralEntropy", "GeneralProgressive", "GeneralisedTypeIHybrid", "GeneralisedTypeIIHybrid",
    "Gibbs", "Hazard", "ImprovedAdaptiveProgressive", "InputError", "InverseGamma", "Law",
    "LeastSquares", "Lindley", "Linex", "Listing", "Loss", "MaximumLikelihood", "MaximumSpacing",
    "MeanLife", "Measure", "Metropolis", "Normal", "Paper", "Plan", "Prior", "Progressive",
    "ProgressiveFirstFailure", "ProgressiveInterval", "ProgressiveTypeI", "Quadrature", "Quantile",
    "RandomCensoring", "Rerun", "Sample", "ScipyFamily", "SquaredError", "StochasticEM", "Study",
    "Survival", "Table", "Target", "TierneyKadane", "Trace", "Trend", "TypeI", "TypeIHybrid",
    "TypeII", "TypeIIHybrid", "TypeIIProgressiveHybrid", "TypeIProgressiveHybrid", "UnifiedHybrid",
    "Uniform", "Value", "WeightedLeastSquares", "Where", "as_family", "falls", "fit", "greatest",
    "known_mistake", "least", "load_study", "quantities", "read_sample", "replication", "rises",
    "run",
]  # fmt: skip
