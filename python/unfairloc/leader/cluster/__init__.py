"""Spreading a run over an executor."""
