import warnings
from pathlib import Path

import numpy as np
import pytest

import unfairloc as ul
from town import Town

pd = pytest.importorskip("pandas")

AXES = ["longitude", "latitude"]
REAL = Path(__file__).parents[4] / "shared" / "data" / "us"
TERMS = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1}


def doubts(*tables, **terms):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return " ".join(ul.Instance.from_tables(*tables, **TERMS | terms).warnings)


def test_clean_towns_draw_no_warning(tmp_path):
    for seed in range(0, 40, 2):
        town = Town(tmp_path, seed, customers=4 + seed).route()
        assert not doubts(town.sites, town.customers, **town.keys["profit"])
        assert not doubts(town.sites, town.customers, town.distances, **town.keys["profit"])


@pytest.mark.parametrize("size", [1, 10, 100, 1000])
def test_points_on_a_plane_are_no_degrees(size):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        sites, homes = (dict(zip("xy", rng.random((2, n)) * size, strict=True)) for n in (5, 15))
        assert not doubts(sites, homes, demand=1)


@pytest.mark.parametrize("headings", [["x", "y"], ["y", "x"]])
@pytest.mark.parametrize("shift", [(0, 0), (-100, -15), (140, -85)])
def test_degrees_under_x_and_y(planner, headings, shift):
    for table in (planner.sites, planner.customers):
        table[AXES] += np.array(shift)
        table.columns = ["name", *headings, *table.columns[3:]]
    planner.read("look like degrees.*crs")
    planner.keys["sites"]["crs"] = "plane"
    planner.read("in the distances' unit")
    planner.keys["profit"]["travel_cost"] *= 100
    planner.read()


@pytest.mark.parametrize("role", ["sites", "customers"])
@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda points: points[:, ::-1], "swapped"),
        (lambda points: points * (-1, 1), "longitude has the wrong sign"),
        (lambda points: points * (1, -1), "latitude has the wrong sign"),
    ],
)
def test_slips_in_some_rows_or_in_all(planner, role, slip, cause):
    table = getattr(planner, role)
    slipped = slip(table[AXES].to_numpy(copy=True))
    table.loc[[1, 3], AXES] = slipped[[1, 3]]
    planner.read(f"'{table.name[1]}'.*{cause}.*also '{table.name[3]}'")
    table[AXES] = slipped
    planner.read(f"one of the two tables.*{cause}")


@pytest.mark.parametrize("spot", [(0, 0), (0, 52.2), (10.45, 51.17), (0.52, 52.2)])
def test_failed_geocodes_in_both_tables(planner, spot):
    planner.sites.loc[2, AXES] = planner.customers.loc[[4, 5], AXES] = spot
    planner.read("site 'Forge'.*geocode", "customer 'Block 5'.*also 'Block 6'")


def test_a_stray_among_places_that_are_all_far_apart(planner):
    for table in (planner.sites, planner.customers):
        table[AXES] = (table[AXES].to_numpy() - (5.1, 52.1)) * 60 + (5, 42)
    planner.keys["profit"]["travel_cost"] = 0.01
    planner.read()
    planner.customers.loc[4, AXES] = 0
    planner.read("'Block 5'")


def test_an_island_with_a_store_of_its_own_is_no_stray(planner):
    planner.sites.loc[2, AXES], planner.customers.loc[4, AXES] = (-16.9, 32.65), (-16.91, 32.66)
    planner.read()


@pytest.mark.parametrize("factor", [1000, 60, 1 / 60, 0.001])
def test_distances_in_another_unit(planner, factor):
    planner.route().distances["distance"] *= factor
    planner.read("in the distances' unit")
    planner.keys["profit"]["travel_cost"] /= factor
    planner.read()


def test_ties_until_a_rule_is_chosen(planner):
    planner.route()
    planner.distances["distance"] = (planner.distances.distance / 3).round() * 3
    by_row = planner.game("equally far.*ties = ")
    games = {}
    for rule in ("row", "name", "straight_line"):
        planner.keys["distances"]["ties"] = rule
        games[rule] = planner.game()
    assert (games["row"], len(set(games.values()))) == (by_row, 3)


