"""The compiled core. Money is in whole units; lists of sites ascend; `seconds` may be infinite."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unfairloc._core_tasks import *  # noqa: F403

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
