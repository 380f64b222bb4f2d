"""Which argument sets the order of a market, and what is said where labels leave a doubt."""

import pickle

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.values.labels import Axis

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")

SITES, HOMES = ["Mill", "Quay", "Dock"], ["north", "south"]
ROADS = [[1, 2, 4], [3, 2, 1]]
PER_SITE = {
    "leader_cost": [1, 2, 3],
    "follower_cost": [4, 5, 6],
    "closing_cost": [7, 8, np.inf],
    "protection_cost": [3, 1, 2],
    "attractiveness": [1, 1, 5],
    "required": [True, False, False],
    "site_names": ["a", "b", "c"],
}


def build(distances, **changes):
    fields = PER_SITE | {"demand": [10, 20], "margin": 5, "travel_cost": 1}
    return ul.Instance.from_distances(distances, **fields | changes)


def frame(sites=SITES):
    return pd.DataFrame(ROADS, HOMES, sites)


@pytest.mark.parametrize(
    ("columns", "labels"),
    [(SITES, SITES), (["7", "3", "5"], [7.0, 3.0, 5.0]), (["2", "0", "1"],) * 2],
)
def test_every_labelled_argument_is_aligned(columns, labels):
    shuffled = {key: pd.Series(v, labels).iloc[[1, 2, 0]] for key, v in PER_SITE.items()}
    points = pd.DataFrame([[0, 1], [2, 3]], HOMES).iloc[::-1]
    demand = pd.Series([20, 10], HOMES[::-1])
    instance = build(frame(columns), demand=demand, customer_coordinates=points, **shuffled)
    assert instance.fingerprint == build(ROADS).fingerprint
    assert instance.site_names == ("a", "b", "c")
    assert instance.customer_coordinates.tolist() == [[0, 1], [2, 3]]


def test_names_label_a_plain_matrix_and_otherwise_position_counts():
    cost, right = pd.Series([3, 2, 1], list("cba")), build(ROADS).fingerprint
    for names in (list("abc"), iter("abc"), pd.Series(list("abc")), pd.Index(list("abc"))):
        assert build(ROADS, leader_cost=cost, site_names=names).fingerprint == right
    foreign = pd.Series([1, 2, 3], SITES)
    assert build(ROADS, leader_cost=foreign, site_names=None).fingerprint == right
    with pytest.warns(ul.InputWarning, match="not the site_names, so it is taken in its own order"):
        assert build(ROADS, leader_cost=foreign).fingerprint == right


def test_row_numbers_out_of_order_are_aligned_aloud():
    cost = pd.Series([1, 2, 3]).iloc[[1, 2, 0]]
    unnamed = build(ROADS, site_names=None, leader_cost=9)
    for make in (lambda **cost: build(frame(range(3)), **cost), unnamed.replace):
        with pytest.warns(ul.InputWarning, match="may be only row numbers"):
            assert make(leader_cost=cost).leader_cost.tolist() == [1, 2, 3]
    with pytest.raises(ul.InputError, match="after sorting or filtering"):
        build(ROADS).replace(leader_cost=cost)


def test_an_instance_remembers_the_labels_of_its_frames():
    cost = pd.Series([7, 8, 9], SITES)
    table = pd.DataFrame(PER_SITE).rename(columns={"site_names": "name"}).set_axis([5, 9, 2])
    joined = ul.Instance.from_tables(table, {"demand": [10, 20]}, ROADS)
    for market, series in (
        (build(frame()), cost),
        (build(frame(), site_names=None), cost),
        (build(ROADS, site_names=None, closing_cost=cost), cost),
        (joined, cost.set_axis(table.index)),
    ):
        for copy in (market.fix(closed=[1]), market.replace(leader_limit=2)):
            copy = pickle.loads(pickle.dumps(copy))
            assert copy.replace(follower_cost=series[::-1]).follower_cost.tolist() == [7, 8, 9]


def test_renaming_takes_either_name():
    for labels in ("cba", "zyx"):
        cost = dict(zip(labels, [9, 8, 7], strict=True))
        renamed = build(ROADS).replace(site_names=list("xyz"), leader_cost=cost)
        assert renamed.leader_cost.tolist() == [7, 8, 9]
    assert build(ROADS).replace(site_names={"c": 1, "b": 2, "a": 3}).site_names == ("3", "2", "1")


def test_some_labels_may_be_left_out_where_a_value_stands_for_them():
    sites = Axis("site", ("Mill", "Quay", "Dock"))
    assert sites.in_order(pd.Series([4, 2], ["Dock", "Mill"]), "sales", -1).tolist() == [2, -1, 4]
    with pytest.raises(ul.InputError, match="unknown 'Park'"):
        sites.in_order({"Park": 1}, "sales", -1)


def test_a_mappings_integer_keys_are_indices_unless_they_are_names():
    assert Axis("site", ("a", "b", "c")).in_order({2: 7}, "sales", 0).tolist() == [0, 0, 7]
    numbered = Axis("site", ("1", "2", "3"))
    assert numbered.in_order({3: 7}, "sales", 0).tolist() == [0, 0, 7]
    with pytest.warns(ul.InputWarning, match="or indices"):
        assert numbered.in_order({2: 7}, "sales", 0).tolist() == [0, 7, 0]


def test_a_mask_of_ones_and_zeros_is_not_taken_for_indices():
    market = ul.Instance.from_distances([[1, 2]], 1, 1, 1, 1, site_names=["a", "b"])
    for plan in (pd.Series([1, 0], ["a", "b"]), {"a": 1}):
        with pytest.raises(ul.InputError, match="must be boolean"):
            ul.evaluate(market, plan)
    assert ul.evaluate(market, pd.Series(["b"], [17])).plan == (1,)


def test_the_series_in_a_dict_of_columns_are_aligned():
    columns = {key: pd.Series(cells, SITES) for key, cells in PER_SITE.items()}
    columns["closing_cost"] = columns["closing_cost"][::-1]
    market = ul.Instance.from_tables(columns, {"demand": [10, 20]}, ROADS)
    assert market.closing_cost.tolist() == PER_SITE["closing_cost"]


def test_a_series_without_labels_is_taken_by_position_aloud():
    with pytest.warns(ul.InputWarning, match="leader_cost has no labels"):
        assert build(frame(), leader_cost=pd.Series([1, 2, 3])).leader_cost.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("distances", "changes", "message"),
    [
        (
            frame(),
            {"demand": pd.Series([1, 2], ["north", "east"])},
            "lacks 'south'.*unknown 'east'",
        ),
        (frame(), {"leader_cost": pd.Series(1, [*SITES, "Mill"])}, "'Mill' appears more than once"),
        (frame(), {"site_names": SITES[::-1]}, "site_names.*another order"),
        (frame(), {"site_names": ["Quay", "Mill", "Park"]}, "site_names.*another order"),
        (frame().T, {"demand": pd.Series(1, HOMES)}, "transposed"),
        (pd.DataFrame(np.eye(3), list("abc"), SITES), {"demand": 1}, "transposed"),
        (ROADS, {"leader_cost": pd.Series(1, list("abd"))}, "lacks 'c' and has the unknown 'd'"),
        (
            ROADS,
            {"leader_cost": pd.Series(1, SITES), "closing_cost": pd.Series(1, SITES[::-1])},
            "leader_cost and closing_cost differ",
        ),
    ],
    ids=range(8),
)
def test_a_mismatch_is_an_error(distances, changes, message):
    with pytest.raises(ul.InputError, match=message):
        build(distances, **changes)
