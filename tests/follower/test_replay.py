"""`replay` against the literal model."""

import random

import pytest

import literal
import unfairloc as ul
from cases import build, random_plan, small_instance


def test_any_legal_play_is_scored_and_any_other_refused():
    rng, legal = random.Random(0), 0
    for _ in range(300):
        data = small_instance(rng, options=True)
        market, (plan, protected) = build(data), random_plan(rng, data)
        allowed = set(literal.responses(data, plan, protected))
        for _ in range(6):
            closed, listed = (
                tuple(i for i in range(market.num_sites) if rng.random() < 0.2) for _ in range(2)
            )
            opened = tuple(sorted({*listed, *data["rival"]}))
            if (closed, opened) not in allowed:
                with pytest.raises(ul.InputError, match=r"^(closed|opened): .*sites? '"):
                    ul.replay(market, plan, closed, listed, protected=protected)
                continue
            outcome, legal = ul.replay(market, plan, closed, listed, protected=protected), legal + 1
            profits = outcome.leader_profit, outcome.follower_profit
            assert profits == literal.payoffs(data, plan, closed, opened, protected)
            assert (outcome.closed, outcome.opened, outcome.exact) == (closed, opened, False)
    assert legal > 300


def test_sites_are_taken_and_reported_by_name():
    profit = [[5, 3], [2, 4]]
    market = ul.Instance([[0, 1], [1, 0]], profit, profit, 1, 2, 3, site_names=["Mill", "Quay"])
    assert ul.replay(market, ["Mill"], ["Mill"], [True, False]).follower_profit == 2
    with pytest.raises(ul.InputError, match="still stands on site 'Mill'"):
        ul.replay(market, ["Mill"], [], ["Mill"])
    with pytest.raises(ul.InputError, match="closing_cost of site 'Mill' is more than the whole"):
        ul.replay(market.replace(closing_cost=1e20), ["Mill"], ["Mill"], [])
