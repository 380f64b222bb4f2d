import json
import sys
import zipfile

import pytest

import unfairloc as ul

for library in ("geopandas", "pyogrio", "pyarrow"):
    pytest.importorskip(library)

FORMATS = [".geojson", ".gpkg", ".shp", ".fgb", ".parquet", ".feather"]
pytestmark = pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")


def save(frame, path):
    if path.suffix in (".parquet", ".feather"):
        getattr(frame, f"to_{path.suffix[1:]}")(path)
    else:
        frame.to_file(path, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))


def alike(found, clean, tolerance=1e-6):
    assert (found.site_names, found.geographic) == (clean.site_names, True)
    assert found.closing_cost.tolist() == clean.closing_cost.tolist()
    for field in ("site_coordinates", "customer_coordinates"):
        assert getattr(found, field) == pytest.approx(getattr(clean, field), abs=tolerance)


@pytest.mark.parametrize("suffix", FORMATS)
def test_points_in_degrees_give_the_same_game(planner, suffix):
    clean = planner.game()
    for role in ("sites", "customers"):
        save(planner.shapes(role), planner.path(role, suffix))
    assert planner.game() == clean


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".parquet"])
def test_areas_on_a_map_grid_meet_degrees(planner, suffix):
    clean, areas = planner.read(), planner.shapes("customers").to_crs(32631)
    save(areas.set_geometry(areas.buffer(80, cap_style=3)), planner.path("customers", suffix))
    alike(planner.read(), clean)


def test_the_point_of_a_ring_lies_on_it(planner):
    shapes = planner.shapes("customers").to_crs(32631)
    rings = shapes.set_geometry(shapes.buffer(500).difference(shapes.buffer(400)))
    save(planner.shapes("sites").to_crs(32631), planner.path("sites", ".gpkg"))
    save(rings, planner.path("customers", ".gpkg"))
    found = planner.read(r"unit \(metres\)")
    points = type(rings.geometry).from_xy(*found.customer_coordinates.T, crs=32631)
    assert not found.geographic
    assert rings.contains(points).all()


@pytest.mark.parametrize(
    ("systems", "doubts"), [((3857, 3857), ()), ((32631, 32632), ("31N, but.*kilometres",))]
)
def test_systems_that_cannot_be_measured_in_become_degrees(planner, systems, doubts):
    clean = planner.read()
    for role, system in zip(("sites", "customers"), systems, strict=True):
        save(planner.shapes(role).to_crs(system), planner.path(role, ".gpkg"))
    alike(planner.read(*doubts), clean)


def test_columns_of_a_map_grid_need_its_name(planner):
    clean, grid = planner.read(), planner.shapes("sites").to_crs(32631)
    planner.sites = grid.assign(x=grid.geometry.x, y=grid.geometry.y).drop(columns="geometry")
    planner.refused("the sites are in x, y, but.*key crs")
    planner.keys["sites"]["crs"] = "EPSG:32631"
    alike(planner.read(), clean)
    for crs, cause in [("EPSG:4326", "is not in 'WGS 84'"), ("Amersfort", "crs: expected")]:
        planner.keys["sites"]["crs"] = crs
        planner.refused(cause)


def test_a_shapefile_without_its_projection(planner):
    clean = planner.read()
    save(planner.shapes("sites").to_crs(32631), path := planner.path("sites", ".shp"))
    path.with_suffix(".prj").unlink()
    planner.refused("unknown coordinate system.*key crs")
    planner.keys["sites"]["crs"] = "EPSG:32631"
    alike(planner.read(), clean)


def test_the_table_of_a_shapefile_alone(planner):
    clean = planner.route().game()
    save(planner.shapes("sites"), planner.folder / "sites.shp")
    for suffix in (".shp", ".shx"):
        (planner.folder / f"sites{suffix}").unlink()
    planner.path("sites", ".dbf")
    assert planner.game() == clean


