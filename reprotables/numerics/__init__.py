"""Arithmetic that knows no statistics: array conventions, climbing, integration, noise."""
