"""The smallest error at which each store falls, by bisection over a grid of errors."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.leader.robust.ranges import Ranges, corner_of
from unfairloc.leader.subproblem import Subproblem, guess_in
from unfairloc.market.uncertainty import UNCERTAIN_COSTS, cost_shares
from unfairloc.results.stress import Fall, largest_share
from unfairloc.studies.uncertain.harm import Harm, repriced
from unfairloc.values.params import Params

_QUICK_ROOTS = 100  # the Follower's work in the quick pass, in multiples of its root's
STEPS = 50  # of the grid up to the uncertainty itself; it goes on to twice that


@dataclass
class _Store:
    """It falls at ``step`` in ``play``. ``stands`` has the steps at which no fall was found, and
    whether that is decided."""

    part: Subproblem
    number: int
    step: float = math.inf
    play: _core.Play | None = None
    stands: dict[int, bool] = field(default_factory=dict)

    def next_step(self, last: int) -> int | None:
        low = max((step for step in self.stands if step < self.step), default=0)
        if self.step == math.inf:
            return STEPS if low < STEPS else last if low < last else None
        return (low + int(self.step)) // 2 if low + 1 < self.step else None


class Falls:
    """What is known of each store of the plan."""

    def __init__(self, harm: Harm, params: Params, seed: int) -> None:
        self._harm, self._params, self._seed = harm, params, seed % 2**64
        self._top = largest_share(harm.uncertainty)
        self._last = max(k for k in range(STEPS, 2 * STEPS + 1) if _scaled(self._top, k) < 1)
        nominal, self._stores = harm.nominal, {}
        for part, play in harm.stated.items():
            for number in play.plan:
                site = part.sites[number]
                store = self._stores[site] = _Store(part, number, stands={0: nominal.exact})
                barred = (
                    site in nominal.protected or nominal.instance.closing_cost[site] == math.inf
                )
                if barred or not self._top:
                    store.stands[self._last] = barred or nominal.exact
            self._note(part, play, 0)

    def search(self, seconds: float) -> None:
        """First the stores that the worst case closes, since these are sure to repay the time.

        A quick pass tries only the lowest costs, and the corners of the falls that are known."""
        end = time.monotonic() + seconds
        for part, play in self._harm.worst.items():
            self._note(part, play, STEPS)
        stores = list(self._stores.values())
        known = [store for store in stores if store.play]
        self._bisect(known, end, 0.6 * seconds, quick=True)
        for store in known:
            store.stands = {step: sure for step, sure in store.stands.items() if sure or not step}
        self._bisect(known, end, 0.2 * seconds)
        self._bisect(stores, end, seconds)

    def falls(self) -> tuple[Fall, ...]:
        """The first to fall comes first."""
        harm, falls = self._harm, []
        for part, play in harm.worst.items():
            self._note(part, play, STEPS)
        for site, store in self._stores.items():
            below = self._last if store.step == math.inf else store.step - 1
            proved = store.stands.get(int(max(0, below)), False)
            if not store.play:
                falls.append(Fall(site, math.inf, proved))
                continue
            stated = harm.stated[store.part]
            others = sorted(set(store.play.closed) - {*stated.closed, store.number})
            loss = harm.ranges.scale.finite(stated.leader_profit - store.play.leader_profit)
            together = tuple(store.part.sites[number] for number in others)
            falls.append(Fall(site, _scaled(self._top, int(store.step)), proved, together, loss))
        return tuple(sorted(falls, key=lambda fall: (fall.error, -fall.loss, fall.site)))

    def _note(self, part: Subproblem, play: _core.Play, step: int) -> None:
        for number in play.closed:
            if step < (store := self._stores[part.sites[number]]).step:
                store.step, store.play = step, play

    def _bisect(
        self, stores: Iterable[_Store], end: float, seconds: float, quick: bool = False
    ) -> None:
        """The lowest step first, since the first falls matter most."""
        end = min(end, time.monotonic() + seconds)
        while time.monotonic() < end:
            steps = [(store.next_step(self._last), store) for store in stores]
            if not (lowest := min((step for step, _ in steps if step), default=None)):
                return
            self._try(lowest, [store for step, store in steps if step == lowest], end, quick)

    def _try(self, step: int, stores: list[_Store], end: float, quick: bool) -> None:
        try:
            market = self._market(step)
        except InputError:  # beyond the range, a cost that the core leaves out might be paid
            for store in stores:
                store.stands[step] = False
            return
        cores: dict[Subproblem, _core.Subproblem] = {}
        tried: list[_core.Play] = []
        for store in sorted(stores, key=lambda store: len(store.part.sites)):
            part, decided = store.part, False
            if part not in cores and time.monotonic() < end:
                cores[part] = _core.Subproblem(_core.submarket(market, part.sites))
            for start in filter(None, [self._harm.stated[part], store.play]):
                if (left := end - time.monotonic()) <= 0:
                    return
                if store.step <= step or decided or any(start is one for one in tried):
                    continue
                core, guess = cores[part], guess_in(cores[part].market, start)
                if quick:
                    tried.append(start)
                    found = _response(core.market, guess, start is store.play, left)
                else:
                    arguments = self._params, guess, store.number, self._seed, left
                    found, decided = _core.closing_of(core, *arguments)
                if found:
                    self._note(part, play := guess_in(part.market, found), step)
                    if step <= STEPS:
                        self._harm.note_in(part, play)
            if store.step > step and (decided or time.monotonic() < end):
                store.stands[step] = decided

    def _market(self, step: int) -> _core.Market:
        harm, instance = self._harm, self._harm.nominal.instance
        if step == STEPS:
            return harm.ranges.market
        scaled = {}
        shares = cost_shares(harm.uncertainty, instance.num_sites)
        for cost, own in zip(UNCERTAIN_COSTS, shares, strict=True):
            distinct, places = np.unique(own, return_inverse=True)
            scaled[cost] = np.array([_scaled(share, step) for share in distinct.tolist()])[places]
        return Ranges(instance, scaled, valuing=True).market


def _response(
    market: _core.Market, guess: _core.Play, at_corner: bool, seconds: float
) -> _core.Play | None:
    """At the lowest costs or at the guess's corner, if it is quick to prove."""
    if at_corner and market.total <= _core.MAX_TOTAL:
        market = repriced(market, *corner_of(market, guess))
    play = _core.respond_from(market, guess_in(market, guess), seconds, 1, _QUICK_ROOTS)
    return play if play.exact else None


def _scaled(share: float, step: int) -> float:
    """By its decimals, so that 3 fiftieths of 0.05 are 0.003."""
    return float(Fraction(repr(share)) * step / STEPS)
