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
_TIE_WEIGHT = 1e-3  # of the money across a border, in a neighbour's blame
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
        self._aim: tuple[set[int], ...] = ()  # each party's sites in that play
        self._leaf: _core.Play | None = None  # the best that was last found
        self._blame: dict[tuple[int, ...], float] = {}
        self._work, self._moved_at, self._moved_to = 0, _LEAST_WORK * self.core.pairs, 0

    def resume(self, nodes: Sequence[_core.Node], cut_off: int) -> None:
        """With these open nodes."""
        self.state = _core.TreeState(self.core.market, nodes, self._memory)
        self.state.discard(cut_off)
        self.value = min(self.cap, self.bound())

    def aim_at(self, play: _core.Play) -> None:
        """Little is gained by looking below the objective of a real play."""
        standing, opened = set(play.plan).difference(play.closed), set(play.opened)
        self._aim = tuple(
            {at for at, site in enumerate(self.sites) if site in sites}
            for sites in (standing, opened)
        )
        self.incumbent = _core.block_value(self.core, *map(list, self._aim))
        self.state.discard(self.incumbent - self.core.depth)
        self._blame.clear()

    def blame(self, neighbour: Block) -> float:
        """How far its excess over the incumbent rests on the neighbour's sites.

        That shows in how the best leaf's objective moves when they take the incumbent's uses. The
        money across the border decides where that tells nothing.
        """
        if (key := tuple(neighbour.own)) not in self._blame:
            market, theirs = self._whole.subproblem.market, set(neighbour.own)
            self._blame[key] = _TIE_WEIGHT * _core.tie(market, self.own, neighbour.own)
            if self._leaf and self._aim:
                back = {at for at, site in enumerate(self.sites) if site in theirs}
                leaf = self._leaf.plan, self._leaf.opened
                mixed_uses = (
                    list(set(old) - back | new & back)
                    for old, new in zip(leaf, self._aim, strict=True)
                )
                moved = _core.block_value(self.core, *mixed_uses)
                self._blame[key] += abs(moved - _core.block_value(self.core, *leaf))
        return self._blame[key]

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
            self._leaf = report.estimate
            self._blame.clear()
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
        self._mergers: dict[frozenset[int], int] = {}  # the merged block's objective at the aim
        self.blocks: list[Block] = []

    def begin(self, blocks: Sequence[Block] = ()) -> None:
        """With these blocks, which must not overlap, or else with those of a partition."""
        market, size = self.subproblem.market, self.params.block_sites
        size = max(1, size // 2) if _core.has_spare_sites(market) else size  # their nodes are slow
        self.blocks = list(blocks) or [Block(self, own) for own in _core.partition(market, size)]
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

        A block's excess over the incumbent is shared out among its neighbours by their blame. It
        waits for the one with which it promises most, until that is solved and chooses it too.
        """
        owner = {site: block for block in self.blocks for site in block.own}
        excesses: dict[Block, dict[Block, float]] = {}
        for block in self.blocks:
            if block.solved() and not block.running:
                neighbours = dict.fromkeys(owner.get(site, block) for site in block.sites)
                blames = {other: block.blame(other) for other in neighbours if other is not block}
                rate = (block.value - block.incumbent) / (sum(blames.values()) + 1e-9)
                excesses[block] = {other: rate * blame for other, blame in blames.items()}
        most, choices = _MOST_SHARE * len(self.subproblem.sites), {}
        for block, shares in excesses.items():
            options = {
                other: self._promise(block, other, share + excesses.get(other, {}).get(block, 0))
                for other, share in shares.items()
                if len(block.own) + len(other.own) <= most
            }
            if options and max(options.values()) > 0:
                choices[block] = max(options.items(), key=lambda option: option[1])
        merits = {
            (block, other): promise / (len(block.own) + len(other.own))
            for block, (other, promise) in choices.items()
            if other in choices and choices[other][0] is block
        }
        if not merits:
            return False
        pair = max(merits, key=merits.__getitem__)
        self.blocks = [*(block for block in self.blocks if block not in pair), self._merged(*pair)]
        return True

    def _merged(self, one: Block, other: Block) -> Block:
        merged = Block(self, sorted([*one.own, *other.own]), one.value + other.value)
        if self._aim:
            merged.aim_at(self._aim)
        return merged

    def _promise(self, one: Block, other: Block, excess: float) -> float:
        """That excess and the incumbent's slack in the rows between them, less a negligible sum."""
        if (key := frozenset((*one.own, *other.own))) not in self._mergers:
            self._mergers[key] = self._merged(one, other).incumbent
        slack = one.incumbent + other.incumbent - self._mergers[key]
        return excess + slack - max(self.gap() // _NEGLIGIBLE, one.core.depth // 4)
