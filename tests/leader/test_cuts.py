"""Probing, rounded entry cuts and the cuts of walks that are cut short, against enumeration."""

import math
import random
from collections import Counter

import pytest

import unfairloc as ul
from cases import build, with_options
from solver_cases import DEFAULTS, explore, magnified, never, plays_of
from unfairloc import _core


def root_bound(instance):
    own, root = _core.Subproblem(instance.market), _core.RootState(instance.market, False)
    while root.slack_bound() is None:
        root = _core.relax_root(own, DEFAULTS, root, 10**9, math.inf, never)[1]
    return instance.scale.amount(root.bound())


def check_root_and_tree(data):
    """The tree must beat one unit less than the optimum, so that every rule fires its hardest.

    Returns the rules that took effect.
    """
    instance = build(data)
    optimum = max(play.leader_profit for play in plays_of(data, instance.market))
    assert root_bound(instance) >= instance.scale.amount(optimum), data
    report = explore(instance.market, optimum - 1)[0]
    assert report.best and report.best.leader_profit == optimum, data
    return [rule for rule, count in report.rules.items() if count]


def on_a_plane(rng, sites, customers, profits):
    """`profits` gives a customer's, from its best-liked site on."""
    points = [complex(rng.random(), rng.random()) for _ in range(sites + customers)]
    orders = [
        sorted(range(sites), key=lambda at: abs(points[at] - home)) for home in points[sites:]
    ]
    ranked = [profits() for _ in orders]
    earned = [
        [row[order.index(site)] for site in range(sites)]
        for order, row in zip(orders, ranked, strict=True)
    ]
    return {"preferences": orders, "leader_profit": earned, "follower_profit": earned}


@pytest.mark.parametrize("options", [False, True])
@pytest.mark.parametrize("shape", ["flat", "falling", "arbitrary"])
def test_where_two_or_three_customers_pay_for_a_move(shape, options):
    rng, used = random.Random(f"{shape} {options}"), Counter()
    for number in range(150):
        sites = rng.randint(4, 7)

        def profits(sites=sites):
            row = [rng.randint(2, 5) for _ in range(sites)]
            row = {"flat": row[:1] * sites, "falling": sorted(row)[::-1], "arbitrary": row}[shape]
            return row[: rng.randint(1, sites)] + [0] * sites

        data = on_a_plane(rng, sites, rng.randint(sites, 2 * sites), profits)
        for field, costs in ("leader", (1, 5)), ("follower", (5, 11)), ("closing", (2, 12)):
            data[f"{field}_cost"] = [rng.randint(*costs) for _ in range(sites)]
        data = with_options(rng, data) if options else data
        used.update(check_root_and_tree(data if number % 4 else magnified(data)[0]))
    assert min(used["probing"], used["rounding"]) > 30 and not used["centroid"], used


@pytest.mark.parametrize("options", [False, True])
@pytest.mark.parametrize("falling", [False, True])
def test_where_few_sites_open_so_that_walks_are_long(falling, options):
    """The relaxation follows a customer for twelve sites, and many go further."""
    rng = random.Random(f"{falling} {options}")

    def profits():
        row = [rng.randint(4, 6) for _ in range(20)]
        return sorted(row, reverse=True) if falling else row

    for _ in range(8):
        data = on_a_plane(rng, 20, 24, profits)
        for field, costs in ("leader", (20, 60)), ("follower", (95, 130)), ("closing", (0, 35)):
            data[f"{field}_cost"] = [rng.randint(*costs) for _ in range(20)]
        data = with_options(rng, data) if options else data
        for field, most in ("required", 1), ("existing", 3):  # so that there are few plans
            data[field] = data.get(field, [])[:most]
        data["leader_limit"] = len(data["required"]) + 1
        check_root_and_tree(data)


def guarded_entry(guards, demand, entry_cost, guard_costs):
    """Each customer likes its own guard best, then the entry, then a free store of the Leader's."""
    entry, store = guards, guards + 1
    near = [[guard, entry, store] for guard in range(guards)]
    earned = [[demand * (site in own) for site in range(store + 1)] for own in near]
    return ul.Instance(
        preferences=[own + [site for site in range(guards) if site != own[0]] for own in near],
        leader_profit=earned,
        follower_profit=earned,
        leader_cost=[*guard_costs, None, 0],
        follower_cost=[*[None] * guards, entry_cost, None],
        closing_cost=None,
    )


@pytest.mark.parametrize("unguarded", [1, 2])
def test_the_root_leaves_no_fraction_of_a_customer_unguarded(unguarded):
    """The entry is a unit short of paying with one customer more."""
    market = guarded_entry(5, 1000, 1000 * (unguarded + 1), [301] * 5)
    optimum = 5000 - 301 * (5 - unguarded)
    assert ul.solve(market).outcome.leader_profit == optimum <= root_bound(market) < optimum + 30


def test_probing_tells_apart_more_sites_than_it_has_bits():
    """Four customers may go unguarded: those with the dearest guards, wherever they are listed."""
    for dear in (range(4), range(61, 65), range(66, 70)):
        market = guarded_entry(70, 10, 50, [2 if guard in dear else 1 for guard in range(70)])
        assert root_bound(market) >= 700 - 66


def test_the_root_knows_the_estimating_subsets():
    """Without probing, `classa`'s relaxation is hardly better than the paper's bound."""
    for seed in (1, 2, 3):
        market = ul.generate("classa", 30, seed)
        assert root_bound(market) < 0.6 * ul.upper_bound(market).value
