"""Trying the known mistakes on a paper's columns, and weighing how well each fits."""
