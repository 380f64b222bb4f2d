"""What ``search``, ``solve`` and ``explain`` return."""

from __future__ import annotations

import math
from dataclasses import dataclass

from unfairloc.errors import InputError
from unfairloc.results import breakdown, narration, summary, worth
from unfairloc.results.change import has_stores
from unfairloc.results.narration import status
from unfairloc.results.outcome import Outcome
from unfairloc.results.progress import Progress, Statistics, Status, relative_gap
from unfairloc.results.regions import Region, region_table
from unfairloc.results.result_view import ChangeView, ResultView
from unfairloc.results.stress import Stress
from unfairloc.results.table import Cell, Table
from unfairloc.values.wording import shown

# Pickles look for the classes here.
__all__ = [
    "Change",
    "Changes",
    "Progress",
    "Region",
    "Result",
    "Statistics",
    "Status",
    "relative_gap",
    "status",
]


@dataclass(frozen=True, repr=False)
class Change(ChangeView):
    """A store that a plan opens or shuts, and what the Leader would earn without that change.

    Attributes:
        site: The store's index.
        outcome: The outcome of the plan that makes the change.
        undone: The outcome of the same plan with this one change taken back.
        instead: The best plan that does not make the change, with its bound and status. Its
            instance rules the change out. It is ``None`` if no such plan was looked for.

    Examples:
        Either of two sites can serve the one customer, and the first earns 1 more.

        >>> market = ul.Instance([[0, 1]], [[10, 9]], [[0, 0]], 4, None, None)
        >>> (change,) = ul.explain(ul.solve(market))
        >>> change.site, change.worth, change.instead.outcome.plan, change.shortfall
        (0, 6.0, (1,), 1.0)
    """

    instead: Result | None = None

    def __repr__(self) -> str:
        return f"Change(site={self.site}, worth={self.worth}, shortfall={self.shortfall})"


class Changes(tuple[Change, ...]):
    """What ``explain`` gives: a tuple with a ``Change`` for each store opened or shut.

    It prints as a table. To have it in a result's summary, tables and files, put it there with
    ``dataclasses.replace(result, changes=changes)``.

    Examples:
        >>> market = ul.Instance([[0, 1]], [[10, 9]], [[0, 0]], 4, None, None, site_names=[*"AB"])
        >>> changes = ul.explain(ul.solve(market))
        >>> print(changes)
        Change  Worth  Substitute  That plan earns
        Open A      6  open B      1 less
        >>> changes.runner_up.outcome.plan
        (1,)
    """

    __slots__ = ()

    @property
    def runner_up(self) -> Result | None:
        """The best plan found that drops one of the changes, or ``None`` if none was valued.

        It is the ``instead`` that earns most. A plan that makes all of the changes and others
        besides is not among them.
        """
        best = worth.runner_up(self)
        return best.instead if best else None

    def table(self) -> Table:
        """Lists the changes with their figures.

        Returns:
            A row for each change, with its ``site``, whether it is to ``open`` or ``shut``, and
            its ``worth``. Where the best plan without it was looked for, the row also has the
            ``substitute`` in words, its ``shortfall``, and that plan's profit, bound and status.
        """
        rows: list[dict[str, Cell]] = [
            {
                "site": one.outcome.instance.site_names[one.site],
                "change": "open" if one.opens else "shut",
                **worth.change_cells(one),
            }
            for one in self
        ]
        keys = dict.fromkeys(["site", "change", "worth", *(key for row in rows for key in row)])
        sources = self[0].outcome.instance.sources if self else ()
        return Table({key: [row.get(key) for row in rows] for key in keys}, sources)

    def __str__(self) -> str:
        return worth.changes_text(self)

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


