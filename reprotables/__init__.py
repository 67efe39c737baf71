"""Rerun the tables of papers on progressively censored lifetimes."""
