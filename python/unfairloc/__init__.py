"""Facility location in unfair competition."""

from unfairloc.errors import InputError, InputWarning, Interrupted, SolverError

__all__ = ["InputError", "InputWarning", "Interrupted", "SolverError"]
