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
    assert found.rival == (0, 5)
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
    planner.refused("row 4: is marked required.*barred from site 'Forge'")


@pytest.mark.parametrize(
    ("key", "cells"), [("rival", "Big Co"), ("existing", "shed"), ("attractiveness", "high")]
)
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


def test_existing_stores_cost_nothing_where_their_cell_is_empty(planner):
    clean = planner.read()
    planner.sites["existing"] = ["", "yes", "yes", "", "", "no"]
    planner.sites.loc[1, "leader_cost"] = None
    planner.keys["limits"] = {"leader_limit": 1}
    found = planner.read()
    assert found.existing == (1, 2)
    assert found.leader_cost.tolist() == [clean.leader_cost[0], 0, *clean.leader_cost[2:]]
    frames = planner.sites.drop(columns="existing"), planner.customers
    terms = planner.keys["profit"] | {"existing": ["Forge", "Old Quay"], "leader_limit": 1}
    assert ul.Instance.from_tables(*frames, **terms).fingerprint == found.fingerprint
    planner.sites.loc[3, "leader_cost"] = None
    planner.refused("row 5, column 'leader_cost': an empty cell")


def test_a_column_called_existing_that_another_key_names_means_only_that(planner):
    planner.sites["existing"] = [0, 1, 0, 0, 0, 0]
    planner.keys["sites"]["required"] = "existing"
    found = planner.read()
    assert (found.required, found.existing) == ((1,), ())


def test_conflicts_name_the_store_and_its_row(planner):
    planner.keys["sites"] |= {"existing": ["Mill", "Abbey"], "rival": ["Abbey"]}
    planner.refused(r"sites.csv, row 5: is marked existing.*'Abbey' \(listed under rival")
    planner.keys["sites"]["rival"] = []
    planner.sites["leader_cost"] = [math.inf, 1, 2, 3, 4, 5]
    planner.refused(r"row 2: is marked existing.*'Mill' \(infinite leader_cost")


def test_money_as_people_type_it(planner):
    planner.keys["sites"] |= {"follower_cost": "$5.5k", "closing_cost": "20,000"}
    planner.keys["limits"] = {"leader_budget": "20M"}
    planner.keys["profit"]["margin"] = "€9.50"
    found = planner.read()
    assert (found.follower_cost[0], found.closing_cost[0]) == (5500, 20_000)
    assert (found.leader_budget, found.geography.terms.margin) == (20e6, 9.5)
    planner.sites["20,000"] = 7
    assert planner.read().closing_cost[0] == 7
    planner.keys["sites"]["leader_cost"] = "2024"
    planner.refused("no column '2024'")
    planner.keys["sites"]["leader_cost"] = "1,5M"
    planner.refused(r"\[sites\] leader_cost: '1,5M' is ambiguous")


def test_words_for_the_report(planner):
    labels = {"currency": "€", "period": "year", "distance_unit": "km"}
    path, frames = planner.scenario(), (planner.sites, planner.customers)
    text = path.read_text()
    lines = "".join(f'{key} = "{word}"\n' for key, word in labels.items())
    path.write_text(lines + text, encoding="utf-8")
    for found in (ul.read(path), ul.Instance.from_tables(*frames, **labels)):
        assert {key: getattr(found, key) for key in labels} == labels
    path.write_text(f"{text}\n{lines}", encoding="utf-8")
    with pytest.raises(ul.InputError, match="'currency' belongs in the top level"):
        ul.read(path)
    with pytest.warns(ul.InputWarning, match="says miles, but distances are in kilometres"):
        ul.Instance.from_tables(*frames, distance_unit="miles")


@pytest.mark.parametrize(
    "cells", [[0.05, 0.1, None, 0, 0.007, 0.5], ["5%", "10 %", "", "0", "0,7%", "0,5"]]
)
def test_uncertainty(planner, cells):
    planner.sites["Spread"], planner.keys["sites"]["rival"] = cells, ["Forge"]
    planner.keys["uncertainty"] = {"follower_cost": "5%", "closing_cost": "Spread"}
    expected = {"follower_cost": 0.05, "closing_cost": (0.05, 0.1, 0, 0, 0.007, 0.5)}
    assert dict(planner.read().uncertainty) == expected
    terms = {"rival": ["Forge"], "uncertainty": planner.keys["uncertainty"]}
    found = ul.Instance.from_tables(planner.sites, planner.customers, **terms)
    assert dict(found.uncertainty) == expected
    planner.keys["sites"]["rival"] = []
    planner.refused("row 4, column 'Spread': an empty cell is not a share")
    planner.sites["Spread"] = 5
    planner.refused("row 2, column 'Spread': '5' is not a share")
    planner.keys["uncertainty"]["closing_cost"] = "Spred"
    planner.refused(r"under \[uncertainty\].*did you mean 'Spread'")
