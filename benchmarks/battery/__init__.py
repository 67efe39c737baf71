"""Properties that every law, plan, estimator and target must have. One joins by being listed."""