@dataclass(frozen=True, repr=False)
class Result(ResultView):
    """The best plan found, how good a plan can be, and how the run went.

    It prints as a summary of one screen, and shows as a table in a notebook.

    Attributes:
        outcome: The best plan that was valued exactly, with the Follower's response. It is inexact
            only if time ran out before any plan had been valued.
        upper_bound: No plan earns more than this.
        gap: The bound less the plan's profit, as a share of the larger of the two in size.
        status: Why the run ended.
        statistics: The work that the run did.
        history: Both bounds as the run went on.
        settings: The run's arguments, such as its seed and time limit.
        estimate: A plan that looks better but could not be valued in time, if there is one.
        regions: The parts of the market that were solved apart.
        trusted: A sentence for each thing that the result rests on and this run did not check,
            such as a checkpoint's bounds.
        baseline: The outcome of doing nothing: the existing and required stores alone, once the
            Follower has answered them.
        params: The solver's settings.
        robust: Whether the plan was chosen for its worst case. The status, the bounds and the
            regions then speak of worst cases, while ``outcome`` is at the stated costs.
        stress: The plan's stress test, if it has one. A robust result always has.
        baseline_stress: The same for doing nothing.
        cheaper: What the plan earns if the Follower's costs are 5% lower. The commands add it.
        changes: What each store opened or shut is worth, as ``explain`` gives it. The commands
            add it.

    Examples:
        The Leader has a store at site 0. If it does nothing, the Follower opens at site 1.

        >>> profits = [[10, 0], [8, 8]]
        >>> market = ul.Instance([[0, 1], [1, 0]], profits, profits, [0, 3], 2, None, existing=[0])
        >>> result = ul.solve(market)
        >>> result.today.leader_profit, result.baseline.leader_profit
        (18.0, 10.0)
        >>> result.outcome.added, result.outcome.leader_profit, result.gain
        ((1,), 15.0, 5.0)
    """

    changes: Changes = Changes()  # noqa: RUF009 (it is immutable)

    @classmethod
    def of(cls, subject: Result | Outcome | Stress) -> Result:
        """Makes a result of anything that can be saved or drawn as one.

        Args:
            subject: A result, an outcome or a stress test.

        Returns:
            A result as it is. Anything else becomes a result of status ``"evaluated"``, which says
            nothing of the optimum.

        Raises:
            InputError: If the subject is none of these.
        """
        if isinstance(subject, Result):
            return subject
        if isinstance(subject, Stress):
            return cls(subject.nominal, math.inf, math.inf, Status.EVALUATED, stress=subject)
        if not isinstance(subject, Outcome):
            raise InputError(f"expected a Result or an Outcome, got {shown(subject)}")
        return cls(subject, math.inf, math.inf, Status.EVALUATED)

    def site_table(self, *, margins: bool = False, time_limit: float | None = 60) -> Table:
        """Lists the stores of both parties.

        Args:
            margins: Whether to add each store's ``closing_margin``, as in ``Outcome.site_table``.
            time_limit: The seconds for all margins together.

        Returns:
            The outcome's site table. If the result has ``changes``, it adds what each is worth. If
            the Leader has stores, it adds what each store earns today and in the baseline.
        """
        worths = {one.site: worth.change_cells(one) for one in self.changes}
        return breakdown.site_table(self.outcome, margins, time_limit, *self._others(), worths)

    def customer_table(self) -> Table:
        """Lists the customers.

        Returns:
            The outcome's customer table. If the Leader has stores, it adds who serves each
            customer in the baseline.
        """
        return breakdown.customer_table(self.outcome, self.baseline)

    def region_table(self) -> Table:
        """Lists the regions, which are the sets of sites that share no customer with any others.

        Returns:
            A row for each region, with both parties' sites, demand and profits, and what is proved.
        """
        sites, profit = tuple(range(self.outcome.instance.num_sites)), self.judged.leader_profit
        whole = Region(sites, profit, self.upper_bound, self.status == Status.OPTIMAL)
        searched = self.status != Status.EVALUATED
        worst = self.stress.worst if self.stress else None
        return region_table(
            self.outcome, *self._others(), self.regions, whole if searched else None, worst
        )

    def _others(self) -> tuple[Outcome | None, Outcome | None]:
        """The baseline and today, which the tables set beside the plan."""
        return self.baseline, self.today if has_stores(self.outcome.instance) else None

    def __repr__(self) -> str:
        return (
            f"Result(status={str(self.status)!r}, upper_bound={self.upper_bound}, "
            f"gap={self.gap:.4g}, outcome={self.outcome!r})"
        )

    def __str__(self) -> str:
        return summary.as_text(self.outcome, narration.summary_rows(self))

    def _repr_html_(self) -> str:
        return summary.as_html(self.outcome, narration.summary_rows(self))
