import csv
import json
import math
import re

import geopandas
import pandas
import pytest

import literal
import unfairloc as ul
from unfairloc.files.results import write_result
from unfairloc.report.geojson import write_geojson


def test_site_rows_add_up_to_the_profits_and_the_customers(small_games):
    for _, outcome in small_games:
        rows, customers = outcome.site_table().rows(), outcome.customer_table().rows()
        profits = {"leader": 0, "follower": 0}
        for row in rows:
            profits[row["owner"]] += row["revenue"] - row["opening_cost"] - row["protection_cost"]
            profits["follower"] -= row["closing_cost"] if row["state"] == "closed" else 0
            own = [c for c in customers if c["owner"] == row["owner"]]
            assert row["held"] == sum(c["favourite"] == row["site"] for c in own)
            served = [c["revenue"] for c in own if c["server"] == row["site"]]
            assert (row["served"], row["revenue"]) == (len(served), sum(served))
        assert profits == {"leader": outcome.leader_profit, "follower": outcome.follower_profit}


def test_closing_margins_agree_with_enumeration(small_games):
    for data, outcome in small_games:
        plan, protected = outcome.plan, outcome.protected
        best = dict.fromkeys(plan, -math.inf)
        for closed, opened in literal.responses(data, plan, protected):
            profit = literal.payoffs(data, plan, closed, opened, protected)[1]
            best |= {site: max(best[site], profit) for site in closed}
        margins = [outcome.follower_profit - best[site] for site in plan]
        margins += [None] * (len(outcome.shut) + len(outcome.opened))
        assert list(outcome.site_table(margins=True)["closing_margin"]) == margins


def test_margins_are_computed_only_when_asked_and_never_guessed(outcome, estimate):
    assert "closing_margin" not in outcome.site_table()
    assert set(estimate.site_table(margins=True)["closing_margin"]) <= {None, math.inf}
    with pytest.raises(ul.InputError, match="time_limit"):
        outcome.site_table(margins=True, time_limit=-1)


def test_csv_and_frames_hold_the_same(outcome):
    for table in (outcome.site_table(margins=True), outcome.customer_table()):
        table.write_csv("table.csv")
        pandas.testing.assert_frame_equal(pandas.read_csv("table.csv"), table.to_pandas())
        assert table.to_polars().to_dicts() == table.rows()


def test_tables_of_an_empty_market(folder):
    outcome = ul.evaluate(ul.Instance([], [], [], [1], 1, 1), [])
    for table in (outcome.site_table(margins=True), outcome.customer_table()):
        assert table.rows() == [] and len(table.to_pandas()) == len(table.to_polars()) == 0
        assert str(table).split() == list(table)
    assert "Leader opens       none" in str(outcome)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_cell_starts_like_a_formula_however_it_is_split(hostile, delimiter):
    hostile.site_table().write_csv("table.csv")
    with open("table.csv", encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if re.match(r"\s*[=+\-@]", cell)]
    if delimiter == ",":
        assert set(hostile.instance.site_names) <= {cell.replace("'", "") for cell in cells}


def test_geojson_opens_in_a_gis(outcome):
    write_geojson(outcome, "map.geojson")
    frame, town = geopandas.read_file("map.geojson"), outcome.instance
    assert frame.crs.to_epsg() == 4326
    sites, customers = (frame[frame["kind"] == kind] for kind in ("site", "customer"))
    assert list(customers["name"]) == list(town.customer_names)
    assert list(customers["revenue"]) == list(outcome.assignment.revenue)
    assert set(sites["name"]) == set(town.site_names)
    assert set(sites["state"]) == {"unused", "standing", "protected", "closed", "opened"}
    for name, point in zip(sites["name"], sites.geometry, strict=True):
        assert [point.x, point.y] == list(town.site_coordinates[town.site_names.index(name)])
    with open("map.geojson") as file:
        json.load(file, parse_constant=pytest.fail)


@pytest.mark.parametrize("change", [{"geographic": False}, {"site_coordinates": None}])
def test_geojson_needs_degrees(town, folder, change):
    with pytest.raises(ul.InputError, match="needs longitude and latitude"):
        write_geojson(ul.evaluate(town.replace(**change), []), "map.geojson")
    assert not (folder / "map.geojson").exists()


def test_no_writer_replaces_an_input(outcome, folder):
    before = (folder / "sites.csv").read_bytes()
    writers = (
        outcome.site_table().write_csv,
        outcome.customer_table().write_csv,
        lambda path: write_geojson(outcome, path),
        lambda path: write_result(outcome, path),
    )
    for write in writers:
        with pytest.raises(ul.InputError, match="is an input"):
            write("sites.csv")
    assert (folder / "sites.csv").read_bytes() == before
