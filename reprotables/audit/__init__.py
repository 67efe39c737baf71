"""Printed numbers against results: identities, verdicts, claims and the gate."""
