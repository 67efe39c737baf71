"""Estimates from one sample of the user's own, each checked before it is reported."""
