"""The Follower's problem as a model in HiGHS, to which users may add rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError, SolverError
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.editable import EditableModel, add_user_rows
from unfairloc.follower.milp.exact import Maximiser
from unfairloc.follower.milp.float_rows import FloatRows
from unfairloc.follower.milp.incumbent import Incumbent
from unfairloc.follower.milp.program import Ints
from unfairloc.follower.milp.response import ResponseProgram
from unfairloc.follower.milp.steps import break_ties, list_ties
from unfairloc.market.game import require_orders
from unfairloc.market.instance import Instance, Sites, described_market_of, valuing_market_of
from unfairloc.results.outcome import Outcome
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline

if TYPE_CHECKING:
    from highspy import Highs

_NOTHING = -2 * _core.MAX_TOTAL  # below the profit of any response


def follower_model(instance: Instance, plan: Sites, *, protected: Sites = ()) -> FollowerModel:
    """The Follower's problem (6)-(11) against a plan, as a model in HiGHS.

    Use it to read or export the MILP, or to give the Follower constraints of your own. To value
    a plan in the game as it is, ``evaluate`` is much faster.

    Args:
        instance: The market.
        plan: The sites that the Leader opens, as indices, names or a boolean mask.
        protected: Those of them that it pays to protect.

    Returns:
        The model, unsolved.

    Raises:
        InputError: If the plan breaks a planning option, or customers split their spending.

    Examples:
        The Follower would close site 0 and take both sites. Allowed one opening, it does not.

        >>> market = ul.Instance([[0, 1], [1, 0]], [[9, 1], [1, 9]], [[9, 1], [1, 9]], 1, 2, 3)
        >>> model = ul.follower_model(market, [0])
        >>> model.solve().opened
        (0, 1)
        >>> _ = model.highs.addRow(0, 1, 2, model.columns["z"], np.ones(2))
        >>> model.solve().opened
        (1,)
    """
    require_orders(valuing_market_of(instance), "follower_model")
    return FollowerModel(instance, *instance.check_plan(plan, protected))


class FollowerModel(EditableModel):
    """The Follower's problem against one plan. Make one with ``follower_model``.

    ``columns["z"]`` are the Follower's openings and ``columns["s"]`` its closings. A move that
    the rules forbid has an upper bound of 0, and a store in ``instance.rival`` a lower bound of 1.
    The column named ``z_i_j`` is 1 if the Follower serves customer j from site i; it exists where
    that is possible and earns something. Rows are named after the paper's equations: ``eq7_i``,
    ``eq9_...`` and ``eq10_i_j``. Use a model from one thread at a time.
    """

    def __init__(self, instance: Instance, plan: Sequence[int], protected: Sequence[int]) -> None:
        self._instance, self._plan = instance, (plan, protected)
        form = ResponseProgram(described_market_of(instance), plan, protected, literal=True)
        money = instance.scale.amounts(form.add_follower())
        super().__init__(form.program, money, "zs", instance.num_sites)
        self._seal()

    def solve(self, *, time_limit: float | None = None) -> Outcome:
        """The pessimistic response of a Follower that must obey the rows you have added.

        It takes the paper's two steps, (6)-(11) and then (12)-(20), on a copy of the model. Every
        solution from HiGHS is recomputed in integers and checked against your rows. ``highs``
        stays as it is, so you can add more rows and solve again; its options are not used.

        Args:
            time_limit: Seconds, after which the outcome is the best response so far.

        Returns:
            The outcome. Its ``exact`` and ``follower_bound`` speak of the responses that your rows
            allow. Without added rows, its profits are those of ``evaluate``.

        Raises:
            InputError: If no response meets your rows; if they keep the best one from earning
                what its moves earn in the game, as a capacity may; or if you have changed the
                objective or the paper's own rows. For such models call ``highs.run()``.
            SolverError: If time ran out before any response was found, or HiGHS failed a check.
        """
        deadline = Deadline(settings.seconds(time_limit))
        best = _UserResponse(self._instance, *self._plan, *self._added_rows(), merge=True)
        supervise(lambda: best.both_steps(deadline), deadline)
        exact = best.exact  # read first: work that is late may still improve the play
        play, bound = best.answer(), best.profit.bound
        moves = play.plan, play.protected, play.closed, play.opened
        true = _core.replay(self._instance.valuing_market, *moves, exact, bound)
        if true.follower_profit > (play.follower_profit if exact else bound):
            raise InputError(
                "solve: the added rows keep the Follower from serving customers that its moves "
                "win, which an Outcome cannot show; call highs.run() and read the solution there"
            )
        return Outcome(self._instance, true)

    def auxiliary(self) -> Highs:
        """The auxiliary problem (12)-(20), with the rows that you have added, for reading.

        This first solves (6)-(11) for the optimum F* in row ``eq18``. The result minimises the
        Leader's revenue, and its first columns and rows are those of (6)-(11). Solved in floating
        point, it may accept a response that falls just short of F*, which ``solve`` never does.

        Returns:
            A new highspy model. Changing it has no effect on this one.

        Raises:
            InputError: As ``solve`` does.
        """
        deadline, scale, added = Deadline(), self._instance.scale, self._added_rows()
        best = _UserResponse(self._instance, *self._plan, *added, merge=True)
        supervise(lambda: best.first_step(deadline), deadline)
        optimum = scale.amount(best.answer().follower_profit)
        shown = _UserResponse(self._instance, *self._plan, *added, merge=False)
        revenue = scale.amounts(shown.form.add_leader())
        model = highs.named_model(shown.form.program, revenue, maximise=False)
        highs.add_row(model, "eq18", scale.amounts(shown.objective), lower=optimum)
        return model


class _UserResponse(Incumbent):
    """The best response under the user's rows. There is none at first: they may forbid any.

    If the rows are on sales, then the sales count among the moves, and decide the profit.
    Otherwise ``merge`` allows the presolved market, with its fewer customers.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Sequence[int],
        protected: Sequence[int],
        rows: FloatRows,
        on_sales: bool,
        merge: bool,
    ) -> None:
        super().__init__(instance.valuing_market, plan, protected)
        market = self._market if merge and not on_sales else described_market_of(instance)
        self.form = ResponseProgram(market, plan, protected, literal=True)
        self.objective = self.form.add_follower()
        add_user_rows(self.form.program, rows, on_sales)
        self._with_sales = self.form.program.copy() if on_sales else None
        if on_sales:
            self.moves = np.zeros(self.form.program.width, np.int64)
        self.play = _earning(self.play, _NOTHING)
        self.profit.reached = int(np.minimum(self.objective, 0).sum()) - 1

    def first_step(self, deadline: Deadline) -> Maximiser:
        decisions, judge = len(self.moves), self.follower_profit
        search = Maximiser(self.form.program, self.objective, decisions, judge, deadline)
        search.close(self.profit)
        return search

    def both_steps(self, deadline: Deadline) -> None:
        search = self.first_step(deadline)
        if self.found and not deadline.expired():
            listed = list_ties(search, self, deadline)
            self.exact = listed or break_ties(self.form, self.objective, self, deadline)

    @property
    def found(self) -> bool:
        return self.play.follower_profit > _NOTHING

    def answer(self) -> _core.Play:
        if self.found:
            return self.play
        if self.profit.closed:
            raise InputError("solve: no response meets the rows that were added")
        raise SolverError("time ran out before HiGHS found a response that meets the rows")

    def replay(self, moves: Ints) -> _core.Play:
        play = super().replay(moves[: 2 * self._market.sites])
        if self._with_sales is None:
            return play
        return _earning(play, self._with_sales.value(self.objective, moves))


def _earning(play: _core.Play, profit: int) -> _core.Play:
    moves = play.plan, play.protected, play.closed, play.opened
    return _core.Play((*moves, play.leader_profit, profit, play.follower_bound, False))
