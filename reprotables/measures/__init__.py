"""From estimates to measures, each with its Monte Carlo error."""