def test_a_rule_for_ties_needs_no_table(planner):
    planner.sites.loc[3, AXES] = planner.sites.loc[0, AXES]
    planner.read("'Mill', 'Abbey' share one point")
    planner.keys["distances"] = {"ties": "name"}
    assert all(row.index(3) < row.index(0) for row in planner.read().preferences.tolist())


def with_row(table, at, **cells):
    return pd.concat([table[:at], table[:1].assign(**cells), table[at:]], ignore_index=True)


@pytest.mark.parametrize("at", [0, 11, 24])
@pytest.mark.parametrize("located", [True, False])
def test_a_total_wherever_it_stands(planner, at, located):
    homes = planner.customers
    cells = {"demand": homes.demand.sum()} | ({} if located else dict.fromkeys(AXES))
    for name in ("Total", "Town total:", "Insgesamt"):
        planner.customers = with_row(homes, at, name=name, **cells)
        planner.refused(f"row {at + 2}.*row of totals")
    planner.customers = with_row(homes, at, name="Utrecht", **cells)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            ul.read(planner.scenario())
        except ul.InputError:
            assert not located
    assert f"row {at + 2}: 'Utrecht' looks like a total" in str(said[0].message)


@pytest.mark.parametrize("above", [True, False])
def test_subtotals(planner, above):
    homes, parts = planner.customers, []
    for start in range(0, 24, 6):
        group = homes[start : start + 6]
        parts.append(
            with_row(group, 0 if above else 6, name=f"D{start}", demand=group.demand.sum())
        )
    planner.customers = pd.concat(parts)
    planner.read("'D0' looks like a total, as do 3 more rows")
    planner.customers = with_row(planner.customers, 0, name="Town", demand=homes.demand.sum())
    planner.read("'Town' looks like a total")
    planner.customers = pd.concat([parts[0].replace("D0", "Subtotal"), homes[6:]])
    planner.read("'Subtotal' looks like a total")


def test_one_unnamed_subtotal_and_a_block_of_them(planner):
    homes = planner.customers
    planner.customers = with_row(homes, 9, name="North", demand=homes.demand[2:9].sum())
    planner.read("'North' looks like a total")
    sums = homes.demand.groupby(homes.index % 3).sum()
    planner.customers = pd.concat([homes, homes[:3].assign(name=list("ABC"), demand=sums)])
    planner.read("row 26: 'A' looks like a total, as do 2 more")


def test_a_total_of_costs_and_a_brand_called_total(planner):
    planner.sites.loc[1, "name"] = "Total Wine"
    planner.read()
    planner.sites = with_row(planner.sites, 3, name="Sum", **planner.sites.iloc[:, 3:].sum())
    planner.refused("row 5.*row of totals")


def test_numbers_that_could_be_names_or_positions(planner):
    planner.keys["sites"]["required"] = [1]
    assert planner.read().required == (1,)
    planner.sites["name"] = [1, 2, 3, 4, 5, 101]
    assert planner.read("position.*the site '2'.*write \"1\"").required == (1,)
    planner.keys["sites"]["required"] = ["1"]
    assert planner.read().required == (0,)
    planner.keys["sites"]["required"] = 1
    planner.read("yes for every site")
    planner.keys["sites"]["required"] = [101]
    planner.refused('101 is a position.*write "101"')


@pytest.mark.skipif(not REAL.exists(), reason="the data of the United States is not here")
def test_real_states_are_clean_until_a_fault_is_planted():
    stores, people = pd.read_csv(REAL / "stores.csv"), pd.read_csv(REAL / "block_groups.csv.gz")
    terms = {"demand": "population", "margin": 100, "travel_cost": 4}
    for state in ("AK", "HI", "NV", "DC", "ME"):
        sites, homes = (table[table.state == state].copy() for table in (stores, people))
        assert not doubts(sites, homes, **terms)
        homes.loc[homes.population.idxmax(), "longitude"] *= -1
        assert str(homes.name[homes.population.idxmax()]) in doubts(sites, homes, **terms)
