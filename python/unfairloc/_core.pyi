"""The compiled core. Money is in whole units; lists of sites ascend; `seconds` may be infinite."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

UNAVAILABLE: Final[int]  # the cost of what cannot be done; as a budget, no limit
MAX_TOTAL: Final[int]  # cap on: each customer's best p + its best q + all finite costs
MAX_SITES: Final[int]  # as a limit on sites, no limit
MAX_PAIRS: Final[int]  # of a customer and a site in its order

class Market:
    @staticmethod
    def from_orders(
        starts: NDArray[np.int64],
        order: NDArray[np.uint16],
        ranked_leader_profit: NDArray[np.int64],
        ranked_follower_profit: NDArray[np.int64],
        leader_cost: NDArray[np.int64],
        follower_cost: NDArray[np.int64],
        closing_cost: NDArray[np.int64],
        protection_cost: NDArray[np.int64],
        required: NDArray[np.bool_],
        leader_limit: int,
        follower_limit: int,
        leader_budget: int,
        existing: NDArray[np.bool_] | None = None,
        rival: NDArray[np.bool_] | None = None,
        weights: NDArray[np.float64] | None = None,
        outside: NDArray[np.float64] | None = None,
    ) -> Market:
        """Customer j's order is `order[starts[j]:starts[j + 1]]`. The sites that it leaves out
        come later, and earn nothing."""
    whole: Final[bool]  # every order lists every site
    starts: Final[NDArray[np.int64]]
    flat_order: Final[NDArray[np.uint16]]
    flat_leader_profit: Final[NDArray[np.int64]]  # beside flat_order; never negative
    flat_follower_profit: Final[NDArray[np.int64]]
    split: Final[bool]  # customers split their spending; only then are there weights
    tolerance: Final[int]  # Follower's profits this close are a tie; 0 unless demand is split
    flat_weights: Final[NDArray[np.float64]]  # beside flat_order, falling; scaled by customer
    outside: Final[NDArray[np.float64]]  # by customer, on the scale of its weights
    sites: Final[int]
    customers: Final[int]
    leader_cost: Final[NDArray[np.int64]]
    follower_cost: Final[NDArray[np.int64]]
    closing_cost: Final[NDArray[np.int64]]
    protection_cost: Final[NDArray[np.int64]]
    required: Final[NDArray[np.uint8]]
    opening_spread: Final[NDArray[np.int64]]  # by which an uncertain cost may be higher
    closing_spread: Final[NDArray[np.int64]]
    most_follower_revenue: Final[int]
    total: Final[int]  # no sum in the game is larger
    existing: Final[NDArray[np.uint8]]
    rival: Final[NDArray[np.uint8]]  # open in every response that the core gives
    leader_limit: Final[int]
    follower_limit: Final[int]
    leader_budget: Final[int]
    follower_limited: Final[bool]  # whether follower_limit can bind

def presolve(market: Market) -> Market:
    """The same sites, with orders cut and customers merged. Every play keeps both profits."""

def site_regions(market: Market) -> NDArray[np.int32]:
    """Each site's region, numbered from 0 by falling size. Regions share no customer."""

def components(market: Market) -> list[list[int]]:
    """The regions once the rival's stores link nobody, each with those stores that it meets."""

def submarket(market: Market, sites: Sequence[int]) -> Market:
    """The market of a union of components, its sites numbered in the order given."""

def usage(market: Market, plan: Sequence[int], protected: Sequence[int]) -> tuple[int, int]:
    """What a legal plan takes of `leader_limit` and of `leader_budget`."""

def with_terms(
    market: Market, leader_cost: ArrayLike, protection_cost: ArrayLike, limit: int, budget: int
) -> Market:
    """The same market on other terms for the Leader."""

def with_orders(
    market: Market, starts: ArrayLike, order: ArrayLike, leader: ArrayLike, follower: ArrayLike
) -> Market:
    """The same terms with other customers, who have orders of preference."""

class Play:
    def __init__(
        self,
        state: tuple[
            Sequence[int], Sequence[int], Sequence[int], Sequence[int], int, int, int, bool
        ],
        /,
    ) -> None:
        """From its attributes, unchecked."""
    plan: Final[tuple[int, ...]]
    protected: Final[tuple[int, ...]]
    closed: Final[tuple[int, ...]]
    opened: Final[tuple[int, ...]]
    leader_profit: Final[int]
    follower_profit: Final[int]
    follower_bound: Final[int]
    exact: Final[bool]

def replay(
    market: Market,
    plan: Sequence[int],
    protected: Sequence[int],
    closed: Sequence[int],
    opened: Sequence[int],
    exact: bool,
    follower_bound: int | None = None,
) -> Play:
    """Checks that the moves are legal and computes both profits; `exact` is taken on trust."""

