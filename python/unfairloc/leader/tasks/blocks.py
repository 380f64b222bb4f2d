"""The decomposition bound: a root relaxation, less what a tree proves about each block of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from unfairloc import _core
from unfairloc.leader.subproblem import Subproblem
from unfairloc.leader.tasks.task import Slice, credit, mixed
from unfairloc.leader.tasks.tree import BranchAndCut
from unfairloc.values.params import Params

_MOST_SHARE = 0.75  # of the subproblem's sites in one block; beyond that its own tree is as good


class Block(BranchAndCut):
    """The tree of one block. Its objective is minus the slacks around its ``own`` sites.

    Attributes:
        sites: Its own, and those that their customers reach.
        cap: A bound that was known before its tree began.
    """

    source = "decomposition"

    def __init__(self, whole: DecompositionBound, own: Sequence[int], cap: int = 0) -> None:
        memory = whole.memory * len(own) // len(whole.subproblem.sites)
        self._memory = memory
        core, self.sites, state = _core.make_block(whole.subproblem.core, whole.root, own, memory)
        super().__init__(core, state, whole.params, mixed(*own))
        self._whole, self.own, self.cap = whole, own, cap
        self.incumbent = -_core.UNAVAILABLE  # its objective at the best play
        self.value = cap

    def resume(self, nodes: Sequence[_core.Node], cut_off: int) -> None:
        """With these open nodes."""
        self.state = _core.TreeState(self.core.market, nodes, self._memory)
        self.state.discard(cut_off)
        self.value = min(self.cap, self.bound())

    def aim_at(self, play: _core.Play) -> None:
        """Nothing is gained by looking below the objective of a real play."""
        market = self._whole.subproblem.market
        self.incumbent = _core.block_value(self.core, self.sites, market, play)
        self.state.discard(self.incumbent)

    def gap(self) -> float:
        room = self.value - max(self.state.discarded(), self.value - self._whole.gap())
        return credit(room, self._whole.gap(), self._whole.subproblem.gap())

    def solved(self) -> bool:
        """Whether its bound can fall no further."""
        return not self.running and (self.finished() or self.value <= self.state.discarded())

    def slice(self, work: int) -> Slice:
        return Slice("explore", self.core, (self.batch(), None, self.seed()), work)

    def take_in(self, report: _core.Report, before: int) -> float:
        whole, self.value = self._whole, min(self.cap, self.bound())
        fall = min(before, 0) - min(self.bound(), 0)
        closed = credit(
            fall, whole.gap() + max(0, min(before, 0) - self.cap), whole.subproblem.gap()
        )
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
        self.blocks: list[Block] = []

    def begin(self, blocks: Sequence[Block] = ()) -> None:
        """With these blocks, which must not overlap, or else with small ones."""
        groups = _core.partition(self.subproblem.market, self.params.block_sites)
        self.blocks = list(blocks) or [Block(self, own) for own in groups]
        self.review()

    @cached_property
    def saved_root(self) -> bytes:
        """What a checkpoint holds of the root."""
        return self.root.slacks_only()

    def gap(self) -> int:
        """Of its own bound."""
        return max(0, self._bound - self.subproblem.lower())

    def review(self) -> None:
        """Adds up the blocks' bounds, and merges solved blocks."""
        self._bound = self._root_bound + sum(block.value for block in self.blocks)
        self.subproblem.tighten(self._bound)
        if (best := self.subproblem.best) is not self._aim and best:
            self._aim = best
            for block in self.blocks:
                block.aim_at(best)
        while self.gap() and (pair := self._best_merger()):
            merged = Block(
                self, sorted([*pair[0].own, *pair[1].own]), pair[0].value + pair[1].value
            )
            if best:
                merged.aim_at(best)
            self.blocks = [*(block for block in self.blocks if block not in pair), merged]

    def _best_merger(self) -> tuple[Block, Block] | None:
        """The solved neighbours that share most sites for their size."""
        solved = [block for block in self.blocks if block.solved()]
        owner = {site: block for block in solved for site in block.own}
        most, best, top = _MOST_SHARE * len(self.subproblem.sites), None, 0.0
        for block in solved:
            shared: dict[Block, int] = {}
            for site in block.sites:
                if (other := owner.get(site, block)) is not block:
                    shared[other] = shared.get(other, 0) + 1
            for other, count in shared.items():
                size = len(block.own) + len(other.own)
                if size <= most and (merit := count / math.sqrt(size) ** 3) > top:
                    best, top = (block, other), merit
        return best
