"""From a study to stored results: seeds, blocks, checkpoints and measures."""
