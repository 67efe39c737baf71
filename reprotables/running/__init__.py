"""Running a study: seeds, blocks, workers and checkpoints."""
