"""How a run goes and why it ends."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    """Why a run ended. Each member equals its name in lower case.

    Attributes:
        OPTIMAL: It is proved that no plan earns more. No other status says so.
        GAP_LIMIT: The plan is within the gap that was asked for.
        TIME_LIMIT: Time ran out.
        ITERATION_LIMIT: The search made all the moves that it was allowed.
        INTERRUPTED: Ctrl-C or the ``progress`` callback stopped the run.
        EVALUATED: The plan was given, so nothing was searched and the bound is infinite.

    Examples:
        >>> ul.solve(ul.generate("city", 6, 1)).status == "optimal"
        True
    """

    OPTIMAL = "optimal"
    GAP_LIMIT = "gap_limit"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"
    EVALUATED = "evaluated"


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    """The bounds' distance as a share of the larger one in size: 0 when they meet, at most 2.

    It is infinite while either bound is.
    """
    if upper_bound <= lower_bound:
        return 0.0
    if math.isinf(upper_bound - lower_bound):
        return math.inf
    return (upper_bound - lower_bound) / max(abs(lower_bound), abs(upper_bound))


@dataclass(frozen=True)
class Progress:
    """What a run knows at one moment. Callbacks get these, and ``Result.history`` keeps them.

    Attributes:
        seconds: The time since the call.
        lower_bound: The Leader's profit from the best plan so far.
        upper_bound: No plan earns more than this. It is infinite until a bound is known.
        phase: The furthest kind of work that has begun: ``"bound"``, ``"search"`` or ``"proof"``.
        regions: The number of regions, which share no customer and are solved apart.
        proved_regions: How many of the regions are done.
        plan: The sites of the best plan so far. It is empty in ``Result.history``, which keeps no
            plans.
        protected: The sites that this plan protects. It too is empty in the history.
        nodes: The number of nodes of the Leader's trees so far.

    Examples:
        >>> seen = []
        >>> result = ul.solve(ul.generate("city", 6, 1), progress=seen.append)
        >>> all(now.lower_bound <= result.upper_bound <= now.upper_bound for now in seen)
        True
    """

    seconds: float
    lower_bound: float
    upper_bound: float
    phase: str
    regions: int = 1
    proved_regions: int = 0
    # By keyword only, so that a subclass's own fields keep their positions.
    plan: tuple[int, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    protected: tuple[int, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    nodes: int = field(default=0, kw_only=True)

    @property
    def gap(self) -> float:
        """The distance of the bounds, as a share of the larger one in size."""
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True)
class Statistics:
    """The work that a run did.

    Attributes:
        seconds: The time that it took.
        iterations: The number of moves that the search tried.
        evaluations: How often the Follower's problem was solved exactly.
        nodes: The number of nodes of the Leader's trees.

    Examples:
        >>> ul.solve(ul.generate("city", 6, 1)).statistics.seconds > 0
        True
    """

    seconds: float = 0.0
    iterations: int = 0
    evaluations: int = 0
    nodes: int = 0
