"""Labelled series beside a frame of distances."""

import numpy as np
import pytest

import unfairloc as ul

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
    [(SITES, SITES), (["7", "3", "5"], [7.0, 3.0, 5.0]), ([2, 0, 1], [2, 0, 1]), (range(3),) * 2],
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
    for cost in (pd.Series([3, 2, 1], list("cba")), pd.Series([1, 2, 3], SITES)):
        assert build(ROADS, leader_cost=cost).fingerprint == build(ROADS).fingerprint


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
        (frame().T, {"demand": pd.Series(1, HOMES)}, "transposed"),
        (
            ROADS,
            {"leader_cost": pd.Series(1, SITES), "closing_cost": pd.Series(1, SITES[::-1])},
            "leader_cost and closing_cost differ",
        ),
    ],
    ids=range(5),
)
def test_a_mismatch_is_an_error(distances, changes, message):
    with pytest.raises(ul.InputError, match=message):
        build(distances, **changes)
