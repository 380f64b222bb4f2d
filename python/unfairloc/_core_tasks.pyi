"""The second half of `_core.pyi`: the tasks' slices. There is no such module at run time.

Each slice takes a subproblem, a `Params`, its state and further arguments, then its work, seconds
and `Stop`. It changes none of them, and gives a report and the new state. All of these classes can
be pickled.
"""

from collections.abc import Sequence
from typing import Final, overload

from unfairloc._core import Market, Node, Plan, Play, Sites, Stop

class Subproblem:
    """A market, or a block of one, with the indexes that the tasks share."""

    def __init__(self, market: Market) -> None: ...
    market: Final[Market]
    pairs: Final[int]
    depth: Final[int]  # how far below its best leaf a block's tree looks

class Report:
    best: Final[Play | None]
    estimate: Final[Play | None]
    work: Final[int]
    iterations: Final[int]
    evaluations: Final[int]
    nodes: Final[int]
    rules: Final[dict[str, int]]  # how often each pruning rule took effect

class CutPool:
    def __len__(self) -> int: ...

class SearchState:
    @staticmethod
    def fresh() -> SearchState: ...
    @staticmethod
    def restart(subsidy: float, moves: float) -> SearchState:
        """From all sites, with that share added to the Leader's revenue, fading over the moves."""
    def fork(self, seed: int) -> SearchState: ...
    def cuts(self, count: int) -> CutPool:
        """So many of the deviations that paid last."""
    best: Final[Play | None]
    moves: Final[int]
    certificate_work: Final[int]

def search(
    subproblem: Subproblem,
    params: object,
    state: SearchState,
    plays: Sequence[Play],
    starts: Sequence[Plan],
    moves: int,
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, SearchState]:
    """Goes on from the best of the exact `plays`, with the others' better patches."""

def value_plans(
    subproblem: Subproblem,
    params: object,
    guesses: Sequence[Play],
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, list[Play]]:
    """The answers to as many of the guesses' plans, from the first, as the work allows."""

def estimate(
    subproblem: Subproblem, params: object, work: int, seconds: float, stop: Stop
) -> tuple[Report, tuple[int, tuple[int, ...], bool]]:
    """`Estimator.bound` of the whole market as a slice, without the shares."""

class TreeState:
    """Open nodes, which keep their warm starts within `memory` bytes, and what was learnt."""

    def __init__(self, market: Market, nodes: Sequence[Node], memory: int) -> None: ...
    def __len__(self) -> int: ...
    def nodes(self) -> list[Node]: ...
    def bound(self) -> int:
        """Nothing in the nodes that it began with is better, other than what was reported."""
    def discarded(self) -> int:
        """The same for what has left the tree. Nothing at or below it is looked for."""
    def discard(self, bound: int) -> None: ...
    def restrict(self, uses: bytes) -> None:
        """Leaves each open node only these uses, and drops those that then have none."""
    def take(self, count: int) -> TreeState:
        """Moves the next nodes to a tree of their own."""
    def merge(self, rest: TreeState) -> None: ...
    def add_cuts(self, pool: CutPool, capacity: int) -> None: ...

def root_node(market: Market) -> Node: ...
def explore(
    subproblem: Subproblem,
    params: object,
    state: TreeState,
    incumbent: Play | None,
    seed: int,
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, TreeState]:
    """Branch and cut, for a plan that earns more than the incumbent, or for a block's bound."""

class RootState:
    @overload
    def __init__(self, market: Market, ignore_limits: bool, /) -> None: ...
    @overload
    def __init__(self, saved: bytes, /) -> None: ...
    def bound(self) -> int: ...
    def slack_bound(self) -> int | None:
        """Once it is solved: the bound from which the blocks' slacks are taken."""
    def slacks_only(self) -> bytes:
        """Its bytes without the warm start."""
    def tree(self, memory: int) -> TreeState: ...

