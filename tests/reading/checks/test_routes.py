"""Distances against coordinates: honest ones draw no alarm, and contradictions do."""

import warnings

import numpy as np
import pytest
from scipy import sparse

import unfairloc as ul

TERMS = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1, "demand": 1, "ties": "row"}


class Map:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.sites, self.homes = (self.rng.uniform(0, 22, (n, 2)) for n in (8, 30))
        self.lines = np.linalg.norm(self.homes[:, None] - self.sites, axis=2)
        self.roads = self.lines * self.rng.uniform(1.1, 1.6, self.lines.shape)

    def across(self, east):
        return (self.homes[:, :1] < east) != (self.sites[:, 0] < east)

    def by_a_bridge(self):
        there, on = (np.linalg.norm(side - (11, 1), axis=1) for side in (self.homes, self.sites))
        return np.where(self.across(11), there[:, None] + on, self.lines)

    def said(self, distances):
        tables = (dict(zip("xy", side.T, strict=True)) for side in (self.sites, self.homes))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            keys = {"distance_columns": {"complete": False}, **TERMS}
            return " ".join(ul.Instance.from_tables(*tables, distances, **keys).warnings)


HONEST = {
    "winding": lambda m: m.roads,
    "noisy": lambda m: m.lines * m.rng.lognormal(0, 0.3, m.lines.shape),
    "minutes": lambda m: 4 + 3 * m.roads**0.6,
    "timetable": lambda m: np.round(2 * m.lines + m.rng.uniform(3, 25, m.lines.shape)),
    "bridge": Map.by_a_bridge,
    "ferry": lambda m: m.roads + 90 * m.across(4),
    "rounded": lambda m: np.round(m.lines / 5) * 5,
    "capped": lambda m: np.minimum(m.roads, 12),
    "own zone": lambda m: np.where(m.lines == m.lines.min(axis=0), 0, m.roads),
    "near only": lambda m: sparse.coo_array(np.where(m.roads < 9, m.roads, 0)),
}
CONTRADICTED = {
    "zero for no route": lambda m: np.where(m.lines > 15, 0, m.roads),
    "one zero": lambda m: np.where(m.lines == m.lines.max(), 0, m.roads),
    "sites in another order": lambda m: m.roads[:, ::-1],
    "customers in another order": lambda m: m.roads[::-1],
    "two sites": lambda m: m.roads[:, swapping(m.sites)],
    "two customers": lambda m: m.roads[swapping(m.homes)],
    "numbers sorted alone": lambda m: np.sort(m.roads, axis=None).reshape(m.roads.shape),
    "one site in kilometres": lambda m: m.roads * [1, *[1000] * 7],
}


def swapping(points):
    order, ends = np.arange(len(points)), [points[:, 0].argmin(), points[:, 0].argmax()]
    order[ends] = ends[::-1]
    return order


@pytest.mark.parametrize("kind", HONEST)
def test_honest_distances(kind):
    for town in map(Map, range(8)):
        assert not town.said(HONEST[kind](town))


@pytest.mark.parametrize("kind", CONTRADICTED)
def test_contradicted_distances(kind):
    for town in map(Map, range(8)):
        assert "coordinates" in town.said(CONTRADICTED[kind](town))


def test_the_message_names_the_places(planner):
    planner.distances["site"] = planner.route().distances.site.replace(
        {"Mill": "Forge", "Forge": "Mill"}
    )
    planner.read("2 sites do not fit.*'(Mill|Forge)' fit the straight lines from '(Mill|Forge)'")


@pytest.mark.parametrize(
    ("heading", "doubts"),
    [("DIST_KM", []), ("Time (min)", []), ("Total_Miles", []), ("length_m", ["as metres.*0.0012"])],
)
def test_a_heading_with_a_unit(planner, heading, doubts):
    planner.distances = planner.route().distances.rename(columns={"distance": heading})
    planner.read(*doubts)


def test_miles_under_a_heading_of_kilometres(planner):
    planner.distances["km"] = planner.route().distances.pop("distance") / 1.609
    planner.read("as kilometres, the distances are typically 0.7")


def test_a_unit_in_the_cells(planner):
    table = planner.route().distances
    table["distance_text"] = table.pop("distance").astype(str) + " km"
    planner.refused("column 'distance_text': '.* km' is not a number")
    table["duration"] = 1.4 * table.distance_text.str[:-3].astype(float)
    planner.read("from 'duration', not from 'distance_text'")


def test_row_numbers_that_fit_the_names_too(planner):
    planner.sites["name"] = names = [4, 6, 1, 3, 5, 2]
    clean, table = planner.route().game(), planner.distances
    table.insert(1, "row", table.site.map({name: row for row, name in enumerate(names, 1)}))
    table.columns = ["origin_id", "target_fid", "target_id", "km"]
    assert planner.game("from 'target_id', but 'target_fid' fits") == clean
    planner.keys["distances"]["site"] = "target_id"
    assert planner.game() == clean
    del planner.keys["distances"]["site"], table["target_id"]
    planner.read("'target_fid'.*may hold their row numbers", "coordinates")


def test_a_matrix_with_row_numbers_beside_numbered_names(planner):
    planner.sites["name"] = [4, 6, 1, 3, 5, 2]
    clean = planner.route().game()
    matrix = planner.distances.pivot(index="site", columns="customer", values="distance")
    matrix = matrix.loc[planner.sites.name].reset_index()
    matrix.set_axis(range(1, 7)).to_csv(planner.path("distances", ".csv"))
    assert planner.game() == clean
