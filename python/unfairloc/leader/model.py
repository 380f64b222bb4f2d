"""The estimating problem as a model in HiGHS, to which users may add rows."""

from __future__ import annotations

from unfairloc.follower.milp import highs
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.editable import EditableModel, add_user_rows
from unfairloc.leader.bounds import Bound, bound_of, no_plan
from unfairloc.leader.estimating import subsets_of, whole_market_of
from unfairloc.leader.milp_bound import BestSolution, EstimatingProblem
from unfairloc.market.instance import Instance
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline


def estimating_model(instance: Instance) -> EstimatingModel:
    """The paper's estimating problem, whose optimum is the bound B(X0), as a model in HiGHS.

    Use it to read or export the MILP, to try valid inequalities of your own, or to bound the
    plans that meet a constraint of your own. For B(X0) itself, ``upper_bound`` is much faster.

    Args:
        instance: The market.

    Returns:
        The model, unsolved.

    Raises:
        InputError: If customers split their spending, or the market has over 25 million
            customers x sites.

    Examples:
        The bound on all plans, and on those with at most one site:

        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 8, 3)
        >>> model = ul.estimating_model(market)
        >>> model.solve().value
        16.0
        >>> _ = model.highs.addRow(0, 1, 2, model.columns["x"], np.ones(2))
        >>> model.solve().value
        8.0
    """
    return EstimatingModel(instance)


class EstimatingModel(EditableModel):
    """The estimating problem of one market. Make one with ``estimating_model``.

    ``columns["x"]`` are the Leader's openings. A barred site has an upper bound of 0, and a
    required one a lower bound of 1. The column named ``x_i_j`` is 1 if the Leader serves customer
    j from site i; it exists where that earns something. Rows are named after the paper's
    equations, ``eq2_j``, ``eq3_i_j`` and ``eq21_j``, and after ``leader_limit`` and
    ``leader_budget``. Use a model from one thread at a time.
    """

    def __init__(self, instance: Instance) -> None:
        market = whole_market_of(instance)
        self._instance, scale = instance, instance.scale
        self._problem = problem = EstimatingProblem(market, subsets_of(market))
        program, objective = problem.program(literal=True)
        super().__init__(program, scale.amounts(objective), "x", market.sites)
        if problem.budget is not None:
            costs = scale.amounts(problem.investments)
            highs.add_row(self.highs, "leader_budget", costs, upper=scale.amount(problem.budget))
        self._seal()

    def solve(self, *, time_limit: float | None = None) -> Bound:
        """The optimum under the rows that you have added.

        It solves a copy of the model. Every solution from HiGHS is recomputed in integers and
        checked against your rows. ``highs`` stays as it is, so you can add more rows and solve
        again; its options are not used.

        Args:
            time_limit: Seconds, after which the bound is valid but not ``exact``. Its plan is
                empty if no solution was found by then.

        Returns:
            The bound. If your rows speak only of x, no plan that meets them earns more. If no
            solution meets them, its value is minus infinity.

        Raises:
            InputError: If you have changed the objective or the paper's own rows. For such a
                model call ``highs.run()``.
            SolverError: If an answer of HiGHS fails a check.
        """
        deadline, best = Deadline(settings.seconds(time_limit)), BestSolution(self._problem)
        rows, on_sales = self._added_rows()
        program, objective = self._problem.program(literal=on_sales)
        add_user_rows(program, rows, on_sales)
        decisions = program.width if on_sales else self._instance.num_sites
        supervise(lambda: best.improve(program, objective, decisions, deadline), deadline)
        if best.known.closed and best.solution is None:
            return no_plan(self._instance)
        return bound_of(self._instance, best.report())
