"""OR-Library's facility location against HiGHS on the textbook formulation.

`DIR/uflp/optima.csv` has the columns `file` and `optimum`.
"""

from collections.abc import Iterator
from functools import partial

import highspy
import numpy as np
from scipy import sparse

import unfairloc as ul
from bench.harness import Options, Race, Row, capped, typical
from bench.inputs import FacilityLocation, missing, read_rows


def textbook(problem: FacilityLocation) -> float:
    """Binary y_i and continuous x_ij; each customer's x sum to 1, and x_ij <= y_i."""
    n, m = problem.cost.shape
    served = sparse.kron(sparse.eye_array(n), np.ones((1, m)), "csr")
    site = sparse.kron(np.ones((n, 1)), sparse.eye_array(m), "csr")
    matrix = sparse.block_array([[None, served], [-site, sparse.eye_array(n * m)]], format="csr")
    cost = np.r_[problem.fixed, problem.cost.ravel()]
    lower, upper = (np.r_[np.ones(n), np.full(n * m, side)] for side in (-np.inf, 0))
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(len(cost), np.zeros(len(cost)), np.ones(len(cost)))
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    highs.changeColsIntegrality(m, np.arange(m), np.ones(m, np.uint8))
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    return round(highs.getInfo().objective_function_value, 1)


def rows(options: Options) -> Iterator[Row]:
    if reason := missing(options.data, "uflp"):
        yield reason
        return
    folder, race = options.data / "uflp", Race("`evaluate`")
    optima = {row["file"]: float(row["optimum"]) for row in read_rows(folder / "optima.csv")}
    for name in ("cap131",) if options.quick else ("capa", "capb", "capc"):
        problem = FacilityLocation.read(folder / f"{name}.txt")
        outcome, seconds = typical(partial(ul.evaluate, plan=[]), problem.instance)
        cost = problem.total_cost(outcome)
        if abs(cost - optima[f"{name}.txt"]) > 0.01:
            raise AssertionError(f"{name}: {cost} is not the published optimum")
        baseline = capped(options.seconds(60, 5), textbook, problem)
        yield race.row(name, baseline, (round(cost, 1), seconds))
    yield race.mean()
