"""The unfinished part of a proof, whether this process or an executor works on it."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from unfairloc import _core

MOST_SUBTREES = 20_000  # on a ledger, before it turns to the lowest bounds


class Ledger:
    """The open subtrees of a proof that an executor runs. It reads like a ``_core.Frontier``.

    A subtree stays on the books until ``settle`` has entered what is left of it. So the books cover
    every plan after any statement, wherever Ctrl-C strikes and whichever task never returns.
    """

    def __init__(self, subtrees: Iterable[_core.Subtree]) -> None:
        self._tickets = itertools.count()
        self._open: dict[int, _core.Subtree] = {}
        self._waiting: list[tuple[int, int]] = []  # bound and ticket of those not handed out
        self._cut_off = -_core.UNAVAILABLE
        self._bound: int | None = None
        self._enter(subtrees)

    def empty(self) -> bool:
        """Whether every subtree is finished."""
        return not self._open

    def waiting(self) -> int:
        """How many subtrees no task holds."""
        return len(self._waiting)

    def bound(self) -> int:
        """No plan in the subtrees that it began with earns more, other than those on record."""
        if self._bound is None:
            self._bound = max([self._cut_off, *(bound for bound, _ in self._open.values())])
        return self._bound

    def snapshot(self) -> tuple[int, list[_core.Subtree]]:
        """A bound on what has been cut off, and every subtree that is not finished."""
        return self._cut_off, list(self._open.values())

    def take(self, count: int) -> dict[int, _core.Subtree]:
        """Up to that many waiting subtrees, by ticket.

        The highest bounds go first, so that the overall bound falls. On a full ledger the lowest
        do, and then their children, which are lower still: it is worked off depth first.
        """
        self._waiting.sort()
        full = len(self._open) > MOST_SUBTREES
        share = slice(count) if full else slice(-count, None)
        batch = {ticket: self._open[ticket] for _, ticket in self._waiting[share]}
        del self._waiting[share]
        return batch

    def settle(self, tickets: Iterable[int], cut_off: int, rest: Sequence[_core.Subtree]) -> None:
        """Replaces a batch by what its task left. The task's best play must be on record."""
        self._cut_off = max(self._cut_off, cut_off)
        self._enter(rest)
        for ticket in tickets:
            del self._open[ticket]
        self._bound = None

    def _enter(self, subtrees: Iterable[_core.Subtree]) -> None:
        for subtree, ticket in zip(subtrees, self._tickets, strict=False):
            self._open[ticket] = subtree
            self._waiting.append((subtree[0], ticket))


@dataclass(frozen=True)
class Tree:
    """A proof under way.

    Attributes:
        gap: What the proof was asked for.
        enough: It does not look for plans that earn this much or less.
        cut_off: A bound on the plans that never were in ``frontier``, or that it may drop unseen.
        frontier: The rest.
    """

    gap: float
    enough: int
    cut_off: int
    frontier: _core.Frontier | Ledger

    def bound(self) -> int:
        """No plan earns more, other than those on record."""
        return max(self.cut_off, self.frontier.bound())

    def snapshot(self) -> tuple[int, list[_core.Subtree]]:
        """A bound on all that is not in the open subtrees or on record, and those subtrees."""
        cut_off, subtrees = self.frontier.snapshot()
        return max(self.cut_off, cut_off), subtrees
