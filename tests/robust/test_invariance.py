"""Changes to an instance that must not change any value, by any method."""

import random
from decimal import Decimal
from functools import cache, partial

import pytest

import unfairloc as ul
from cases import build, random_plan, varied_instance

PROFITS = ("leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")
SEEDS = range(28, 44)


def values(data, plan, protected, unit=1):
    """In multiples of ``unit``, exactly."""
    market, found = build(data), {}
    for method in ("auto", "enumerate", "branch", "milp"):
        outcome = ul.evaluate(market, plan, protected=protected, method=method)
        found[method, "leader"] = outcome.leader_profit
        found[method, "follower"] = outcome.follower_profit
    for method in ("estimating", "milp", "strengthened"):
        bound = ul.upper_bound(market, method=method)
        assert bound.exact
        found[method, "bound"] = bound.value
    result = ul.solve(market)
    assert result.status == "optimal"
    found["optimum"] = result.outcome.leader_profit
    return {key: Decimal(repr(value)) / unit for key, value in found.items()}


@cache
def original(seed):
    """Odd seeds have planning options."""
    rng = random.Random(seed)
    data = varied_instance(rng, (5, 8), options=seed % 2 == 1)
    case = data, *random_plan(rng, data)
    return case, values(*case)


def with_money(data, change):
    def convert(value):
        if isinstance(value, list):
            return [convert(item) for item in value]
        return None if value is None else change(value)

    money = (*PROFITS, *COSTS, "leader_budget")
    return data | {key: convert(data[key]) for key in money if key in data}


def permute_sites(rng, data, plan, protected):
    old = rng.sample(range(len(data["leader_cost"])), len(data["leader_cost"]))

    def renamed(sites):
        return [old.index(site) for site in sites]

    changed = {
        "preferences": [renamed(order) for order in data["preferences"]],
        **{key: renamed(data.get(key, ())) for key in ("required", "existing", "rival")},
        **{key: [[row[site] for site in old] for row in data[key]] for key in PROFITS},
        **{key: [data[key][site] for site in old] for key in COSTS if key in data},
    }
    return data | changed, renamed(plan), renamed(protected)


def permute_customers(rng, data, *moves):
    old = rng.sample(range(len(data["preferences"])), len(data["preferences"]))
    return data | {key: [data[key][j] for j in old] for key in ("preferences", *PROFITS)}, *moves


def split_customers(rng, data, *moves):
    """Each into two, with a quarter and three quarters of its worth."""
    shares = (Decimal("0.25"), Decimal("0.75"))
    parts = {
        key: [[share * amount for amount in row] for share in shares for row in data[key]]
        for key in PROFITS
    }
    return data | parts | {"preferences": data["preferences"] * 2}, *moves


def add_site(cost, rng, data, *moves):
    """One that nobody can open, anywhere in the orders; or one that everybody likes least."""
    new = len(data["leader_cost"])
    places = [rng.randint(0, new) if cost is None else new for _ in data["preferences"]]
    orders = zip(data["preferences"], places, strict=True)
    changed = {
        "preferences": [[*order[:place], new, *order[place:]] for order, place in orders],
        **{key: [[*row, 0] for row in data[key]] for key in PROFITS},
        **{key: [*data[key], cost] for key in COSTS if key in data},
    }
    return data | changed, *moves


CHANGES = {
    "permuted sites": permute_sites,
    "permuted customers": permute_customers,
    "split customers": split_customers,
    "a worthless site": partial(add_site, 1),
}


@pytest.mark.parametrize("change", CHANGES)
def test_an_equivalent_instance(change):
    for seed in SEEDS:
        case, expected = original(seed)
        assert values(*CHANGES[change](random.Random(seed), *case)) == expected, seed


def test_a_barred_site_can_only_weaken_the_papers_bound():
    """J(i) is defined as though any site outside N(i) might be open."""
    for seed in SEEDS:
        case, expected = original(seed)
        found = values(*add_site(None, random.Random(seed), *case))
        for key, value in expected.items():
            papers = key in (("estimating", "bound"), ("milp", "bound"))
            assert found[key] >= value if papers else found[key] == value, (seed, key)


@pytest.mark.parametrize("power", range(-4, 10))
@pytest.mark.parametrize("factor", ["1", "1.7"])
def test_scaled_money(power, factor):
    """The core can divide a power of ten out again; with 1.7 it works on other integers."""
    unit = Decimal(factor).scaleb(power)
    for seed in SEEDS[power % 5 :: 5]:
        (data, *moves), expected = original(seed)
        scaled = with_money(data, lambda amount: float(amount * unit))
        assert values(scaled, *moves, unit) == expected, seed
