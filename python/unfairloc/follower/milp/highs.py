"""The only module that talks to HiGHS. What it returns is floating point, and not yet confirmed.

highspy is imported at its first use, so that ``import unfairloc`` does not load it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from unfairloc.errors import SolverError
from unfairloc.follower.milp.float_rows import FloatRows
from unfairloc.follower.milp.program import Floats, Ints, Program, spelled
from unfairloc.values.deadline import Deadline

if TYPE_CHECKING:
    from highspy import Highs

_ITERATIONS_PER_RUN = 2000  # the deadline is read between runs
_FEASIBLE = 2  # HiGHS's status of a solution

_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1}
_MIP_OPTIONS = _OPTIONS | {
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
_USER_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "large_matrix_value": np.inf,
    "infinite_cost": np.inf,
    "infinite_bound": np.inf,
}
_ANOTHER_PATH = {"presolve": "off", "random_seed": 1}


class Answer(NamedTuple):
    point: Floats | None  # the best found
    bound: float  # on the objective of any point above the cutoff


class Contents(NamedTuple):
    """All that a highspy model says. The entries are sorted by row, and then by column."""

    goal: tuple[str, float, int]  # the objective's sense and constant, and its quadratic terms
    costs: Floats
    lower: Floats
    upper: Floats
    types: Ints
    row_lower: Floats
    row_upper: Floats
    rows: Ints
    columns: Ints
    values: Floats


def named_model(program: Program, objective: Floats, maximise: bool) -> Highs:
    """The program as a user sees it: its columns binary, and they and its rows named."""
    import highspy

    binary = program.copy()
    binary.whole = np.ones_like(program.whole)
    highs: Highs = _load(binary, -objective, integral=True, options=_USER_OPTIONS)
    if maximise:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    columns, rows = spelled(program.column_names), spelled(program.row_names)
    for column in range(highs.getNumCol()):
        highs.passColName(column, columns[column] if column < len(columns) else f"added_{column}")
    for row in range(highs.getNumRow()):
        highs.passRowName(row, rows[row] if row < len(rows) else f"added_{row}")
    return highs


def add_row(
    highs: Highs, name: str, form: Floats, lower: float = -np.inf, upper: float = np.inf
) -> None:
    """Adds a named row over the first columns."""
    columns = np.flatnonzero(form).astype(np.int32)
    _check(highs.addRow(lower, upper, len(columns), columns, form[columns]), f"the row {name}")
    highs.passRowName(highs.getNumRow() - 1, name)


def contents(highs: Highs) -> Contents:
    """What the model says now."""
    lp = highs.getLp()
    matrix = lp.a_matrix_
    starts = np.array(matrix.start_, np.int64)
    major = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    minor = np.array(matrix.index_, np.int64)[: len(major)]
    rows, columns = (minor, major) if matrix.format_.name == "kColwise" else (major, minor)
    order = np.lexsort((columns, rows))
    return Contents(
        (lp.sense_.name, lp.offset_, highs.getHessianNumNz()),
        np.array(lp.col_cost_, float),
        np.array(lp.col_lower_, float),
        np.array(lp.col_upper_, float),
        np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_, np.int64),
        np.array(lp.row_lower_, float),
        np.array(lp.row_upper_, float),
        rows[order],
        columns[order],
        np.array(matrix.value_, float)[order],
    )


def relax(program: Program, objective: Floats, deadline: Deadline) -> tuple[Floats, Floats]:
    """A point and row prices for the linear relaxation: optimal ones if there was time."""
    options = _OPTIONS | {"presolve": "off", "simplex_iteration_limit": _ITERATIONS_PER_RUN}
    highs = _load(program, objective, integral=False, options=options)
    while _run(highs, deadline) == "kIterationLimit" and not deadline.expired():
        pass
    solution = highs.getSolution()
    point = solution.col_value if solution.value_valid else program.lower
    prices = solution.row_dual if solution.dual_valid else np.zeros(len(program.limits))
    prices = np.maximum(0.0, -np.array(prices)[: len(program.limits)])
    return np.array(point, dtype=float)[: program.width], prices


def maximise(program: Program, objective: Floats, cutoff: float, deadline: Deadline) -> Answer:
    """Searches the points whose objective exceeds the cutoff, until the deadline expires."""
    if program.width == 0:  # HiGHS would call this optimal whatever the rows say
        feasible = bool((program.limits >= 0).all())
        return Answer(np.zeros(0), 0.0) if feasible else Answer(None, -np.inf)
    options = _MIP_OPTIONS | {"objective_bound": -cutoff if program.whole.any() else np.inf}
    answer = _branch(program, objective, options, deadline)
    if not program.ill_conditioned:
        return answer
    # HiGHS now and then cuts off a feasible point of such a program, though seldom the same one
    # on two different paths. The weaker claim stands.
    second = _branch(program, objective, options | _ANOTHER_PATH, deadline)
    return second if second.bound > answer.bound else answer


def _branch(
    program: Program, objective: Floats, options: dict[str, Any], deadline: Deadline
) -> Answer:
    highs = _load(program, objective, integral=True, options=options)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.expired()))
    status = _run(highs, deadline)
    if status in ("kInfeasible", "kObjectiveBound"):
        return Answer(None, -np.inf)
    if status not in ("kOptimal", "kTimeLimit", "kInterrupt"):
        raise SolverError(f"HiGHS stopped with the status {status}")
    if status != "kOptimal":
        deadline.stop()
    info, point = highs.getInfo(), None
    if info.primal_solution_status == _FEASIBLE:
        point = np.array(highs.getSolution().col_value)[: program.width]
    if not program.whole.any():  # a linear program has no MIP bound
        optimal = status == "kOptimal"
        return Answer(point, -info.objective_function_value if optimal else np.inf)
    searched = status == "kOptimal" or info.mip_node_count > 0
    return Answer(point, -info.mip_dual_bound if searched else np.inf)


def _load(program: Program, objective: Floats, integral: bool, options: dict[str, Any]) -> Any:
    """HiGHS is always asked to minimise, since that is the sense of its cutoff."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for name, value in options.items():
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
    if program.float_rows:
        _add_float_rows(highs, program.float_rows, integral)
    return highs


def _add_float_rows(highs: Any, user: FloatRows, integral: bool) -> None:
    width, count = highs.getNumCol(), len(user.own_types)
    _check(highs.addVars(count, user.own_lower, user.own_upper), "the added columns")
    if integral and count:
        own = np.arange(width, width + count, dtype=np.int32)
        _check(highs.changeColsIntegrality(count, own, user.own_types.astype(np.uint8)), "a type")
    columns = np.where(user.columns < 0, width + ~user.columns, user.columns).astype(np.int32)
    entries = len(columns), user.starts.astype(np.int32), columns, user.values
    _check(highs.addRows(len(user.lower), user.lower, user.upper, *entries), "the added rows")


def _run(highs: Any, deadline: Deadline) -> str:
    seconds = highs.getRunTime() + deadline.remaining()
    _check(highs.setOptionValue("time_limit", seconds), "the time limit")
    _check(highs.run(), "to run")
    return str(highs.getModelStatus().name)


def _check(status: Any, what: str) -> None:
    if status.name == "kError":
        raise SolverError(f"HiGHS refused {what}")
