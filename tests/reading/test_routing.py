import tracemalloc

import numpy as np
import pytest

import unfairloc as ul

pd = pytest.importorskip("pandas")


@pytest.fixture
def routed(planner):
    return planner.route()


def numbered(town, sites=1, customers=1):
    town.sites["name"] = range(sites, sites + len(town.sites))
    town.customers["name"] = range(customers, customers + len(town.customers))
    return town.route()


@pytest.mark.parametrize(("origin", "numbers"), [("customer", False), ("site", True)])
@pytest.mark.parametrize(
    "headings",
    [
        ("InputID", "TargetID", "Distance"),
        ("from_id", "to_id", "travel_time_p50"),
        ("OriginName", "DestinationName", "Total_Miles"),
        ("start_vid", "end_vid", "agg_cost"),
        ("IN_FID", "NEAR_FID", "NEAR_DIST"),
        ("source", "target", "weight"),
        ("Von", "Nach", "Entfernung (km)"),
    ],
)
def test_headings_of_routing_tools_either_way_round(routed, headings, numbers, origin):
    clean = (numbered(routed) if numbers else routed).game()
    order = [origin, *{"customer", "site"} - {origin}, "distance"]
    routed.distances = routed.distances[order].set_axis(headings, axis=1)
    assert routed.game() == clean


def test_unknown_headings_are_told_by_their_names(routed):
    clean = routed.game()
    routed.distances.columns = ["Asiakas", "Myymälä", "Matka"]
    assert routed.game() == clean
    routed.save("distances", header=False)
    routed.refused("has no header")


def test_the_total_of_several_costs_is_taken_and_another_choice_is_made_aloud(routed):
    clean, table = routed.game(), routed.distances
    ends = {"origin_id": table.customer, "destination_id": table.site}
    parts = {"entry_cost": 0.1, "network_cost": table.distance / 2, "exit_cost": 0.2}
    routed.distances = pd.DataFrame(ends | parts | {"total_cost": table.distance})
    assert routed.game() == clean
    routed.distances = pd.DataFrame(ends | {"DURATION_H": 0.1, "DIST_KM": table.distance})
    assert routed.game("from 'DIST_KM', not from 'DURATION_H'.*key distance") == clean
    routed.keys["distances"]["distance"] = "DIST_KM"
    assert routed.game() == clean


def test_names_come_before_the_identifiers_that_a_tool_made_up(routed):
    table = numbered(routed).distances
    clean = routed.game()
    routed.distances = pd.DataFrame(
        {
            "OBJECTID": range(len(table)),
            "Name": table.customer.astype(str) + " - " + table.site.astype(str),
            "OriginID": 25 - table.customer,
            "DestinationID": 7 - table.site,
            "DestinationRank": table.site,
            "Total_Length": table.distance,
            "Shape_Length": 0.25,
        }
    )
    assert routed.game() == clean


@pytest.mark.parametrize("between", [" - ", " -> ", "→", "_", " to ", "|"])
@pytest.mark.parametrize("step", [1, -1])
def test_both_names_in_one_column(routed, between, step):
    clean, table = routed.game(), routed.distances
    first, second = (table.customer, table.site)[::step]
    routed.distances = pd.DataFrame({"Route": first + between + second, "km": table.distance})
    assert routed.game() == clean


def test_names_that_fit_either_way_matter_only_where_the_way_does(routed):
    routed.customers = routed.sites.assign(demand=100)
    routed.route().distances.columns = ["from", "to", "km"]
    routed.read()
    routed.distances.loc[1, "km"] += 1
    doubtful = routed.game("either way round, and 'from' was taken for the customer")
    routed.keys["distances"] |= {"customer": "from", "site": "to"}
    assert routed.game() == doubtful


@pytest.mark.parametrize("mark", ["", "NULL", "NA", "nan", "<Null>", "#N/A", "-", r"\N", None])
def test_no_route(routed, mark):
    table = routed.distances
    far = (table.distance > 14) | table.index.isin([0, len(table) - 1])
    routed.distances = table.assign(distance=table.distance.mask(far, np.inf))
    clean = routed.game()
    routed.distances = table.assign(distance=table.distance.astype(object).mask(far, mark))
    assert routed.game() == clean
    terms = routed.keys["profit"]
    framed = ul.Instance.from_tables(routed.sites, routed.customers, routed.distances, **terms)
    assert framed.fingerprint == clean
    wide = routed.distances.pivot(index="customer", columns="site", values="distance")
    routed.distances = wide.reset_index()
    assert routed.game() == clean
    routed.distances = table.assign(distance=mark)
    routed.refused("neither is any cell below")


