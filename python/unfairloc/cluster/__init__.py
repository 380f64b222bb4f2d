"""Spreading a search or a proof over an executor."""
