"""Likelihood and spacings, maximisers, posteriors, and the estimators built on them."""
