"""The two kinds of work that a worker does, each on one thread."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from unfairloc import _core
from unfairloc.leader.crew import Stop
from unfairloc.leader.parts import Key

Rest: TypeAlias = "tuple[int, list[_core.Subtree]]"  # as `Frontier.snapshot` gives it

ENDLESS = 2**62

_SPLIT_NODES = 32  # after which a batch counts as split
_COLD_NODES = 4  # what a subtree costs, in nodes, for having lost its warm start


@dataclass(frozen=True)
class Start:
    """An independent search of a part, from its best play if that is given."""

    key: Key
    best: _core.Play | None
    initial: _core.Plan | None
    hints: Sequence[_core.Plan]
    seed: int
    iterations: int
    seconds: float

    def run(self, market: _core.Market, records: _core.Records, stop: Stop) -> Rest:
        """Leaves nothing: all that it finds is on the records."""
        if self.best:
            records.offer(self.best)
        start = self.initial, self.hints
        _core.search(market, records, *start, self.seed, self.iterations, 1, self.seconds, stop)
        return -_core.UNAVAILABLE, []


@dataclass(frozen=True)
class Slice:
    """About ``seconds`` of work on a batch of subtrees, and never more than ``limit``."""

    key: Key
    subtrees: Sequence[_core.Subtree]
    best: _core.Play | None
    enough: int
    seconds: float
    limit: float

    def run(self, market: _core.Market, records: _core.Records, stop: Stop) -> Rest:
        """Gives what is left of the batch.

        That can be thousands of small subtrees, which would flood the ledger and cost as much to
        start cold as to make again. The batch then comes back as first split, with its new bounds.
        """
        frontier = _core.Frontier(self.subtrees)
        end, nodes = time.monotonic() + self.seconds, 0
        split: list[_core.Subtree] = []

        def tick() -> bool:
            nonlocal nodes, split
            before, nodes = nodes, records.work()[2]
            if before < _SPLIT_NODES <= nodes:
                split = frontier.snapshot()[1]
            # Only just after a node: one that outlasts a slice must not be cut off for ever.
            return stop() or (nodes > before and time.monotonic() >= end)

        if self.best:
            records.offer(self.best)
        _core.prove(market, records, frontier, self.enough, ENDLESS, 1, self.limit, tick)
        cut_off, rest = frontier.snapshot()
        if split and _COLD_NODES * (len(rest) - len(split)) > nodes:
            rest = gathered(rest, split)
        return cut_off, rest


Job: TypeAlias = Start | Slice


def gathered(
    subtrees: Sequence[_core.Subtree], ancestors: Sequence[_core.Subtree]
) -> list[_core.Subtree]:
    """The ancestors that overlap some subtree, each with the highest bound among those."""
    bounds = np.array([bound for bound, _ in subtrees], np.int64)
    uses = np.frombuffer(b"".join(uses for _, uses in subtrees), np.uint8).reshape(len(bounds), -1)
    overlaps = ((own, (uses & np.frombuffer(own, np.uint8)).all(axis=1)) for _, own in ancestors)
    return [(int(bounds[within].max()), own) for own, within in overlaps if within.any()]
