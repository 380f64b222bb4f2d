"""Facility location in unfair competition."""

from unfairloc.errors import InputError, InputWarning, Interrupted, SolverError
from unfairloc.evaluation import Outcomes, Responses, best_responses, evaluate, evaluate_many
from unfairloc.families import generate
from unfairloc.instance import Instance
from unfairloc.io import read, write

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Outcomes",
    "Responses",
    "SolverError",
    "best_responses",
    "evaluate",
    "evaluate_many",
    "generate",
    "read",
    "write",
]
