"""Facility location in unfair competition."""

from unfairloc import _pickles
from unfairloc.errors import InputError, InputWarning, Interrupted, SolverError
from unfairloc.files import resuming as _resuming  # noqa: F401  (implements checkpoint=)
from unfairloc.files.instances import read, write
from unfairloc.files.results import read_result, write_result
from unfairloc.follower.evaluation import (
    Outcomes,
    Responses,
    best_responses,
    evaluate,
    evaluate_many,
)
from unfairloc.follower.model import FollowerModel, follower_model
from unfairloc.follower.replaying import replay
from unfairloc.leader.bounds import Bound, upper_bound
from unfairloc.leader.estimating import CaptureSets, capture_sets, estimating_subsets
from unfairloc.leader.heuristic import Heuristic
from unfairloc.leader.model import EstimatingModel, estimating_model
from unfairloc.leader.position import Estimate, Flips, Position
from unfairloc.leader.solving import search, solve
from unfairloc.market.attraction import Huff
from unfairloc.market.families import Family, generate
from unfairloc.market.instance import Instance
from unfairloc.market.keywords import Numbers, Sites
from unfairloc.market.orders import preference_orders
from unfairloc.report.geojson import write_geojson
from unfairloc.report.page import write_report
from unfairloc.results.outcome import Assignment, Outcome, Owner, Shares
from unfairloc.results.result import Change, Changes, Progress, Region, Result, Statistics, Status
from unfairloc.results.stress import Stress
from unfairloc.results.table import Table
from unfairloc.studies.calibrating.calibrate import calibrate
from unfairloc.studies.calibrating.calibration import Calibration
from unfairloc.studies.comparison import Comparison, compare
from unfairloc.studies.description import Description, describe
from unfairloc.studies.explanation import explain
from unfairloc.studies.sweep import Sweep, SweepProgress, sweep
from unfairloc.studies.uncertain.robust import solve_robust
from unfairloc.studies.uncertain.stressing import stress
from unfairloc.studies.verification import Verification, verify
from unfairloc.values.params import Params
from unfairloc.values.version import __version__ as __version__

_pickles.register()

__all__ = [
    "Assignment",
    "Bound",
    "Calibration",
    "CaptureSets",
    "Change",
    "Changes",
    "Comparison",
    "Description",
    "Estimate",
    "EstimatingModel",
    "Family",
    "Flips",
    "FollowerModel",
    "Heuristic",
    "Huff",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Numbers",
    "Outcome",
    "Outcomes",
    "Owner",
    "Params",
    "Position",
    "Progress",
    "Region",
    "Responses",
    "Result",
    "Shares",
    "Sites",
    "SolverError",
    "Statistics",
    "Status",
    "Stress",
    "Sweep",
    "SweepProgress",
    "Table",
    "Verification",
    "best_responses",
    "calibrate",
    "capture_sets",
    "compare",
    "describe",
    "estimating_model",
    "estimating_subsets",
    "evaluate",
    "evaluate_many",
    "explain",
    "follower_model",
    "generate",
    "preference_orders",
    "read",
    "read_result",
    "replay",
    "search",
    "solve",
    "solve_robust",
    "stress",
    "sweep",
    "upper_bound",
    "verify",
    "write",
    "write_geojson",
    "write_report",
    "write_result",
]
