"""Facility location in unfair competition."""

from unfairloc.bounds import Bound, upper_bound
from unfairloc.comparison import Comparison, compare
from unfairloc.errors import InputError, InputWarning, Interrupted, SolverError
from unfairloc.estimating import CaptureSets, capture_sets, estimating_subsets
from unfairloc.evaluation import Outcomes, Responses, best_responses, evaluate, evaluate_many
from unfairloc.families import generate
from unfairloc.instance import Instance
from unfairloc.io import read, write
from unfairloc.io.results import read_result, write_result
from unfairloc.orders import preference_orders
from unfairloc.outcome import Assignment, Outcome, Owner
from unfairloc.report.geojson import write_geojson
from unfairloc.report.table import Table
from unfairloc.result import Progress, Result, Statistics, Status
from unfairloc.solving import search, solve
from unfairloc.verification import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "Assignment",
    "Bound",
    "CaptureSets",
    "Comparison",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Outcome",
    "Outcomes",
    "Owner",
    "Progress",
    "Responses",
    "Result",
    "SolverError",
    "Statistics",
    "Status",
    "Table",
    "Verification",
    "best_responses",
    "capture_sets",
    "compare",
    "estimating_subsets",
    "evaluate",
    "evaluate_many",
    "generate",
    "preference_orders",
    "read",
    "read_result",
    "search",
    "solve",
    "upper_bound",
    "verify",
    "write",
    "write_geojson",
    "write_result",
]
