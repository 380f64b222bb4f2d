import math

import numpy as np
import pytest

import unfairloc as ul

COSTS = ["leader_cost", "follower_cost", "closing_cost"]


@pytest.mark.parametrize("cell", [None, "n/a", 5000])
def test_rival_stores_are_free_to_the_follower_and_barred_to_the_leader(planner, cell):
    clean = planner.read()
    planner.sites = planner.sites.astype(dict.fromkeys(COSTS, object))
    planner.sites.loc[[0, 5], COSTS] = cell
    planner.sites["rival"] = ["yes", "", "no", "", "", "x"]
    found = planner.read()
    assert found.leader_cost.tolist() == [math.inf, *clean.leader_cost[1:5], math.inf]
    assert found.follower_cost.tolist() == [0, *clean.follower_cost[1:5], 0]
    frames = planner.sites.drop(columns="rival"), planner.customers
    listed = ul.Instance.from_tables(*frames, rival=["Mill", "Ferry"], **planner.keys["profit"])
    assert listed.fingerprint == found.fingerprint
    planner.sites.loc[2, "closing_cost"] = None
    planner.refused("row 4, column 'closing_cost': an empty cell")


def test_a_rival_store_under_one_cost_for_all_cannot_be_required(planner):
    planner.keys["sites"] |= {"leader_cost": 10, "follower_cost": 20, "rival": ["Forge"]}
    assert planner.read().follower_cost.tolist() == [20, 20, 0, 20, 20, 20]
    planner.keys["sites"]["required"] = ["Forge"]
    planner.refused("barred from site 'Forge'")


@pytest.mark.parametrize(("key", "cells"), [("rival", "Big Co"), ("attractiveness", "high")])
def test_a_column_that_only_shares_the_name_is_left_aloud(planner, key, cells):
    clean = planner.game()
    planner.sites[key] = cells
    assert planner.game(f"column '{key}'.*is not used") == clean
    planner.keys["sites"][key] = key
    planner.refused(f"row 2, column '{key}'")


def test_attractiveness_changes_orders_and_not_profits(planner):
    clean, size = planner.route().read(), np.array([1, 3, 1, 0.5, 2, 1])
    planner.sites["Floor"] = size
    planner.keys["sites"]["attractiveness"] = "Floor"
    found, lengths = planner.read(), planner.distances.distance.to_numpy().reshape(-1, 6)
    assert found.preferences.tolist() == np.argsort(lengths / size, kind="stable").tolist()
    assert found.leader_profit.tolist() == clean.leader_profit.tolist()
    planner.sites.loc[1, "Floor"] = 0
    planner.refused("row 3, column 'Floor': '0.0' is not above 0")
