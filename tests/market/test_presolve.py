"""Each reduction keeps both profits of every play."""

import random

import numpy as np
import pytest

import literal
import unfairloc as ul
from cases import build, local_instance, random_plan, small_instance
from unfairloc import _core


def random_play(rng, data):
    plan, protected = random_plan(rng, data)
    closable = literal.available(data, "closing_cost") & set(plan) - set(protected)
    closed = [site for site in sorted(closable) if rng.random() < 0.3]
    free = sorted(literal.available(data, "follower_cost") - (set(plan) - set(closed)))
    opened = [site for site in free if rng.random() < 0.4][: data.get("follower_limit")]
    return plan, protected, closed, opened


def units(market, moves):
    play = _core.replay(market, *moves, False)
    return play.leader_profit, play.follower_profit


@pytest.mark.parametrize("options", [False, True])
def test_cut_orders_and_merged_customers_keep_every_play(options):
    rng, before, after = random.Random(options), 0, 0
    for _ in range(400):
        data = rng.choice(
            [local_instance(rng, (3, 9), options), small_instance(rng, options, (1, 3))]
        )
        instance = build(data)
        before, after = before + instance.num_customers, after + instance.market.customers
        for _ in range(8):
            plan, protected, closed, opened = moves = random_play(rng, data)
            found = tuple(map(instance.scale.amount, units(instance.market, moves)))
            assert found == literal.payoffs(data, plan, closed, opened, protected), (data, moves)
    assert after < 0.8 * before


def regions(instance):
    labels = instance.site_regions
    return [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]


@pytest.mark.parametrize("finest", [False, True], ids=["regions", "components"])
def test_a_play_that_keeps_the_rivals_stores_is_the_sum_of_its_parts(finest):
    rng, split, finer = random.Random(0), 0, 0
    for _ in range(300):
        data = local_instance(rng, (4, 12), options=True)
        instance, (*moves, opened) = build(data), random_play(rng, data)
        moves, total = (*moves, sorted({*opened, *data["rival"]})), np.zeros(2, int)
        parts = _core.components(instance.market) if finest else regions(instance)
        for sites in parts:
            own = [[at for at, site in enumerate(sites) if site in move] for move in moves]
            total += units(_core.submarket(instance.market, sites), own)
        # A customer of a store that two components share counts for the Follower in both.
        assert tuple(total)[: 2 - finest] == units(instance.market, moves)[: 2 - finest], data
        split, finer = split + (len(parts) > 1), finer + (len(parts) > len(regions(instance)))
    assert split > 150 and (finer > 10) == finest


def test_a_site_that_earns_nothing_stays_while_it_is_in_the_way():
    market = ul.Instance([[0, 1, 2]], [[0, 5, 0]], [[0, 0, 0]], 1, 0, None)
    assert market.market.flat_order.tolist() == [0, 1]
    assert market.site_regions.tolist() == [0, 0, 1]
    assert ul.evaluate(market, [1]).leader_profit == -1


def test_part_of_a_region_is_refused():
    with pytest.raises(ul.InputError, match="union of regions"):
        _core.submarket(ul.generate("mixed", 5, 1).market, [0, 1])
