"""The profits of a play in which both parties' moves are given."""

from __future__ import annotations

import math
from collections.abc import Iterable

from unfairloc import _core
from unfairloc.errors import InputError
from unfairloc.market.instance import Instance, Sites, valuing_market_of
from unfairloc.results.outcome import Outcome
from unfairloc.values.wording import listed


def replay(
    instance: Instance, plan: Sites, closed: Sites, opened: Sites, *, protected: Sites = ()
) -> Outcome:
    """Scores a play: what both parties earn if they make just these moves.

    Nothing is optimised, so this takes one pass over the customers. Use it to score a response
    from a method of your own, or to ask what would happen if the rival did something else.

    Args:
        instance: The market.
        plan: The sites that the Leader opens (x), as indices, names or a boolean mask.
        closed: The sites of the plan that the Follower pays to close (s).
        opened: The sites that the Follower opens (z). Its stores of today, ``instance.rival``,
            are open whether or not they are listed.
        protected: The sites of the plan that the Leader pays to protect.

    Returns:
        The outcome of the play. Its profits are those of the moves, to the last unit. Its
        ``exact`` is false all the same, since nobody has shown that the response is the best.

    Raises:
        InputError: If a move breaks a rule of the game or a planning option.

    Examples:
        >>> market = ul.Instance([[0, 1], [1, 0]], [[5, 3], [2, 4]], [[5, 3], [2, 4]], 1, 2, 6)
        >>> outcome = ul.replay(market, plan=[0], closed=[], opened=[1])
        >>> outcome.leader_profit, outcome.follower_profit
        (4.0, 2.0)
    """
    market = valuing_market_of(instance)
    sites, guarded = instance.check_plan(plan, protected)
    shut, own = instance.select_sites(closed, "closed"), instance.select_sites(opened, "opened")
    if instance.rival:
        own = tuple(sorted({*own, *instance.rival}))
    try:
        return Outcome(instance, _core.replay(market, sites, guarded, shut, own, False))
    except InputError as error:
        cause = _broken_rule(instance, set(sites), set(guarded), set(shut), set(own))
        raise InputError(cause or str(error)) from None


def _broken_rule(
    instance: Instance, plan: set[int], protected: set[int], closed: set[int], opened: set[int]
) -> str | None:
    """Why the core refused a response, with the sites' names."""

    def named(sites: Iterable[int]) -> str:
        names = [instance.site_names[site] for site in sorted(sites)]
        return f"{'site' if len(names) == 1 else 'sites'} {listed(names)}"

    if outside := closed - plan:
        return f"closed: the plan does not open {named(outside)}"
    if safe := closed & protected:
        return f"closed: the Leader protects {named(safe)}"
    if taken := opened & (plan - closed):
        return f"opened: the Leader still stands on {named(taken)}; list it under closed too"
    for field, sites, cost in (
        ("closed", closed, "closing_cost"),
        ("opened", opened, "follower_cost"),
    ):
        if barred := [i for i in sites if getattr(instance.market, cost)[i] >= _core.UNAVAILABLE]:
            infinite = all(math.isinf(getattr(instance, cost)[site]) for site in barred)
            size = "infinite" if infinite else "more than the whole market could earn"
            return f"{field}: the {cost} of {named(barred)} is {size}"
    new, limit = opened.difference(instance.rival), instance.follower_limit
    if limit is not None and len(new) > limit:
        return f"opened: follower_limit is {limit}, too few for {named(new)}"
    return None
