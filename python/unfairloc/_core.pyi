"""The compiled core. Money is in whole units; lists of sites ascend; `seconds` may be infinite."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
    ) -> Market:
        """Customer j's order is `order[starts[j]:starts[j + 1]]`. The sites that it leaves out
        come later, and earn nothing."""
    whole: Final[bool]  # every order lists every site
    starts: Final[NDArray[np.int64]]
    flat_order: Final[NDArray[np.uint16]]
    flat_leader_profit: Final[NDArray[np.int64]]  # beside flat_order; never negative
    flat_follower_profit: Final[NDArray[np.int64]]
    sites: Final[int]
    customers: Final[int]
    leader_cost: Final[NDArray[np.int64]]
    follower_cost: Final[NDArray[np.int64]]
    closing_cost: Final[NDArray[np.int64]]
    protection_cost: Final[NDArray[np.int64]]
    required: Final[NDArray[np.uint8]]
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

def submarket(market: Market, sites: Sequence[int]) -> Market:
    """The market of a union of regions, its sites numbered in the order given."""

def submarkets(market: Market, parts: Sequence[Sequence[int]]) -> list[Market]:
    """`submarket` of each, in one pass."""

def usage(market: Market, plan: Sequence[int], protected: Sequence[int]) -> tuple[int, int]:
    """What a legal plan takes of `leader_limit` and of `leader_budget`."""

def with_limits(market: Market, leader_limit: int, leader_budget: int) -> Market: ...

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

    "pieces" is what "branch" does on a large market."""

def respond_from(market: Market, guess: Play, seconds: float, threads: int) -> Play:
    """The same by "branch", starting from the moves of `guess`."""

class Batch:
    def __init__(self, plays: Sequence[Play], /) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Play: ...
    def leader_profits(self) -> NDArray[np.int64]: ...
    def follower_profits(self) -> NDArray[np.int64]: ...

def respond_many(
    market: Market, plans: Iterable[Any], parse: Callable[[int, Any], Sequence[int]], threads: int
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
    market: Market, customer: int, site: int
) -> tuple[list[int], list[int], dict[int, list[int]], dict[int, list[int]]]:
    """N(i), J(i), and J1(i, k) and J2(i, k) by k."""

def estimating_subsets(
    market: Market, seconds: float, threads: int
) -> tuple[NDArray[np.bool_], bool]:
    """The subsets, and whether they are complete: what time left undecided stays in."""

def estimating_bound(
    market: Market, seconds: float, work: float, threads: int, stop: Callable[[], object] | None
) -> tuple[int, list[int], bool]:
    """A bound, the estimating problem's best plan, and whether they are B(X0) and X0."""

Sites: TypeAlias = Sequence[int]
Plan: TypeAlias = tuple[Sites, Sites]  # its sites, and the protected ones
Subtree: TypeAlias = tuple[int, bytes]  # its bound, and a byte of possible uses for each site

class Records:
    """The best plans found. Safe to use while `search` or `prove` runs."""

    def __init__(self) -> None: ...
    def offer(self, play: Play) -> None:
        """Keeps an exact play that earns more than the best, or as much and sorts first."""
    def suggest(self, play: Play) -> None:
        """The same for a play that is not exact."""
    def value(self) -> int:
        """The best play's profit; -UNAVAILABLE if there is none."""
    def best(self) -> Play | None: ...
    def estimate(self) -> Play | None: ...
    def work(self) -> tuple[int, int, int]:
        """Search iterations, exact evaluations, tree nodes."""

class Frontier:
    """The unfinished part of the Leader's tree. Safe to read while `prove` runs."""

    def __init__(self, subtrees: Sequence[Subtree]) -> None: ...
    def empty(self) -> bool: ...
    def bound(self) -> int:
        """No plan in the subtrees that it began with earns more, other than those on record."""
    def snapshot(self) -> tuple[int, list[Subtree]]:
        """A bound on what has been cut off, and every subtree that is not finished."""

class Cover:
    """A bound on a large region that is the sum of bounds on pieces of it."""

    def __init__(self, market: Market, piece_sites: int) -> None: ...
    def bound(self) -> int:
        """No plan earns more. Safe to read while `tighten` runs."""
    def spent(self) -> bool:
        """Whether more work would not lower the bound."""
    def split(self) -> bool:
        """Whether the root is solved, and work on the pieces has begun."""
    def tighten(
        self, records: Records, work: int, threads: int, seconds: float, tick: Callable[[], bool]
    ) -> None:
        """The best play on record only guides the work."""

def root_subtree(market: Market) -> Subtree: ...
def search(
    market: Market,
    records: Records,
    initial: Plan | None,
    hints: Sequence[Plan],
    seed: int,
    iterations: int,
    threads: int,
    seconds: float,
    tick: Callable[[], bool],
) -> None:
    """`tick` is called on this thread some fifty times a second, and returns true to stop."""

def graft(
    market: Market, records: Records, donor: Play, seconds: float, tick: Callable[[], bool]
) -> None:
    """Improves the best play on record by the patches in which the donor does better."""

def prove(
    market: Market,
    records: Records,
    frontier: Frontier,
    enough: int,
    work: int,
    threads: int,
    seconds: float,
    tick: Callable[[], bool],
) -> None:
    """Looks for plans that earn more than `enough`; of the best, keeps the one that sorts first."""
