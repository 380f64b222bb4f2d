"""Plans and markets that differ from a solved one at a single site.

Components share no customer, so a change at one site leaves the Follower's answer in all other
components as it was. Without a limit that ties them, it leaves their best plans as they were too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from unfairloc import _core
from unfairloc.leader.allocation import binding
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.subproblem import (
    flipped,
    joined,
    replayed,
    subproblems_of,
    unlimited,
)
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result, Status
from unfairloc.values.deadline import Deadline

_GRACE_SECONDS = 0.2  # past the deadline, for estimates of what is left
_SHARES = 4  # one plan may take one part in so many of the time left


def flipped_outcomes(
    outcome: Outcome, sites: Sequence[int], deadline: Deadline, threads: int
) -> dict[int, Outcome]:
    """For each site, the outcome of the same plan without it, or with it if the plan lacks it.

    All of these plans must be legal. Sites in small components come first. When time runs out the
    outcomes are estimates, and shortly after that the remaining sites are left out.
    """
    market, last_call = outcome.instance.valuing_market, deadline.remaining() + _GRACE_SECONDS
    parts, grace = subproblems_of(unlimited(market)), Deadline(last_call)
    shares = {part: part.share_of(outcome.play) for part in parts}
    home = {site: part for part in parts for site in part.sites}
    found: dict[int, Outcome] = {}
    for site in sorted(sites, key=lambda site: len(home[site].sites)):
        if grace.expired():
            break
        part, seconds = home[site], deadline.remaining() / min(_SHARES, len(sites) - len(found))
        guess = flipped(part.market, shares[part], part.own([site]))
        plays = shares | {part: _core.respond_from(part.market, guess, seconds, threads)}
        found[site] = Outcome(outcome.instance, joined(market, list(plays.items())))
    return found


@dataclass(frozen=True)
class Prior:
    """A result, as a start for markets that each bar or require one more site than its own.

    Attributes:
        sites: The site at which each of these markets differs.
        outcomes: For each, the result's plan with that site flipped.
    """

    result: Result
    sites: Sequence[int]
    outcomes: Sequence[Outcome]

    def pass_on(self, row: int, problem: Decomposition) -> _core.Plan:
        """Gives a market's problem the plays and bounds that hold there. Returns a first plan."""
        result, start = self.result, self.outcomes[row]
        before, after = result.outcome.instance, problem.instance
        if before.scale == after.scale and before.valuing_market is before.market:
            for known in filter(None, (start, result.baseline)):
                for own in problem.components:
                    own.remember(own.share_of(known.play))
            if start.exact:
                problem.adopt(replayed(problem.market, start.play))
            if result.outcome.exact and result.status != Status.EVALUATED:
                self._pass_bounds(self.sites[row], problem)
        return after.worth_paying((start.plan, start.protected))

    def _pass_bounds(self, site: int, problem: Decomposition) -> None:
        """Fewer plans cannot earn more. Components that the change leaves alone are not reopened.

        No component can gain more than its region's gap, since the others there keep their profit.
        """
        result, play = self.result, self.result.outcome.play
        market, proved = result.outcome.instance.market, result.status == Status.OPTIMAL
        slack = self._slack(result.outcome.leader_profit, result.upper_bound, proved)
        problem.tighten(play.leader_profit + slack)
        if any(binding(market)) or [own.sites for own in problem.parts] != _core.components(market):
            return
        slacks: dict[int, int] = {}
        for region in result.regions:
            room = self._slack(region.leader_profit, region.upper_bound, region.proved)
            slacks |= dict.fromkeys(region.sites, room)
        kept = {own: own.share_of(play) for own in problem.parts if not own.own([site])}
        rest = play.leader_profit - sum(share.leader_profit for share in kept.values())
        for own in problem.parts:
            earned = kept[own].leader_profit if own in kept else rest
            own.tighten(earned + min(slack, slacks.get(own.sites[0], slack)))
        for own, share in kept.items():
            own.offer(share)
            own.remember(share)
            del problem.methods[own]

    def _slack(self, profit: float, bound: float, proved: bool) -> int:
        """In the core's units, with a margin for the rounding of both floats."""
        if proved:
            return 0
        margin = 2 * (math.ulp(profit) + math.ulp(bound))
        return min(
            _core.UNAVAILABLE, self.result.outcome.instance.scale.units(bound - profit + margin) + 1
        )