def relax_root(
    subproblem: Subproblem, params: object, state: RootState, work: int, seconds: float, stop: Stop
) -> tuple[Report, RootState]: ...
def tie(market: Market, some: Sequence[int], other: Sequence[int]) -> float: ...
def partition(market: Market, size: int) -> list[list[int]]:
    """Groups of at most so many sites, with little money passing between groups."""

def make_block(
    whole: Subproblem, root: RootState, own: Sequence[int], memory: int
) -> tuple[Subproblem, list[int], TreeState]:
    """The block of the slacks around these sites, all of its sites, and its tree."""

def block_value(block: Subproblem, leaders: Sites, followers: Sites) -> int:
    """The block's objective if the two parties have these of its sites open."""

def has_small_plans(market: Market) -> bool:
    """Whether the Leader's limit or budget leaves many sites for each of its new stores."""

def has_few_stores(market: Market) -> bool:
    """Whether the two parties' limits leave many sites for each new store."""

def has_spare_sites(market: Market) -> bool:
    """Whether plans are small, and the Follower could not afford to fill the sites."""

def has_site_bound(market: Market) -> bool:
    """Whether its tree does without the flow relaxation, and so without a root and blocks."""

def rival_is_passive(market: Market) -> bool:
    """Whether the Follower can neither open a site nor close one."""

def solve_passive(
    subproblem: Subproblem, params: object, guess: Sites, work: int, seconds: float, stop: Stop
) -> tuple[Report, tuple[int, list[int] | None, bool]]:
    """Against a rival that stands still: a bound, a legal plan, and whether it finished."""

def search_split(
    subproblem: Subproblem,
    params: object,
    best: Play | None,
    estimate: Play | None,
    proposals: Sequence[Plan],
    seed: int,
    moves: int,
    patience: int,
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, None]:
    """Local search under split demand. `patience` is the work for one exact response."""

# `explore` under split demand.
explore_split = explore

# Uncertain costs. A play is exact here if its response is pessimistic at its corner: with its own
# moves at their lowest costs, and all others at their highest.

def with_ranges(
    market: Market, factor: int, opening_error: Sequence[int], closing_error: Sequence[int]
) -> Market:
    """All money times `factor`; the Follower's costs less their errors, and spreads twice those."""

class RobustState:
    def __init__(self, seed: int) -> None: ...
    def proved(self) -> bool:
        """Whether no costs in the range do more harm than the last play reported."""

def robust_search(
    subproblem: Subproblem,
    params: object,
    state: RobustState,
    incumbent: Play,
    candidates: Sequence[Play],
    improve: bool,
    enough: int,
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, RobustState]:
    """A more harmful response; if `improve`, a better plan too. It replaces the incumbent."""

# `explore` for the best worst case. Its best play is proved to be its plan's worst.
explore_robust = explore

def make_draws(
    subproblem: Subproblem,
    params: object,
    guess: Play,
    seed: int,
    first: int,
    end: int,
    demand: float,
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, list[tuple[float, list[int]]]]:
    """The Leader's profit and closed sites at random costs, for the draws from `first` on."""

FALL_STEPS: Final[int]  # of the errors at which a store may fall, up to the market's own

class FallsState:
    def __init__(self, seed: int) -> None: ...
    def finished(self) -> bool: ...
    def falls(self) -> list[tuple[int, Play | None, int]]:
        """By store: the step at which a play closes it, and the last at which it surely stands."""

def find_falls(
    subproblem: Subproblem,
    params: object,
    state: FallsState,
    stated: Play,
    worst: Play,
    last_step: int,
    outer_spreads: Sequence[Sequence[int]],
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, FallsState]:
    """Bisects for each store's fall. Proofs use the opening and closing `outer_spreads`."""

def respond_near_corner(
    subproblem: Subproblem,
    params: object,
    guess: Play,
    openings: Sequence[int],
    closings: Sequence[int],
    work: int,
    seconds: float,
    stop: Stop,
) -> tuple[Report, None]:
    """The response at the guess's corner, but with these moves at their stated costs."""
