import tomllib
from math import inf
from pathlib import Path

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.files.template import scenario_template

SAN_FRANCISCO = Path(__file__).parents[3] / "shared" / "data" / "san-francisco" / "scenario.toml"


@pytest.mark.skipif(not SAN_FRANCISCO.exists(), reason="the San Francisco data is not here")
def test_san_francisco_is_read():
    instance = ul.read(SAN_FRANCISCO)
    assert (instance.num_sites, instance.num_customers, len(instance.sources)) == (16, 205, 4)
    profit = instance.leader_profit[instance.customer_names.index("060750479.01"), 0]
    assert profit == pytest.approx(6540 * (10 - 0.002 * 671.5733459664615), abs=1e-7)


def test_planning_options(scenario):
    instance = scenario.clean
    assert (instance.leader_limit, instance.follower_limit, instance.leader_budget) == (
        3,
        2,
        22_000,
    )
    assert instance.protection_cost.tolist() == [1500, inf, 800, inf]
    assert instance.follower_profit[0, 0] == 17115  # 4200 x (4.5 - 0.25 x 1.7)
    keys = 'required = ["North Gate"]\nclosing_cost = inf\nprotection_cost = "Closing cost"'
    scenario.edit("scenario.toml", "[sites]", f"[sites]\n{keys}")
    changed = scenario.read()
    assert (changed.required, changed.closing_cost.tolist()) == ((2,), [inf] * 4)
    assert changed.protection_cost.tolist() == instance.closing_cost.tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("travel_cost", "travel_costs", r"\[profit\]: 'travel_costs'; did you mean 'travel_cost'"),
        ("[limits]", "[limit]", "did you mean 'limits'"),
        ("[limits]", "", r"'leader_limit' belongs in \[limits\]"),
        ("\nmargin = 5", "", "margin is missing"),
        ("margin = 5", 'margin = "five"', "margin: expected an amount"),
        ("radius = 12", "radius = -1", "radius.*-1"),
        ("margin = 4.5", "margin = 4,5", "line 17.*write a number as"),
        ('"sites.csv"', '"data\\sites.csv"', "write a path with /"),
        ('"sites.csv"', '"absent.csv"', "absent.csv: cannot be read"),
        ('file = "sites.csv"', "", r"\[sites\] file.*missing"),
        ('"demand"', '"demands"', "no column 'demands'.*did you mean 'demand'"),
        ('"demand"', '"100"', "without quotes"),
        ('"demand"', "-1", r"\[customers\] demand: -1.0 is negative"),
        ("[sites]", '[sites]\nx = "latitude"\nlatitude = "latitude"', "not both"),
        ("[sites]", "[sites]\nrequired = true", "barred from site 'Rival Store'"),
        ("leader_limit = 3", "leader_limit = 0", "leader_limit is 0, too few for site 'Old Mill'"),
    ],
)
def test_bad_scenarios(scenario, old, new, message):
    scenario.edit("scenario.toml", old, new)
    with pytest.raises(ul.InputError, match=f"scenario.toml: .*{message}"):
        scenario.read()


def test_profit_from_distances():
    distances = [[4, 1, 1, inf], [0, 30, 9, 10]]
    instance = ul.Instance.from_distances(
        distances, [10, 2], 1, 1, None, margin=3, follower_margin=1, travel_cost=0.25, radius=9
    )
    assert instance.preferences.tolist() == [[1, 2, 0, 3], [0, 2, 3, 1]]
    assert instance.leader_profit.tolist() == [[20, 27.5, 27.5, 0], [6, 0, 1.5, 0]]
    assert instance.follower_profit.tolist() == [[0, 7.5, 7.5, 0], [2, 0, 0, 0]]
    assert ul.Instance.from_distances(distances, 1, 1, 1, 1).leader_profit[0].tolist() == [
        1,
        1,
        1,
        0,
    ]


def test_subtraction_leaves_no_noise_in_profits():
    instance = ul.Instance.from_distances([[101]], 1, 0.1, 0, 0, margin=10.2, travel_cost=0.1)
    assert (instance.resolution, instance.leader_profit.tolist()) == (0.1, [[0.1]])


@pytest.mark.parametrize(
    ("distances", "demand", "message"),
    [
        ([[1, -1]], 1, r"distances\[0, 1\]: -1.0"),
        ([[1, np.nan]], 1, r"distances\[0, 1\]: nan"),
        ([[1, 2, 3]], [1, 1, 1], "transposed"),
        ([[1, 2]], inf, "demand"),
    ],
)
def test_bad_distances(distances, demand, message):
    with pytest.raises(ul.InputError, match=message):
        ul.Instance.from_distances(distances, demand, 1, 1, 1)


def from_points(sites, customers, **terms):
    costs = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1, "demand": 1}
    return ul.Instance.from_tables(sites, customers, **costs | terms)


def test_equal_distances_from_coordinates_tie():
    instance = from_points({"x": [0.5, 0.1], "y": [0, 0]}, {"x": [0.3], "y": [0]}, radius=0.2)
    assert (instance.preferences.tolist(), instance.leader_profit.tolist()) == ([[0, 1]], [[1, 1]])


def test_great_circles_cross_the_date_line():
    sites = {"longitude": [-179.5, 179.5], "latitude": [0, 90]}
    instance = from_points(
        sites, {"longitude": [179.5], "latitude": [0]}, margin=2e4, travel_cost=1
    )
    assert 2e4 - instance.leader_profit[0] == pytest.approx([111.195, 10007.557], abs=1e-3)


def test_coordinates_are_never_guessed():
    plane, globe = {"x": [0], "y": [0]}, {"longitude": [0], "latitude": [0]}
    misnamed = {"site_columns": {"x": "longitude", "y": "latitude"}}
    for sites, customers, terms, message in [
        (plane, globe, {}, "sites are in x, y, but the customers are in longitude"),
        (plane | globe, globe, {}, "has both"),
        ({"name": ["a"]}, globe, {}, "no columns of coordinates"),
        (globe, plane, misnamed, "degrees are not a plane"),
    ]:
        with pytest.raises(ul.InputError, match=message):
            from_points(sites, customers, **terms)


def test_template_reads_as_it_is_where_the_tables_have_every_column(scenario):
    path = scenario.folder / "out" / "new.toml"
    path.parent.mkdir()
    scenario.edit("sites.csv", "name,longitude,latitude,leader_cost", "Store,LON,Lat,Cost (EUR)")
    scenario.edit("customers.csv", "demand", "POP2000")
    text = scenario_template(scenario.folder / "sites.csv", scenario.folder / "customers.csv", path)
    assert tomllib.loads(text)["sites"]["file"] == "../sites.csv"
    path.write_text(text, encoding="utf-8")
    instance = ul.read(path)
    assert (instance.site_names, instance.geographic) == (scenario.clean.site_names, True)
    assert instance.leader_cost.tolist() == scenario.clean.leader_cost.tolist()
    assert instance.leader_profit[0, 0] == 4200


def test_template_makes_up_no_cost(scenario):
    table = scenario.folder / "customers.csv"
    scenario.save("new.toml", scenario_template(table, table, scenario.folder / "new.toml"))
    with pytest.raises(ul.InputError, match=r"set leader_cost under \[sites\]"):
        scenario.read("new.toml")
    for cost in ("leader_cost", "follower_cost", "closing_cost"):
        scenario.edit("new.toml", f"# {cost} =", f"{cost} =")
    assert scenario.read("new.toml").num_sites == 5
