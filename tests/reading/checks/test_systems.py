import numpy as np
import pytest

import unfairloc as ul

pytest.importorskip("pyogrio")
geopandas = pytest.importorskip("geopandas")

ROLES = ("sites", "customers")
pytestmark = pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")


def project(planner, *systems, shift=(0, 0)):
    planner.keys["profit"]["travel_cost"] = 0.0006
    for role, system in zip(ROLES, systems * 2, strict=False):
        getattr(planner, role)[["longitude", "latitude"]] += np.array(shift)
        planner.shapes(role).to_crs(system).to_file(planner.path(role, ".gpkg"))


@pytest.mark.parametrize(
    ("system", "scale"),
    [
        (4087, "1.00 and 1.6"),
        (6933, "0.7. and 1.4"),
        (32636, "1.04"),
        ("+proj=merc +lon_0=5 +ellps=WGS84", "1.63"),
        ("ESRI:54009", ""),
    ],
)
def test_a_projection_with_a_wrong_scale(planner, system, scale):
    project(planner, system)
    assert not planner.read(f"stretches.*{scale}").geographic
    planner.keys["sites"]["crs"] = "plane"
    planner.read()


@pytest.mark.parametrize(
    ("system", "shift"),
    [
        *((code, (0, 0)) for code in (28992, 32631, 32632, 3035, 27572)),
        (4087, (0, -52)),
        (5070, (-86, -26)),
    ],
)
def test_a_projection_that_is_true_where_the_points_lie(planner, system, shift):
    project(planner, system, shift=shift)
    planner.read()


def test_the_projection_of_web_maps_is_not_measured_in(planner):
    project(planner, 3395)
    assert planner.read("kilometres, since the files' projection stretches").geographic


def test_a_projection_in_feet(planner):
    project(planner, 2263, shift=(-79.2, -11.4))
    planner.read("measures in feet.*distance_unit")
    frames = [planner.folder / f"{role}.gpkg" for role in ROLES]
    assert not ul.Instance.from_tables(*frames, distance_unit="ft").warnings
    with pytest.warns(ul.InputWarning, match="says metres, but distances are in feet"):
        ul.Instance.from_tables(*frames, distance_unit="m")


@pytest.mark.parametrize("systems", [("EPSG:28992", "EPSG:7415"), ("EPSG:32631+5773", 32631)])
def test_heights_make_no_other_system(planner, systems):
    project(planner, next(system for system in systems if system in ("EPSG:28992", 32631)))
    clean = planner.game()
    project(planner, *systems)
    assert planner.game() == clean


@pytest.mark.parametrize("system", [32631, 3857, 2263])
def test_degrees_labelled_as_a_projection(planner, system):
    clean = planner.game()
    for role in ROLES:
        shapes = planner.shapes(role).set_crs(system, allow_override=True)
        shapes.to_file(planner.path(role, ".shp"))
    with pytest.warns(ul.InputWarning) as said:
        ul.read(planner.scenario())
    assert 'look like degrees; if they are, set crs = "EPSG:4326"' in str(said[0].message)
    for role in ROLES:
        planner.keys[role]["crs"] = "EPSG:4326"
    assert planner.game() == clean


@pytest.mark.parametrize("swapped", [True, False])
def test_geometry_beside_columns_of_degrees(planner, swapped):
    clean = planner.game()
    for role in ROLES:
        table = getattr(planner, role)
        axes = [table.longitude, table.latitude][:: -1 if swapped else 1]
        shapes = geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(*axes), crs=4326)
        shapes.to_file(planner.path(role, ".gpkg"))
    assert (planner.game(*["has the two swapped"] * 2 * swapped) != clean) == swapped
    for role in ROLES:
        planner.keys[role] |= {"longitude": "longitude", "latitude": "latitude"}
    assert planner.game() == clean
