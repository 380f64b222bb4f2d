"""Which tasks a subproblem has."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from unfairloc import _core
from unfairloc.leader.subproblem import ENDLESS, Subproblem
from unfairloc.leader.tasks.blocks import DecompositionBound
from unfairloc.leader.tasks.bounds import Root
from unfairloc.leader.tasks.enumeration import Enumeration, single_candidates
from unfairloc.leader.tasks.passive import PassiveRival
from unfairloc.leader.tasks.search import PlanSearch
from unfairloc.leader.tasks.split import SampleSearch, SplitSearch
from unfairloc.leader.tasks.task import Task, mixed
from unfairloc.leader.tasks.tree import Tree
from unfairloc.values.params import Params

_ROOT_WEIGHT = 4  # the tree and the blocks wait for it
_LONE_ROOT_WEIGHT = 0.05  # where no proof follows, the search is what was asked for
_UNSAMPLED_SITES = 12  # under split demand: a few windows cover so many
_MOST_PRICED_SITES = 200
_AMPLE_MOVES = 2_000_000  # for each site of a subproblem whose proof may be out of reach


def _leaves_limits_to_a_price(market: _core.Market) -> bool:
    """Whether the root of blocks should ignore the Leader's limits.

    Only then can the blocks end a proof. But among very many sites no proof is in reach, and the
    relaxation's own multiplier gives a far lower bound than a price from the known plans.
    """
    hopeless = market.sites > _MOST_PRICED_SITES and _core.has_small_plans(market)
    return not (market.follower_limited or hopeless)


@dataclass(frozen=True)
class Setup:
    """What a run gives each subproblem's tasks. Moves and memory are shared out by sites."""

    params: Params
    seed: int
    sites: int  # of all the run's markets
    proof: bool = True
    moves: int = ENDLESS
    _made: WeakValueDictionary[Subproblem, Methods] = field(
        default_factory=WeakValueDictionary, repr=False, compare=False
    )

    def methods(self, subproblem: Subproblem, blocks: bool = True) -> Methods:
        """The tasks that prove a subproblem. Problems that share it share them too."""
        if (found := self._made.get(subproblem)) is None:
            found = self._made[subproblem] = Methods(subproblem, self, blocks=blocks)
        return found

    def enumerated(self, market: _core.Market) -> list[int]:
        """The candidates for a single new store, if they are too many for a quick tree."""
        candidates = (self.proof and self.params.tree and single_candidates(market)) or []
        return candidates if len(candidates) >= self.params.decomposition_sites else []

    def seed_for(self, subproblem: Subproblem) -> int:
        """Of its tasks."""
        return mixed(self.seed, subproblem.sites[0], len(subproblem.sites))

    def share(self, total: int, subproblem: Subproblem) -> int:
        """The subproblem's part."""
        return total if total >= ENDLESS else max(1, total * len(subproblem.sites) // self.sites)


class Methods:
    """The tasks of one subproblem. A large one has its root solved first, for tree and blocks.

    Args:
        tree, root: Whether it has these tasks. By default it has a root if it has blocks.
        blocks: Whether it may be bounded in blocks, which leave the Leader's limits to a price.
        largest: The sites of its largest component, if it has several.
        enumerable: Whether a plan's value is that of one response, so that few plans need no tree.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        setup: Setup,
        *,
        tree: bool = True,
        root: bool | None = None,
        blocks: bool = True,
        largest: int = 0,
        enumerable: bool = True,
    ) -> None:
        params, market = setup.params, subproblem.market
        self.subproblem, self.params = subproblem, params
        self.seed = setup.seed_for(subproblem)
        self.memory = setup.share(params.node_memory << 19, subproblem)  # each for tree and blocks
        large = (
            tree
            and not market.split
            and not _core.has_site_bound(market)
            and market.sites - market.rival.sum() >= params.decomposition_sites
        )
        self.blocks = large and blocks and params.decomposition
        self._tree = tree and params.tree
        self.enumeration: Enumeration | None = None
        if tree and enumerable and (candidates := setup.enumerated(market)):
            self.enumeration = Enumeration(subproblem, params, candidates)
            self.blocks = self._tree = False
        moves = setup.share(setup.moves, subproblem)
        if setup.proof or tree:
            size = largest or market.sites  # annealing soon exhausts what is too small for windows
            per_site = max(size**3, _AMPLE_MOVES if size >= params.lns_sites else 0)
            moves = min(moves, market.sites * per_site)
        self.search: PlanSearch | SplitSearch | None = None
        self.sample: SampleSearch | None = None
        self.passive: PassiveRival | None = None
        decisive = setup.proof and params.tree and _core.rival_is_passive(market)
        if decisive or market.split or _core.has_few_stores(market):
            self.passive = PassiveRival(subproblem, params, decisive)
        if params.search and market.split:
            self.search = SplitSearch(subproblem, params, self.seed, moves)
            if market.sites > _UNSAMPLED_SITES and not decisive:
                self.sample = SampleSearch(subproblem, self.search, self.seed)
        elif params.search:
            self.search = PlanSearch(subproblem, params, self.seed, moves)
        self.root: Root | None = None
        if not market.split and (self.blocks if root is None else root):
            state = _core.RootState(market, bool(self.blocks) and _leaves_limits_to_a_price(market))
            self.root = Root(
                subproblem, params, state, _ROOT_WEIGHT if setup.proof else _LONE_ROOT_WEIGHT
            )
        self.tree: Tree | None = None
        self.decomposition: DecompositionBound | None = None

    def tasks(self) -> list[Task]:
        """Those that have been made, while the subproblem has a gap."""
        blocks = self.decomposition.blocks if self.decomposition else ()
        proofs = (self.enumeration, self.root, self.tree, *blocks)
        made = (self.passive, self.search, self.sample, *proofs)
        if self.passive and self.passive.goes_first():
            made = (self.passive,)
        return [task for task in made if task] if self.subproblem.gap() else []

    def advance(self) -> None:
        """Makes the tasks that can now begin: the tree and the blocks follow root and search."""
        own, root = self.subproblem, self.root
        if not own.gap():
            return
        if (not root or root.solved()) and (own.searched or not self.search):
            beatable = not own.best or own.best.leader_profit < own.upper()
            if self._tree and beatable and (not self.tree or self.tree.finished()):
                self.plant(self._fresh_tree())
            if self.blocks and root and not self.decomposition:
                self.decompose(root.state).begin()
        if self.decomposition:
            self.decomposition.follow()

    def _fresh_tree(self) -> _core.TreeState:
        """Also where a finished tree has discarded plans that matter now."""
        if self.root:
            return self.root.state.tree(self.memory)
        market = self.subproblem.market
        return _core.TreeState(market, [_core.root_node(market)], self.memory)

    def plant(self, state: _core.TreeState) -> None:
        """Makes that the tree."""
        self.tree = Tree(self.subproblem, state, self.params, self.seed)

    def decompose(self, root: _core.RootState) -> DecompositionBound:
        """Makes that solved root the one that is bounded in blocks."""
        self.decomposition = DecompositionBound(self.subproblem, root, self.params, self.memory)
        return self.decomposition
