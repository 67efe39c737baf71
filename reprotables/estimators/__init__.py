"""A file for each way to estimate from a batch of samples."""
