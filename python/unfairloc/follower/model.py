"""The Follower's problem as a model in HiGHS, to which users may add rows."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError, SolverError
from unfairloc.follower.milp import highs
from unfairloc.follower.milp.clock import supervise
from unfairloc.follower.milp.editable import EditableModel
from unfairloc.follower.milp.exact import Maximiser
from unfairloc.follower.milp.incumbent import Incumbent
from unfairloc.follower.milp.program import Ints, Program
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
        market = described_market_of(instance)
        self._form = ResponseProgram(market, plan, protected, literal=True)
        self._profit = self._form.add_follower()
        money = instance.scale.amounts(self._profit)
        super().__init__(self._form.program, money, "zs", market.sites)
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
        form, best = self._start()
        deadline = Deadline(settings.seconds(time_limit))

        def both_steps() -> None:
            search = self._maximiser(form, best, deadline)
            search.close(best.profit)
            if best.found and not deadline.expired():
                best.exact = list_ties(search, best, deadline) or break_ties(
                    form, self._profit, best, deadline
                )

        supervise(both_steps, deadline)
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
        point, it may accept a response that falls just short of F*; ``solve`` does not.

        Returns:
            A new highspy model. Changing it has no effect on this one.

        Raises:
            InputError: As ``solve`` does.
        """
        (form, best), deadline, scale = self._start(), Deadline(), self._instance.scale
        supervise(lambda: self._maximiser(form, best, deadline).close(best.profit), deadline)
        optimum = scale.amount(best.answer().follower_profit)
        revenue = scale.amounts(form.add_leader())
        model = highs.named_model(form.program, revenue, maximise=False)
        highs.add_row(model, "eq18", scale.amounts(self._profit), lower=optimum)
        return model

    def _start(self) -> tuple[ResponseProgram, _ModelIncumbent]:
        form = copy.copy(self._form)
        form.program, decisions = self._edited()
        market = self._instance.valuing_market
        return form, _ModelIncumbent(market, *self._plan, form.program, self._profit, decisions)

    def _maximiser(self, form: ResponseProgram, best: Incumbent, deadline: Deadline) -> Maximiser:
        return Maximiser(
            form.program, self._profit, len(best.moves), best.follower_profit, deadline
        )


class _ModelIncumbent(Incumbent):
    """Starts with no response, since the user's rows may forbid doing nothing.

    If those rows touch the sales, then the sales count among the moves, and decide the profit.
    """

    def __init__(
        self,
        market: _core.Market,
        plan: Sequence[int],
        protected: Sequence[int],
        program: Program,
        profit: Ints,
        decisions: int,
    ) -> None:
        super().__init__(market, plan, protected)
        self._program, self._form = program.copy(), profit
        self.play, self.moves = _earning(self.play, _NOTHING), np.zeros(decisions, np.int64)
        self.profit.reached = int(np.minimum(profit, 0).sum()) - 1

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
        if len(moves) < self._program.width:
            return play
        return _earning(play, self._program.value(self._form, moves))


def _earning(play: _core.Play, profit: int) -> _core.Play:
    moves = play.plan, play.protected, play.closed, play.opened
    return _core.Play((*moves, play.leader_profit, profit, play.follower_bound, False))
