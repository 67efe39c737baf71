"""Computed numbers: their keys, their errors and their files."""
