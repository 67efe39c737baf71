"""What a study declares: designs, data sets, tables, findings, claims and figures."""
