"""Components, prices and boxes against enumeration, with ties and every planning option."""

import random
from types import SimpleNamespace

import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, replayed, varied_instance
from solver_cases import NO_SEARCH, after, enumerated, magnified, plays_of, tiny, whole_optimum
from unfairloc import _core
from unfairloc.files.results import check_claims
from unfairloc.leader import knapsack, pricing
from unfairloc.leader.allocation import ResourceAllocation
from unfairloc.leader.component import FREE, PARTS, Price

LIMITS = pytest.mark.parametrize(
    "limits", [("leader_limit",), ("leader_budget",), ("leader_limit", "leader_budget")], ids=str
)


def limited(rng, limits, make=local_instance, sites=(6, 9)):
    """A market with few enough plans to enumerate, in which the limits are likely to bind."""
    data = make(rng, sites, options=True)
    data["protection_cost"][4:] = [None] * (len(data["leader_cost"]) - 4)
    needed = literal.new(data, data["required"], "existing")
    room = {
        "leader_limit": len(needed) + rng.randint(0, 3),
        "leader_budget": literal.outlay(data, needed, ())
        + rng.randint(0, sum(filter(None, data["leader_cost"])) // 3),
    }
    lifted = dict.fromkeys(("follower_limit", *room))
    return data | lifted | {limit: room[limit] for limit in limits}


def check(data, result, truth, proved=True):
    check_claims(result)
    assert all(step.lower_bound <= truth <= step.upper_bound for step in result.history), data
    assert is_legal(data, result.outcome.plan, result.outcome.protected), data
    if proved:
        assert result.status == "optimal" and replayed(data, result.outcome)[0] == truth, data


@pytest.fixture
def prices(monkeypatch):
    """Those that are set."""
    seen, usual = [], ResourceAllocation.set_price
    monkeypatch.setattr(ResourceAllocation, "set_price", lambda *a: seen.append(a[1]) or usual(*a))
    return seen


def test_components_that_meet_at_the_rivals_stores_are_solved_apart():
    rng, finer = random.Random(0), 0
    while finer < 25:
        data = local_instance(rng, (5, 6), options=True) | {"follower_limit": None}
        market = build(data)
        if len(_core.components(market.market)) > market.site_regions.max() + 1:
            finer += 1
            result = ul.solve(market, params=rng.choice([NO_SEARCH, tiny()]))
            check(data, result, truth := literal.solve_by_enumeration(data))
            moves = result.outcome.plan, result.outcome.protected
            assert replayed(data, result.outcome) == literal.evaluate_by_enumeration(data, *moves)
            assert sum(region.leader_profit for region in result.regions) == truth


@LIMITS
def test_a_charged_market_holds_every_legal_plan_at_no_more_than_its_price(limits):
    rng = random.Random(str(limits))
    for _ in range(40):
        market = build(data := limited(rng, limits)).market
        price = Price(rng.randint(0, 9), rng.choice([0, 1, 333, PARTS, 5000]))
        charged = price.charged(market, (market.leader_limit, market.leader_budget))
        for play, dearer in zip(plays_of(data, market), plays_of(data, charged), strict=True):
            charge = price.of(_core.usage(market, play.plan, play.protected))
            assert dearer.leader_profit <= play.leader_profit <= dearer.leader_profit + charge, data


@LIMITS
@pytest.mark.parametrize("money", ["tied", "largest"])
def test_prices_and_boxes_prove_the_optimum(limits, money, prices):
    rng = random.Random(f"{limits} {money}")
    for number in range(21):
        data = limited(rng, limits, local_instance if number % 3 else varied_instance)
        data = magnified(data)[0] if money == "largest" else data
        truth = enumerated(data, market := build(data))
        for params in (tiny(), tiny(decomposition_sites=60), NO_SEARCH):
            check(data, ul.solve(market, params=params), truth)
        check(
            data, ul.solve(market, params=tiny(), progress=after(rng.randint(2, 9))), truth, False
        )
    assert sum(price != FREE for price in prices) > 10


@LIMITS
def test_any_price_gives_a_valid_bound(limits, monkeypatch, prices):
    rng = random.Random(str(limits))
    monkeypatch.setattr("unfairloc.leader.pricing.best_price", lambda *_: price)
    for _ in range(30):
        data = limited(rng, limits)
        money = rng.choice([0, 7, 700, 3000, 2**60, 2**80]) * ("leader_budget" in limits)
        price, market = Price(rng.choice([0, 1, 4, 50]), money), build(data)
        check(data, ul.solve(market, params=tiny()), enumerated(data, market))
    assert len(prices) > 10


@LIMITS
def test_a_knapsack_of_few_states_still_ends_in_a_proof(limits, monkeypatch):
    rng, states, choose = random.Random(str(limits)), set(), knapsack.choose
    monkeypatch.setattr(knapsack, "choose", lambda *a, **k: states.add(a[2]) or choose(*a, **k))
    for _ in range(30):
        market = build(data := limited(rng, limits, sites=(12, 16)))
        params = tiny(knapsack_states=1, pricing_sites=rng.choice([2, 99]))
        check(data, ul.solve(market, params=params), whole_optimum(market))
    assert len(states) > 1 or limits == ("leader_limit",)  # counts are never merged


@LIMITS
def test_no_price_is_much_better_than_the_best_price(limits):
    rng = random.Random(str(limits))
    for _ in range(30):
        most = [rng.randint(0, 6), rng.randint(0, 60_000)]
        most = [most[0] if "leader_limit" in limits else 99, most[1]]
        most[1] = most[1] if "leader_budget" in limits else _core.UNAVAILABLE
        components = [
            SimpleNamespace(
                plays={
                    (n, n * rng.randint(1000, 9000)): SimpleNamespace(
                        leader_profit=n * rng.randint(10**5, 10**6)
                    )
                    for n in range(4)
                }
            )
            for _ in range(4)
        ]
        best = pricing.dual_value(components, most, pricing.best_price(components, most))
        for _ in range(100):
            money = rng.randint(0, 300 * PARTS) * ("leader_budget" in limits)
            other = Price(rng.choice([0, rng.randint(0, 10**6)]), rng.choice([0, money]))
            value = pricing.dual_value(components, most, other)
            # A count has a whole range of best prices, and the least excess would cost a proof.
            assert best <= value * (1 if limits == ("leader_limit",) else 1.01)
