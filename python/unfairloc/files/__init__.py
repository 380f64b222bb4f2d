"""Scenarios, instances, results and checkpoints on disk."""
