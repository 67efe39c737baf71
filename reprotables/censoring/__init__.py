"""Removal schemes and their notation, life-test plans, and the one Sample type."""
