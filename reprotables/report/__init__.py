"""Stored results made readable: tables, figures and the HTML report."""
