"""The figures that a stress test reports beside its worst case."""

from __future__ import annotations

import math
from dataclasses import dataclass

# A mean or a frequency needs the first number of draws. With the second, it is 95% certain that
# some draw lies in the lowest twentieth.
DRAWS_FOR_MEAN, DRAWS_FOR_PERCENTILE = 30, 60


@dataclass(frozen=True)
class Draws:
    """Random markets in the range, each with the Follower's exact response.

    Its length is the number of draws that were made. A figure is ``None`` if a time limit left too
    few of them. The summary and the report quote none from too few, however many were asked for.

    Attributes:
        profits: The Leader's profit in each draw.
        closings: For each site of the plan, the number of draws in which it is closed.
        asked: The number of draws that were asked for. A time limit may allow fewer.
        seed: The seed from which they were made.
        demand: The share by which each customer's demand varied.

    Example:
        >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
        >>> draws = ul.stress(market, [0], "20%").draws
        >>> len(draws), draws.fifth_percentile
        (200, -1.0)
    """

    profits: tuple[float, ...] = ()
    closings: tuple[int, ...] = ()
    asked: int = 0
    seed: int = 0
    demand: float = 0.0

    def __len__(self) -> int:
        return len(self.profits)

    @property
    def mean(self) -> float | None:
        """The Leader's mean profit, or ``None`` if time ran out before 30 draws."""
        return math.fsum(self.profits) / len(self) if self._has(DRAWS_FOR_MEAN) else None

    @property
    def fifth_percentile(self) -> float | None:
        """What one draw in twenty earns at most, or ``None`` if time ran out before 60 draws."""
        enough = self._has(DRAWS_FOR_PERCENTILE)
        return sorted(self.profits)[(len(self) - 1) // 20] if enough else None

    def _has(self, count: int) -> bool:
        return len(self) >= max(1, min(count, self.asked))


@dataclass(frozen=True)
class Fall:
    """The smallest error at which a store was found to be closed.

    Errors are tried in steps of a fiftieth of the uncertainty, up to twice its size.

    Attributes:
        site: The store's index.
        error: The share by which the costs are then off. Where the shares differ it is the largest,
            with the others in proportion. It is 0 if the store is closed at the stated costs, and
            infinite if no fall was found.
        proved: Whether the store surely stands at the step before, or at every step if no fall was
            found.
        together: The other stores in its part of the market that fall with it, and do not fall at
            the stated costs.
        loss: What the Leader then loses in that part of the market.

    Example:
        >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
        >>> ul.stress(market, [0], "20%").falls
        (Fall(site=0, error=0.1, proved=True, together=(), loss=9.0),)
    """

    site: int
    error: float
    proved: bool
    together: tuple[int, ...] = ()
    loss: float = 0.0


@dataclass(frozen=True)
class Lever:
    """One or a few costs that explain some of the harm of the worst market.

    Attributes:
        costs: Each is the name of a field, ``"follower_cost"`` or ``"closing_cost"``, and a site.
        recovers: How much more the Leader earns in the worst market if these costs alone are put
            back to their stated values. Another market may still do much of the same harm.

    Example:
        >>> market = ul.Instance([[0]], [[9]], [[9]], 1, follower_cost=0, closing_cost=10)
        >>> ul.stress(market, [0], "20%").levers
        (Lever(costs=(('closing_cost', 0),), recovers=9.0),)
    """

    costs: tuple[tuple[str, int], ...]
    recovers: float


@dataclass(frozen=True)
class Cheaper:
    """What becomes of a plan when all of the Follower's costs are lower by the same share.

    The commands and the report add one to a result. It is one market of many, and often not the
    worst.

    Attributes:
        share: By how much the opening and closing costs are lower.
        leader_profit: What the plan then earns.
        closed: The Leader's sites that the Follower then closes.
        opened: The sites at which the Follower then has a store.
        exact: Whether that response is proved. If not, it is the best that was found in the time.
    """

    share: float
    leader_profit: float
    closed: tuple[int, ...]
    opened: tuple[int, ...]
    exact: bool
