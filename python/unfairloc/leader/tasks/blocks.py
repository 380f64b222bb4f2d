"""The decomposition bound: a root relaxation, less what a tree proves about each block of it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, credit, mixed
from unfairloc.leader.tasks.tree import BranchAndCut
from unfairloc.values.params import Params

_MOST_SHARE = 0.75  # of the subproblem's sites in one block; beyond that its own tree is as good
_STEP = 0.03  # of what a block's bound could still fall: a move that counts
_WEIGHT = 3  # a block's bound falls in steps, with long pauses between
_PATIENCE, _LEAST_WORK = 3, 50_000  # times its work at the last move, or times that for each pair
_WEAK_TIE = 0.2  # of all the money that crosses a block's border
_NEGLIGIBLE = 200  # a tree or a merger must promise one part in so many of the gap


class Block(BranchAndCut):
    """The tree of one block. Its objective is minus the slacks around its ``own`` sites.

    Attributes:
        sites: Its own, and those that their customers reach.
        cap: A bound that was known before its tree began.
    """

    source = "decomposition"

    def __init__(self, whole: DecompositionBound, own: Sequence[int], cap: int = 0) -> None:
        subproblem = whole.subproblem
        self._memory = 2 * whole.memory * len(own) // len(subproblem.sites)  # half are soon solved
        core, self.sites, state = _core.make_block(subproblem.core, whole.root, own, self._memory)
        super().__init__(core, state, whole.params, mixed(*own))
        self._whole, self.own, self.cap = whole, own, cap
        self.incumbent = -_core.UNAVAILABLE  # its objective at the best play
        self.value = cap
        self._work, self._moved_at, self._moved_to = 0, _LEAST_WORK * self.core.pairs, 0

    @cached_property
    def border(self) -> float:
        """The money that passes between its own sites and the others."""
        foreign = sorted(set(self.sites).difference(self.own))
        return _core.tie(self._whole.subproblem.market, self.own, foreign)

    def resume(self, nodes: Sequence[_core.Node], cut_off: int) -> None:
        """With these open nodes."""
        self.state = _core.TreeState(self.core.market, nodes, self._memory)
        self.state.discard(cut_off)
        self.value = min(self.cap, self.bound())

    def aim_at(self, play: _core.Play) -> None:
        """Little is gained by looking below the objective of a real play."""
        market = self._whole.subproblem.market
        self.incumbent = _core.block_value(self.core, self.sites, market, play)
        self.state.discard(self.incumbent - self.core.depth)

    def gap(self) -> float:
        """Close to its floor it waits, until sites can be fixed."""
        whole = self._whole
        room = min(self.value - self.state.discarded(), whole.gap())
        useful = (
            room - self.core.depth > whole.gap() // _NEGLIGIBLE or whole.gap() <= self.core.depth
        )
        return useful * credit(max(1, room), whole.gap(), whole.subproblem.gap())

    def weight(self) -> float:
        return _WEIGHT

    def solved(self) -> bool:
        """Whether its bound can fall no further, or has hardly moved over most of its work."""
        return self.finished() or not self.gap() or self._work > _PATIENCE * self._moved_at

    def slice(self, work: int) -> Slice:
        return Slice("explore", self.core, (self.batch(), None, self.seed()), work)

    def possible_uses(self, least: int) -> NDArray[np.uint8]:
        """For each of its sites, the uses of the nodes whose objective may be that or more."""
        kept = [np.frombuffer(uses, np.uint8) for bound, uses in self.nodes() if bound >= least]
        return reduce(np.bitwise_or, kept, np.zeros(len(self.sites), np.uint8))

    def _suggest(self, guess: _core.Play) -> None:
        """Has the search look at the incumbent with a leaf's plan on the block's own sites."""
        own, mine = self._whole.subproblem, set(self.own)
        if best := own.best:
            plan, protected = (
                sorted(set(old).difference(mine) | mine.intersection(self.sites[at] for at in new))
                for old, new in ((best.plan, guess.plan), (best.protected, guess.protected))
            )
            with suppress(InputError):  # together they may break a limit
                _core.usage(own.market, plan, protected)
                own.starts += [(plan, protected)] * (tuple(plan) != best.plan)

    def take_in(self, report: _core.Report, before: int) -> float:
        whole, self.value = self._whole, min(self.cap, self.bound())
        fall = min(before, 0) - min(self.bound(), 0)
        closed = credit(
            fall, whole.gap() + max(0, min(before, 0) - self.cap), whole.subproblem.gap()
        )
        self._work += report.work
        if abs(self._moved_to - self.bound()) > _STEP * (self.bound() - self.state.discarded()):
            self._moved_at, self._moved_to = max(self._moved_at, self._work), self.bound()
        if report.estimate:
            self._suggest(report.estimate)
        if self in whole.blocks:
            whole.review()
        return closed


class DecompositionBound:
    """One tree over a large subproblem would multiply the blocks' work; this adds it.

    Solved blocks merge where that promises most, and keep the sum of their bounds meanwhile.
    """

    def __init__(
        self, subproblem: Subproblem, root: _core.RootState, params: Params, memory: int
    ) -> None:
        self.subproblem, self.root, self.params, self.memory = subproblem, root, params, memory
        self._root_bound = self._bound = root.slack_bound() or 0
        self._aim: _core.Play | None = None
        self._mergers: dict[frozenset[int], tuple[int, float]] = {}  # objective at the aim, and tie
        self.blocks: list[Block] = []

    def begin(self, blocks: Sequence[Block] = ()) -> None:
        """With these blocks, which must not overlap, or else with those of a partition."""
        self.blocks = list(blocks) or [
            Block(self, own)
            for own in _core.partition(self.subproblem.market, self.params.block_sites)
        ]
        self._aim = None
        self.review()

    @cached_property
    def saved_root(self) -> bytes:
        """What a checkpoint holds of the root."""
        return self.root.slacks_only()

    def gap(self) -> int:
        """Of its own bound."""
        return max(0, self._bound - self.subproblem.lower())

    def follow(self) -> None:
        """A new incumbent may close the gap when no block has a slice left to report."""
        if self.subproblem.best is not self._aim:
            self.review()

    def review(self) -> None:
        """Adds up the blocks' bounds. Then it fixes sites, or else merges solved blocks."""
        self._bound = self._root_bound + sum(block.value for block in self.blocks)
        self.subproblem.tighten(self._bound)
        if (best := self.subproblem.best) is not self._aim and best:
            self._aim, self._mergers = best, {}
            for block in self.blocks:
                block.aim_at(best)
        if self.gap() <= self.blocks[0].core.depth:
            self._fix_sites()
        while self.gap() > self.blocks[0].core.depth and self._merge():
            pass

    def _fix_sites(self) -> None:
        """A better play than the incumbent is within the gap of every block's bound."""
        uses = np.frombuffer(self.subproblem.uses, np.uint8).copy()
        for block in self.blocks:
            least = block.value - self.gap() + 1
            if block.finished() and block.state.discarded() < least:
                uses[block.sites] &= block.possible_uses(least)
        self.subproblem.uses = uses.tobytes()

    def _merge(self) -> bool:
        """Merges the two solved neighbours that promise most for their size, if any do.

        They promise what their bounds exceed the merged block's objective at the incumbent by.
        """
        solved = [block for block in self.blocks if block.solved() and not block.running]
        owner = {site: block for block in solved for site in block.own}
        merits = {}
        for block in solved:
            for other in dict.fromkeys(owner.get(site, block) for site in block.sites):
                size = len(block.own) + len(other.own)
                if other is not block and size <= _MOST_SHARE * len(self.subproblem.sites):
                    merits[block, other] = self._merit(block, other) / size
        if not merits or max(merits.values()) <= 0:
            return False
        pair = max(merits, key=merits.__getitem__)
        self.blocks = [*(block for block in self.blocks if block not in pair), self._merged(*pair)]
        return True

    def _merged(self, one: Block, other: Block) -> Block:
        merged = Block(self, sorted([*one.own, *other.own]), one.value + other.value)
        if self._aim:
            merged.aim_at(self._aim)
        return merged

    def _merit(self, one: Block, other: Block) -> float:
        """What a block exceeds its own incumbent by counts only towards a main neighbour."""
        if (key := frozenset((*one.own, *other.own))) not in self._mergers:
            tie = _core.tie(self.subproblem.market, one.own, other.own)
            self._mergers[key] = self._merged(one, other).incumbent, tie
        incumbent, tie = self._mergers[key]
        promise = one.value + other.value - incumbent
        promise -= sum(
            block.value - block.incumbent
            for block in (one, other)
            if tie < _WEAK_TIE * block.border
        )
        return (promise - max(self.gap() // _NEGLIGIBLE, one.core.depth // 4)) * (tie + 1)