def assignment(
    market: Market, play: Play
) -> tuple[NDArray[np.int8], NDArray[np.int32], NDArray[np.int32], NDArray[np.int64]]:
    """Per customer: owner (0 nobody, 1 Leader, 2 Follower), favourite, server (or -1), revenue."""

def respond(
    market: Market,
    plan: Sequence[int],
    protected: Sequence[int],
    method: str,
    seconds: float,
    threads: int = 1,
) -> Play:
    """The pessimistic response, by "auto", "enumerate" or "branch".

    "cores" is what "branch" does on a large market."""

def respond_from(
    market: Market, guess: Play, seconds: float, threads: int, roots: int = ...
) -> Play:
    """The same by "branch", from the moves of `guess`, within so many times its root's work."""

class Batch:
    def __init__(self, plays: Sequence[Play], /) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Play: ...
    def leader_profits(self) -> NDArray[np.int64]: ...
    def follower_profits(self) -> NDArray[np.int64]: ...
    def exact(self) -> NDArray[np.bool_]: ...

def respond_many(
    market: Market,
    plans: Iterable[Any],
    parse: Callable[[int, Any], Sequence[int]],
    threads: int,
    seconds: float,
) -> Batch:
    """`parse(position, plan)` reads, or refuses, each plan that is no legal list of plain ints."""

def best_responses(
    market: Market, plan: Sequence[int], protected: Sequence[int], limit: int
) -> list[Play]: ...
def response_work(market: Market, guess: Play, most: int) -> int: ...
def closing_margins(market: Market, play: Play, seconds: float) -> list[int | None]:
    """Per site of the plan: the Follower's optimum less the most that it earns when it closes the
    site. UNAVAILABLE where it cannot; None where time ran out or the play is not exact."""

def preference_orders(distances: NDArray[Any], threads: int) -> NDArray[np.int32]:
    """Stable argsort of the rows of a C-ordered float64, int64 or uint64 matrix."""

def capture_sets(
    preferences: NDArray[np.int32], customer: int, site: int
) -> tuple[list[int], list[int], dict[int, list[int]], dict[int, list[int]]]:
    """N(i), J(i), and J1(i, k) and J2(i, k) by k."""

def estimating_subsets(
    market: Market, seconds: float, threads: int
) -> tuple[NDArray[np.bool_], bool]:
    """The subsets, and whether they are complete: what time left undecided stays in."""

Sites: TypeAlias = Sequence[int]
Plan: TypeAlias = tuple[Sites, Sites]  # its sites, and the protected ones
Node: TypeAlias = tuple[int, bytes]  # its bound, and a byte of possible uses for each site
Stop: TypeAlias = Callable[[], bool]  # called on the same thread some fifty times a second

# Of the plans with all `open` sites and no `closed` one, of which there must be some: a bound, one
# such plan, whether the relaxation was solved, and each site's share in its linear relaxation. The
# work stops once the bound is at most `cutoff`.
PlanBound: TypeAlias = tuple[int, tuple[int, ...], bool, NDArray[np.float64]]

class Estimator:
    """The estimating problem of a market with whole orders. Threads may share it."""

    def __init__(self, market: Market, seconds: float, threads: int, /) -> None: ...
    complete: Final[bool]  # time did not cut the subsets short
    def bound(
        self, open: Sites, closed: Sites, cutoff: int, work: float, seconds: float, /
    ) -> PlanBound: ...

def node_bound(
    market: Market, params: object, open: Sites, closed: Sites, cutoff: int, seconds: float, /
) -> PlanBound:
    """The bound from one node of the branch and cut."""

class Position:
    """A plan under the search's estimate of the Follower, for one thread at a time."""

    def __init__(self, market: Market, start: Play) -> None: ...
    def plan(self) -> tuple[tuple[int, ...], tuple[int, ...]]: ...
    def estimate(
        self,
        add: Sites,
        drop: Sites,
        protect: Sites,
        unprotect: Sites,
        penalty: float,
        cutoff: float,
        /,
    ) -> tuple[int, int, tuple[int, ...]] | None:
        """The profit, the violation and the threatened sites; None if the options forbid the move.

        The violation is UNAVAILABLE if the profit less `penalty` times it is below `cutoff`."""
    def make(
        self, add: Sites, drop: Sites, protect: Sites, unprotect: Sites, /
    ) -> tuple[int, int, tuple[int, ...]] | None: ...
    def flips(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each flip's profit, or -UNAVAILABLE if it is forbidden, and its violation."""
    def learn(self, answer: Play, /) -> None: ...

# The tasks' slices. Each takes a subproblem, a `Params`, its state and further arguments, then its
# work, seconds and `Stop`. It changes none of them, and gives a report and the new state. All of
# these classes can be pickled.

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

def block_value(block: Subproblem, sites: Sites, market: Market, play: Play) -> int:
    """The block's objective at a play of the market."""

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
