import re
import tomllib

import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc.cli import main

pd = pytest.importorskip("pandas")


def init(town, *more):
    """The run, and the text that it wrote, with the town's own profit terms."""
    scenario = tomllib.loads(town.scenario().read_text())
    roles = [role for role in ("sites", "customers", "distances") if role in scenario]
    files = [str(town.folder / scenario[role]["file"]) for role in roles]
    path = town.folder / "new.toml"
    run = CliRunner().invoke(main, ["init", *files[:2], *more, *files[2:], "-o", path, "--force"])
    if run.exit_code:
        return run, ""
    text = path.read_text().replace("\nmargin = 1 ", "\nmargin = 9 ")
    path.write_text(text.replace("travel_cost = 0 ", "travel_cost = 0.6 "))
    return run, text


def game(town):
    return ul.read(town.folder / "new.toml").fingerprint


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "headings",
    [
        ("GEOID20", "INTPTLON20", "INTPTLAT20", "POP20"),
        ("GISJOIN", "CENTROID_X", "CENTROID_Y", "B01003_001E"),
        ("LSOA21CD", "LONG_", "LAT", "All usual residents"),
        ("DAUID", "X", "Y", "Population, 2021"),
        ("Gemeinde", "Längengrad", "Breitengrad", "Einwohner"),
        ("ZCTA5CE10", "xcoord", "ycoord", "TOT_POP"),
        ("Neighbourhood", "Longitude (WGS84)", "Latitude (WGS84)", "2020 Population"),
    ],
)
def test_headings_of_censuses_and_gis_exports(planner, headings):
    clean = planner.game()
    planner.customers.columns = headings
    planner.customers.insert(0, "POP_DENSITY", 3.5)
    planner.sites = planner.sites.rename(columns={"name": "Store #"})
    assert "FILL IN:" not in init(planner)[1]
    assert game(planner) == clean
    assert ul.read(planner.folder / "new.toml").customer_names[0] == "Block 1"


def test_names_must_tell_the_rows_apart(planner):
    planner.sites["name"], planner.sites["town"] = ["A", "B"] * 3, ["U", "U", "V", "V", "W", "W"]
    planner.customers = planner.customers.drop(columns="name").assign(
        STATEFP=1, COUNTYFP=[1, 2] * 12, TRACTCE=sorted([*range(12)] * 2)
    )
    keys = tomllib.loads(init(planner)[1])
    assert keys["sites"]["name"] == ["name", "town"]
    assert keys["customers"]["name"] == ["STATEFP", "COUNTYFP", "TRACTCE"]


@pytest.mark.parametrize("flag", [(), ("--distances",)])
@pytest.mark.parametrize("layout", ["long", "pair", "matrix"])
def test_a_distance_file_chooses_the_names_that_it_uses(planner, flag, layout):
    clean, table = planner.route().game(), planner.distances
    planner.sites = planner.sites.assign(store_id=planner.sites.name, name=list("abcdef"))
    planner.distances = {
        "long": table.set_axis(["DestinationID", "OriginID", "Total_Length"], axis=1),
        "pair": pd.DataFrame({"Name": table.customer + " - " + table.site, "km": table.distance}),
        "matrix": table.pivot(index="customer", columns="site").distance.reset_index(),
    }[layout]
    assert not re.search("FILL IN[:,]", init(planner, *flag)[1])
    assert game(planner) == clean


def test_what_is_not_known_is_marked(planner):
    planner.route().distances[["customer", "site"]] = "Location 1", "Location 2"
    planner.distances.columns = ["from", "to", "km"]
    planner.customers = planner.customers.rename(columns={"demand": "Pop2010"}).assign(Pop2020=1)
    del planner.sites["closing_cost"]
    run, text = init(planner)
    assert "no row" in run.stderr
    for line in ("# site = .*FILL IN", "# closing_cost.*it cannot", "demand.*CHECK.*'Pop2020'"):
        assert re.search(f"(?m)^{line}", text)


def test_gis_files_need_no_coordinates(planner):
    clean = planner.game()
    with pytest.warns(Warning, match="longer than 10|Normalized"):
        planner.shapes("sites").to_file(planner.path("sites", ".shp"))
    planner.customers = planner.shapes("customers").to_wkt()
    init(planner)
    assert game(planner) == clean


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("role", ["sites", "customers", "distances"])
def test_a_file_without_a_header(planner, role, separator):
    planner.route().sites.loc[1, "name"] = "Store"
    planner.route().save(role, header=False, sep=separator)
    assert "has no header" in init(planner)[0].stderr


@pytest.mark.parametrize(
    "part",
    ["POP_OVER65", "POP65", "pop_0_14", "Population (65+)", "POP_MALE", "Population (female)"],
)
def test_a_part_of_the_people_is_no_demand(planner, part):
    planner.customers.insert(1, part, planner.customers.demand // 5)
    planner.customers = planner.customers.rename(columns={"demand": "TOTAL_RESIDENTS"})
    (demand,) = (line for line in init(planner)[1].splitlines() if line.startswith("demand"))
    assert demand.startswith('demand = "TOTAL_RESIDENTS"')
    assert part not in demand


def test_the_stores_of_today(planner):
    planner.sites = planner.sites.assign(Ours=[1, 0, 0, 0, 0, 1], is_competitor=[0, 1, 0, 0, 0, 0])
    init(planner)
    found = ul.read(planner.folder / "new.toml")
    assert (found.existing, found.rival, found.required) == ((0, 5), (1,), ())
