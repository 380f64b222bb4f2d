import math
import pickle
import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import cases
import literal
import unfairloc as ul
from unfairloc.market.uncertainty import cost_shares
from unfairloc.values.typed import typed_amount

NAMES = ["Mill", "Quay", "Forge"]


def market(**fields):
    costs = {"leader_cost": [1, 2, 3], "follower_cost": [4, 5, 6], "closing_cost": 7}
    distances = [[1, 2, 3], [2, 1, 3], [3, 2, 1]]
    return ul.Instance.from_distances(distances, 10, **costs | {"site_names": NAMES} | fields)


def test_rival_alone_sets_both_costs_and_gives_them_back(tmp_path):
    firm = market(rival=["Quay"]).fix(closed=["Forge"]).replace(leader_limit=1)
    assert (firm.leader_cost[1], firm.follower_cost[1], firm.rival) == (math.inf, 0, (1,))
    ul.write(firm, tmp_path / "firm.json")
    for copy in (firm, pickle.loads(pickle.dumps(firm)), ul.read(tmp_path / "firm.json")):
        free = copy.replace(rival=())
        assert (free.leader_cost[1], free.follower_cost[1]) == (2, 5)
    with pytest.warns(ul.InputWarning, match="'Quay' stays free"):
        firm.replace(leader_cost=firm.leader_cost, follower_cost=firm.follower_cost).replace(
            rival=()
        )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"existing": [1], "rival": [1]}, "existing: .*'Quay' .listed under rival"),
        ({"required": [1], "rival": [1]}, "required: .*'Quay' .listed under rival"),
        ({"existing": [0], "leader_cost": [None, 1, 1]}, "existing: .*barred from site 'Mill'"),
        ({"existing": ["Mil"]}, "existing: unknown site 'Mil'"),
        ({"existing": [0], "required": [0, 1], "leader_limit": 0}, "too few for site 'Quay'"),
        ({"uncertainty": 5}, "uncertainty: 5.* is not a share"),
        ({"uncertainty": "100%"}, "is not a share"),
        ({"uncertainty": math.nan}, "is not a share"),
        ({"uncertainty": "some"}, "such as 5%"),
        ({"uncertainty": False}, "expected a share"),
        ({"uncertainty": [0.1] * 3}, "name of its cost"),
        ({"uncertainty": {}}, "names neither"),
        ({"uncertainty": {"leader_cost": 0.1}}, "unknown cost"),
        ({"uncertainty": {"closing_cost": [0.1, 0.2]}}, "each of 3 sites, got 2"),
        ({"uncertainty": {"closing_cost": [0, -0.1, 0]}}, r"closing_cost\[1\]"),
        ({"currency": 5}, "currency: expected text"),
    ],
)
def test_conflicts_and_bad_values_are_named(fields, message):
    with pytest.raises(ul.InputError, match=message):
        market(**fields)


def test_existing_stores_use_no_limit_but_their_protection_is_paid():
    firm = market(existing=[0, 2], leader_limit=1, leader_budget=2, protection_cost=3)
    assert ul.evaluate(firm, [0, 1, 2]).opening_cost == 6
    with pytest.raises(ul.InputError, match="plan: protection costs 3, over"):
        ul.evaluate(firm, [0, 2], protected=[0])


def test_labelled_masks_are_aligned():
    mask = pd.Series([True, False, False], NAMES[::-1])
    assert market(existing=mask).existing == market(rival=mask).rival == (2,)


def test_equal_fingerprints_mean_the_same_moves():
    rng, same = random.Random(1), 0
    for _ in range(300):
        data = cases.small_instance(rng, options=True, sites=(2, 4))
        plain = data | {"existing": [], "rival": []}
        one, other = cases.build(data), cases.build(plain)
        assert (one.fingerprint == other.fingerprint) == (one.digest == other.digest)
        if one.fingerprint == other.fingerprint:
            same += data != plain
            for moves in (literal.plans, lambda game: literal.responses(game, ())):
                assert list(moves(data)) == list(moves(plain)), data
    assert 20 < same < 200


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("shares", ["5%", {"closing_cost": ["1%", 0, 0.2], "follower_cost": 0.1}])
def test_every_field_is_saved(tmp_path, version, suffix, shares):
    words = {"currency": "€", "period": "a year", "distance_unit": "min", "uncertainty": shares}
    assert market(**words).fingerprint == market().fingerprint
    firm = market(existing=[0], rival=[2], leader_limit=1, follower_limit=0, **words)
    ul.write(firm, tmp_path / f"firm{suffix}", version=version)
    for copy in (ul.read(tmp_path / f"firm{suffix}"), pickle.loads(pickle.dumps(firm))):
        for field in ("existing", "rival", "fingerprint", *words):
            assert getattr(copy, field) == getattr(firm, field)


def test_shares_become_two_arrays():
    assert np.array_equal(cost_shares("2.5%", 2), [[0.025] * 2] * 2)
    assert np.array_equal(cost_shares({"closing_cost": np.array([0.1, 0])}, 2), [[0, 0], [0.1, 0]])


@pytest.mark.parametrize(
    "text",
    [
        "1500000",
        "1.5M",
        "1.5 m",
        "$1.5M",
        "1,500,000",
        "1 500 000 €",
        "1500k",
        "1_500_000",
        "1.5e6",
    ],
)
def test_money_as_people_type_it(text):
    assert typed_amount(text, "x") == Decimal(1_500_000) == market(leader_budget=text).leader_budget


@pytest.mark.parametrize(
    "text",
    ["1,5M", "1,500M", "1,50", "1.500.000", "€1.500", "0,500", "-5", "5x", "", "5%", "."],
)
def test_unclear_money_is_refused(text):
    with pytest.raises(ul.InputError, match=r"leader_budget: .*(ambiguous|such as)"):
        market(leader_budget=text)


def test_a_point_that_may_mark_thousands_is_said_aloud():
    with pytest.warns(ul.InputWarning, match="is read as 20:"):
        assert market(leader_budget="20.000").leader_budget == 20


def test_check_says_what_keeping_is_charged():
    lines = ul.describe(market(existing=[0, 2], rival=[1])).lines
    assert "2 the Leader's already, 1 the rival's already" in lines["Sites"]
    assert "charged 4 in all" in lines["Existing stores"]


def test_check_notices_rival_stores_that_only_their_costs_mark():
    unlisted = market(leader_cost=[1, None, 1], follower_cost=[1, 0, 1], follower_limit=1)
    assert "follower_limit counts 'Quay'" in ul.describe(unlisted).warnings[0]
    assert not ul.describe(unlisted.replace(rival=["Quay"])).warnings


def test_fixing_an_existing_store_as_closed_shuts_it():
    market = ul.generate("city", 5, 1).replace(existing=[0, 1], leader_limit=1)
    shut = market.fix(closed=[1])
    plans = [[*kept, *new] for kept in ([], [0]) for new in ([], [2], [3], [4])]
    best = ul.evaluate_many(market, plans).leader_profits.max()
    assert (shut.existing, ul.solve(shut, threads=1).outcome.leader_profit) == ((0,), best)
