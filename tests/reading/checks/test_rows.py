import numpy as np
import pytest

from town import Town

pd = pytest.importorskip("pandas")

AXES = ["longitude", "latitude"]


@pytest.mark.parametrize("code", [9999, 99999.9, 999_999_999, 2**31 - 1])
def test_a_code_for_no_data(planner, code):
    planner.customers["demand"] = planner.customers.demand.astype(float)
    planner.customers.loc[[3, 7], "demand"] = code
    assert planner.read("row 5, column 'demand'.*no data, here and in 1 more row").demand[3] == code


def test_nines_among_their_like(planner):
    planner.customers.loc[3, "demand"], planner.sites.loc[0, "leader_cost"] = 999, 9999
    planner.sites["closing_cost"] = 99999
    planner.route().distances.loc[5, "distance"] = 9999  # out of reach, as was meant
    planner.read()
    planner.keys["profit"]["travel_cost"] = 0
    planner.read("row 7, column 'distance'.*no data")
    matrix = planner.distances.pivot(index="customer", columns="site", values="distance")
    matrix.to_csv(planner.path("distances", ".csv"))
    planner.read("row 2, column 'Ferry'.*no data")


@pytest.mark.parametrize(
    "heading",
    [
        *("Rent (thousands)", "Rent ('000)", "Rent, £000s", "rent_k", "Rent [k€]", "Rent ($M)"),
        *("Miete in Tsd. EUR", "Miete TEUR", "Rent x1000", "Rent (in 1,000 USD)", "rent_millions"),
    ],
)
def test_a_heading_that_says_thousands(planner, heading):
    clean = planner.game()
    planner.sites = planner.sites.rename(columns={"leader_cost": heading})
    planner.keys["sites"]["leader_cost"] = heading
    assert planner.game("heading .* no thousands or millions are applied") == clean


@pytest.mark.parametrize(
    "heading", ["POP2000", "P0010001", "Rent 2,000", "Rent (EUR)", "Rent €/m²", "pop within 1000 m"]
)
def test_a_heading_that_does_not(planner, heading):
    planner.customers = planner.customers.rename(columns={"demand": heading})
    planner.keys["customers"]["demand"] = heading
    planner.read()


def test_all_amounts_in_thousands(planner):
    for role in ("sites", "customers"):
        table = getattr(planner, role)
        planner.keys[role] |= {key: f"{key} (thousands)" for key in table.columns[3:]}
        setattr(planner, role, table.rename(columns=planner.keys[role]))
    planner.read()


@pytest.mark.parametrize("pasted", [slice(None), slice(4, 9), slice(7, 8)])
@pytest.mark.parametrize("shuffled", [True, False])
def test_rows_pasted_twice(planner, pasted, shuffled):
    homes = pd.concat([planner.customers, planner.customers[pasted]], ignore_index=True)
    planner.customers = homes.sample(frac=1, random_state=0) if shuffled else homes
    planner.refused("pasted twice")
    planner.customers["name"] = range(len(homes))
    planner.read("same point and amounts as row.*counts twice")


def test_rows_pasted_twice_with_one_demand_for_all(planner):
    planner.customers = pd.concat([planner.customers[AXES]] * 2).assign(demand=1)
    planner.read("row 26: has the same point and amounts as row 2, and so on for 23 rows")


@pytest.mark.parametrize("rows", [slice(0, None, 3), slice(3, 7), slice(8, None)])
def test_failed_geocodes_on_one_point(planner, rows):
    planner.customers.loc[rows, AXES] = 5.25, 52.2
    planner.read(r"share the same point, \(5.25, 52.2\)")


@pytest.mark.parametrize("most", [1, 5, 500])
def test_people_who_are_placed_by_their_postcode(tmp_path, most):
    for seed in range(5):
        town, rng = Town(tmp_path, seed), np.random.default_rng(seed)
        homes = town.customers[AXES].sample(100, replace=True, random_state=seed)
        town.customers = homes.assign(demand=rng.integers(1, most + 1, 100))
        town.read()