@pytest.mark.parametrize("wide", [False, True])
def test_places_outside_the_study_are_skipped_and_counted(routed, wide):
    whole = routed.distances
    routed.sites, routed.customers = routed.sites[4:], routed.customers[3:]
    clean = routed.route().game()
    routed.distances = whole
    doubts = [r"skipped 102 of 144 rows.*3 customers \('Block 1'.*4 sites \('Mill'"]
    if wide:
        routed.distances = whole.pivot(index="customer", columns="site").distance.reset_index()
        doubts = ["skipped 4 columns", "skipped 3 rows"]
    assert routed.game(*doubts) == clean


def test_a_matrix_of_all_places_has_customers_for_rows(routed):
    clean, names = routed.game(), [*routed.sites.name, *routed.customers.name]
    wide = routed.distances.pivot(index="customer", columns="site", values="distance")
    routed.distances = wide.reindex(index=names, columns=names, fill_value=1).reset_index()
    assert routed.game("skipped 24 columns", "skipped 6 rows") == clean


def test_a_misspelt_name_is_pointed_out(routed):
    routed.distances.loc[7, "site"] = "Old Qauy"
    routed.read("from row 9.*did you mean 'Old Quay'", "1 of 144 pairs.*'Block 2' and site 'Old Q")
    routed.distances["site"] = routed.distances.site.replace("Mill", "Windmill")
    routed.read("no row is left for the site 'Mill'", "no distance")
    routed.distances["site"] = "Store " + routed.distances.index.astype(str)
    routed.refused("row 2, column 'site': 'Store 0' is not in the table of sites")


@pytest.mark.parametrize(
    "spell", [float, "{:.2f}".format, "{:.10E}".format, "{},0".format, "00{}".format]
)
def test_identifiers_that_went_through_numbers(routed, spell):
    clean = numbered(routed, customers=60750479010).game()
    routed.customers["name"] = "0" + routed.customers.name.astype(str)
    routed.distances["customer"] = routed.distances.customer.map(spell)
    assert routed.game() == clean


def test_identifiers_that_a_spreadsheet_rounded(routed):
    numbered(routed, customers=390018000000).distances["customer"] = "3.90018E+11"
    routed.refused("rounded away its digits")


def test_another_case_counts_where_it_fits_one_name(routed):
    clean = routed.game()
    routed.distances["site"] = routed.distances.site.str.upper()
    assert routed.game() == clean
    routed.sites.loc[2, "name"] = "mill"
    assert routed.read("skipped.*'MILL'", "no distance").leader_profit[:, [0, 2]].sum() == 0


def test_pairs_left_out_draw_a_warning_unless_they_are_those_out_of_reach(routed):
    whole = routed.distances
    routed.distances = whole[whole.distance <= 15]
    routed.read()
    routed.distances = whole[whole.distance <= 10]
    routed.read("the table stops at 9")
    routed.distances = whole[whole.distance <= 15][:-12]
    routed.read("no distance for.*complete = false")
    routed.keys["distances"]["complete"] = False
    routed.read()


@pytest.mark.parametrize("long", [False, True])
def test_a_large_market_is_never_dense(long):
    count = 20_000
    sites = {"name": np.arange(count), "x": 10.0 * np.arange(count), "y": np.zeros(count)}
    pairs = {"customer": sites["name"], "site": sites["name"], "distance": np.zeros(count)}
    terms = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1, "demand": 2, "radius": 1}
    customers = sites | {"y": np.full(count, 0.5)}
    pairs["distance"] += 0.95
    pairs["distance"][0] = 0
    tracemalloc.start()
    market = ul.Instance.from_tables(sites, customers, pairs if long else None, **terms)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (market.pairs.order.tolist(), market.warnings) == (list(range(count)), ())
    assert peak < count * count / 4
