"""A market under solution, as subproblems whose values add up. Money is in the core's units."""

from __future__ import annotations

from collections.abc import Sequence

from unfairloc import _core
from unfairloc.leader.component import FREE, Price, Usage
from unfairloc.leader.subproblem import Model, Subproblem, joined
from unfairloc.leader.tasks.bounds import EstimatingBound
from unfairloc.leader.tasks.methods import Methods, Setup
from unfairloc.leader.tasks.task import Task
from unfairloc.results.outcome import Outcome

_MOST_CELLS = 1_000_000  # of customers x sites for the paper's bound, unless the market is dense
_SMALL = 16  # sites of a region that is proved sooner than it is searched


class Decomposition:
    """Subproblems that nothing ties together: the best plan is each one's best.

    Attributes:
        parts: The subproblems whose incumbents make up the answer.
        components: The finest ones, on which a given plan is valued.
        methods: The tasks of each subproblem that has any.
        other_tasks: Those that belong to no subproblem's methods.
        scenario: A problem whose optimum bounds this one's, and which is solved alongside.
    """

    def __init__(self, model: Model, parts: list[Subproblem], setup: Setup) -> None:
        self.instance, self.market, self.scale = model.instance, model.market, model.scale
        self.setup = setup
        self.scenario: Decomposition | None = None
        self.parts = self.components = parts
        self.methods: dict[Subproblem, Methods] = {}
        self.baseline: _core.Play | None = None
        self.price: Price | None = None
        self.other_tasks: list[Task] = []
        self._upper = _core.UNAVAILABLE

    def begin(self, estimating: tuple[int, float] | None) -> None:
        """Makes the tasks. The paper's bound, where it is quick, gets that work and time share."""
        cells = self.instance.num_sites * self.instance.num_customers
        dense = len(self.components) == 1 and 4 * len(self.market.flat_order) > cells
        needless = self.market.split or (self.setup.proof and _core.rival_is_passive(self.market))
        if estimating and not needless and (cells <= _MOST_CELLS or dense):
            market, params = self.instance.whole_market(), self.setup.params
            self.other_tasks = [EstimatingBound(market, params, estimating, self._estimated)]
        for part in self.parts:
            self.methods[part] = self.methods_for(part)

    def methods_for(self, part: Subproblem) -> Methods:
        """Without a proof, a root is the bound where the paper's is not."""
        if self.setup.proof or (len(self.parts) > 1 and len(part.sites) <= _SMALL):
            return self.setup.methods(part)
        return Methods(part, self.setup, tree=False, root=not self.other_tasks)

    def _estimated(self, upper: int, plan: Sequence[int]) -> None:
        self.tighten(upper)
        self.suggest((plan, ()))

    def tasks(self) -> list[Task]:
        """Those that may have work to do."""
        return [*self.other_tasks, *(task for own in self.active() for task in own.tasks())]

    def active(self) -> list[Methods]:
        """Of the subproblems that the answer is waiting for."""
        return list(self.methods.values())

    def advance(self) -> bool:
        """Makes the tasks that can now begin. True if another review may lead to more."""
        for methods in self.active():
            methods.advance()
        return bool(self.scenario and not self.scenario.proved() and self.scenario.advance())

    def review(self) -> bool:
        """Combines what the subproblems have found. True if that may have made new work."""
        return False

    def set_price(self, price: Price) -> None:
        """Nothing is priced unless limits are shared."""

    def methods_at(
        self, sites: Sequence[int], limits: Usage | None, price: Price
    ) -> Methods | None:
        """Of the subproblem with these sites and terms, if the problem can have one."""
        same = (own for part, own in self.methods.items() if list(part.sites) == list(sites))
        return next(same, None) if limits is None else None

    def terms_of(self, own: Subproblem) -> tuple[Usage | None, Price]:
        """Its limits, where they are not the market's, and its price."""
        return None, FREE

    def suggest(self, plan: _core.Plan) -> None:
        """Has the search look at a legal plan of the whole market."""
        for part in self.parts:
            part.starts.append((part.own(plan[0]), part.own(plan[1])))

    def adopt(self, play: _core.Play) -> None:
        """Offers a play of the whole market. Its components' shares of an estimate may be exact."""
        for part in self.parts:
            if play.exact or self.parts is not self.components:
                part.offer(part.share_of(play))

    def tighten(self, upper: int) -> None:
        """Notes that no plan earns more, other than the incumbent."""
        self._upper = min(self._upper, upper)
        if len(self.parts) == 1:
            self.parts[0].tighten(upper)

    def lower(self) -> int:
        """Some plan surely earns this much."""
        return sum(part.lower() for part in self.parts)

    def upper(self) -> int:
        """No plan earns more."""
        return max(self.lower(), min(self._upper, sum(part.upper() for part in self.parts)))

    def valued(self) -> bool:
        """Whether an exactly valued plan earns ``lower``."""
        return all(part.valued() for part in self.parts)

    def proved(self) -> bool:
        """Whether an exactly valued plan meets the bound."""
        return self.upper() <= self.lower() and self.valued()

    def component_bounds(self) -> list[tuple[int, bool]]:
        """What no plan beats in each component, and whether the incumbent is proved there."""
        return [(own.upper(), not own.gap()) for own in self.components]

    def outcome(self, play: _core.Play) -> Outcome:
        """A play in the user's terms."""
        return Outcome(self.instance, play)

    def best(self) -> _core.Play:
        """The play to show."""
        return joined(self.market, [(part, part.shown()) for part in self.parts])

    def plan(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The sites and the protected sites of the best valued plan, without its play."""
        plays = [(part, part.best) for part in self.parts if part.best]
        plan = {part.sites[site] for part, play in plays for site in play.plan}
        protected = (part.sites[site] for part, play in plays for site in play.protected)
        return tuple(sorted(plan.union(self.instance.required))), tuple(sorted(protected))

    def hope(self) -> _core.Play:
        """The best-looking play, exact or not."""
        return joined(self.market, [(part, part.hope()) for part in self.parts])
