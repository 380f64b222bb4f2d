"""The only module that talks to HiGHS. What it returns is floating point, and not yet confirmed."""

from __future__ import annotations

from typing import Any, NamedTuple

import highspy
import numpy as np

from unfairloc.errors import SolverError
from unfairloc.follower.milp.program import Floats, Program
from unfairloc.values.deadline import Deadline

_Status = highspy.HighsModelStatus
_ITERATIONS_PER_RUN = 2000  # the deadline is read between runs

_OPTIONS = {"output_flag": False, "threads": 1}
_MIP_OPTIONS = {
    "mip_rel_gap": 0.0,
    # The relaxations are tight and every search has a cutoff: these cost more than they save.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
    "mip_pscost_minreliable": 0,
}
_ANOTHER_PATH = {"presolve": "off", "random_seed": 1}


class Answer(NamedTuple):
    point: Floats | None  # the best found
    bound: float  # on the objective of any point above the cutoff


def relax(program: Program, objective: Floats, deadline: Deadline) -> tuple[Floats, Floats]:
    """A point and row prices for the linear relaxation: optimal ones if there was time."""
    options = {"presolve": "off", "simplex_iteration_limit": _ITERATIONS_PER_RUN}
    highs = _load(program, objective, integral=False, options=options)
    while _run(highs, deadline) == _Status.kIterationLimit and not deadline.expired():
        pass
    solution = highs.getSolution()
    point = solution.col_value if solution.value_valid else program.lower
    prices = solution.row_dual if solution.dual_valid else np.zeros(len(program.limits))
    return np.array(point, dtype=float), np.maximum(0.0, -np.array(prices))


def maximise(program: Program, objective: Floats, cutoff: float, deadline: Deadline) -> Answer:
    """Searches the points whose objective exceeds the cutoff, until the deadline expires."""
    if program.width == 0:  # HiGHS would call this optimal whatever the rows say
        feasible = bool((program.limits >= 0).all())
        return Answer(np.zeros(0), 0.0) if feasible else Answer(None, -np.inf)
    options = _MIP_OPTIONS | {"objective_bound": -cutoff if program.whole.any() else np.inf}
    answer = _branch(program, objective, options, deadline)
    if not program.has_digit_rows:
        return answer
    # Such rows are so ill-conditioned that HiGHS now and then cuts off a feasible point, though
    # seldom the same one on two different paths. The weaker claim stands.
    second = _branch(program, objective, options | _ANOTHER_PATH, deadline)
    return second if second.bound > answer.bound else answer


def _branch(
    program: Program, objective: Floats, options: dict[str, Any], deadline: Deadline
) -> Answer:
    highs = _load(program, objective, integral=True, options=options)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.expired()))
    status = _run(highs, deadline)
    if status in (_Status.kInfeasible, _Status.kObjectiveBound):
        return Answer(None, -np.inf)
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"HiGHS stopped with the status {highs.modelStatusToString(status)!r}")
    if status != _Status.kOptimal:
        deadline.stop()
    info, point = highs.getInfo(), None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        point = np.array(highs.getSolution().col_value)
    if not program.whole.any():  # a linear program has no MIP bound
        optimal = status == _Status.kOptimal
        return Answer(point, -info.objective_function_value if optimal else np.inf)
    searched = status == _Status.kOptimal or info.mip_node_count > 0
    return Answer(point, -info.mip_dual_bound if searched else np.inf)


def _load(program: Program, objective: Floats, integral: bool, options: dict[str, Any]) -> Any:
    """HiGHS is always asked to minimise, since that is the sense of its cutoff."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for name, value in (_OPTIONS | options).items():
        _check(highs.setOptionValue(name, value), f"the option {name}")
    height = len(program.limits)
    by_row = np.argsort(program.rows, kind="stable")
    starts = np.searchsorted(program.rows[by_row], np.arange(height + 1))
    status = highs.passModel(
        program.width,
        height,
        len(by_row),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        -objective,
        program.lower.astype(float),
        program.upper.astype(float),
        np.full(height, -np.inf),
        program.limits.astype(float),
        starts.astype(np.int32),
        program.columns[by_row].astype(np.int32),
        program.values[by_row].astype(float),
        (program.whole * integral).astype(np.int32),
    )
    _check(status, "the model")
    return highs


def _run(highs: Any, deadline: Deadline) -> Any:
    seconds = highs.getRunTime() + deadline.remaining()
    _check(highs.setOptionValue("time_limit", seconds), "the time limit")
    _check(highs.run(), "to run")
    return highs.getModelStatus()


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")