def test_zipped_shapefiles(planner):
    clean = planner.game()
    with zipfile.ZipFile(planner.path("sites", ".zip"), "w") as archive:
        for role in ("sites", "customers"):
            save(planner.shapes(role), planner.folder / f"{role}.shp")
        for part in planner.folder.glob("sites.[sdpc][hbrp][pxfjg]"):
            archive.write(part, f"export/{part.name}")
        archive.writestr("__MACOSX/export/._sites.shp", "x")
        archive.writestr("../readme.txt", "x")
    assert planner.game() == clean
    with zipfile.ZipFile(planner.folder / "sites.zip", "a") as archive:
        archive.writestr("other.csv", "x")
    planner.refused("'export/sites.shp', 'other.csv'.*key 'member'")
    planner.keys["sites"]["member"] = "sites"
    assert planner.game() == clean


def test_one_geopackage_with_a_layer_for_each_table(planner):
    pyogrio = pytest.importorskip("pyogrio")
    clean, path = planner.route().game(), planner.folder / "all.gpkg"
    frames = planner.shapes("sites"), planner.shapes("customers"), planner.distances
    for role, frame, layer in zip(("sites", "customers", "distances"), frames, "abc", strict=True):
        pyogrio.write_dataframe(frame, path, layer=layer)
        planner.keys[role]["file"] = path.name
    assert planner.game() == clean
    pyogrio.write_dataframe(frames[0], path, layer="old")
    planner.refused("any of the layers 'a', 'old'")
    planner.keys["sites"]["layer"] = "a"
    assert planner.game() == clean


@pytest.mark.parametrize(
    "spell",
    [
        lambda shapes: shapes.to_wkt(),
        lambda shapes: shapes.force_3d().to_wkt().str.title(),
        lambda shapes: shapes.to_wkt().str.replace("POINT", "MultiPoint"),
        lambda shapes: "SRID=32631;" + shapes.to_crs(32631).to_wkt(),
        lambda shapes: shapes.to_wkb(hex=True),
    ],
)
def test_well_known_text(planner, spell):
    clean, shapes = planner.read(), planner.shapes("sites")
    planner.sites = shapes.drop(columns="geometry").assign(the_geom=spell(shapes.geometry))
    alike(planner.read(), clean)
    planner.sites.loc[1, "the_geom"] = "POINT (5.2"
    planner.refused("row 3: the geometry is missing or damaged")


def test_a_system_that_neither_table_states_is_taken_aloud(planner):
    clean = planner.game()
    for role in ("sites", "customers"):
        setattr(planner, role, planner.shapes(role).to_wkt())
    assert planner.game("taken to be in longitude, latitude; set crs") == clean
    planner.keys["sites"]["crs"] = "EPSG:4326"
    assert planner.game() == clean


def test_plain_parquet_with_gaps_categories_and_an_index(planner):
    planner.route().distances.loc[3, "distance"] = None
    clean = planner.game()
    planner.distances.astype({"site": "category"})[::-1].to_parquet(
        planner.path("distances", ".pq"), row_group_size=50
    )
    planner.sites.set_index("name").rename_axis(None).to_parquet(planner.path("sites", ".pq"))
    assert planner.game() == clean


@pytest.mark.parametrize("suffix", FORMATS)
def test_damaged_files_and_a_missing_extra(planner, suffix, monkeypatch):
    save(planner.shapes("sites"), path := planner.path("sites", suffix))
    path.write_bytes(path.read_bytes()[:150])
    planner.refused(f"sites{suffix}: ")
    for name in ("pyogrio", "shapely", "pyarrow.parquet", "pyarrow.feather"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ModuleNotFoundError, match=r"unfairloc\[gis\]"):
        ul.read(planner.scenario())


def test_json_that_is_no_table(planner):
    path = planner.path("sites", ".json")
    path.write_text('{"code": "Ok", "durations": [[0, 1]]}')
    planner.refused("not GeoJSON")
    link = {"type": "link", "properties": {"href": "grid.prj"}}
    path.write_text(json.dumps(json.loads(planner.shapes("sites").to_json()) | {"crs": link}))
    planner.refused("is a link")
