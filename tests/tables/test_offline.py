"""Reading a file asks no server for anything, and reads no file but the one that was named."""

import http.server
import json
import shutil
import sqlite3
import threading
import zipfile
from contextlib import closing
from functools import partial

import pytest

import unfairloc as ul

for library in ("geopandas", "pyogrio", "pyarrow"):
    pytest.importorskip(library)

pytestmark = pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")


@pytest.fixture
def address(monkeypatch):
    """That of a server on this computer, which fails the test if it is asked."""
    asked = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.requestline)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/data"
        server.shutdown()
    assert not asked


def virtual(address):
    source = f"<SrcDataSource>/vsicurl/{address}.csv</SrcDataSource>"
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="features">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )


@pytest.mark.parametrize("holder", ["collection", "feature", "geometry"])
@pytest.mark.parametrize(("kind", "key"), [("link", "href"), ("URL", "url")])
def test_a_linked_coordinate_system(planner, address, holder, kind, key):
    clean, document = planner.game(), json.loads(planner.shapes("sites").to_json())
    feature = document["features"][2]
    holders = {"collection": document, "feature": feature, "geometry": feature["geometry"]}
    holders[holder]["crs"] = {"properties": {key: address}, "type": kind}
    planner.path("sites", ".geojson").write_text(json.dumps(document).replace("crs", r"\u0063rs"))
    planner.refused("is a link.*key 'crs'")
    planner.keys["sites"]["crs"] = "EPSG:4326"
    assert planner.game() == clean


def test_a_property_may_be_a_link(planner, address):
    clean, document = planner.game(), json.loads(planner.shapes("sites").to_json())
    link = {"type": "link", "properties": {"href": address}}
    document["features"][0]["properties"] |= {"website": link, "crs": link}
    planner.path("sites", ".geojson").write_text(json.dumps(document))
    assert planner.game() == clean


@pytest.mark.parametrize("suffix", [".geojson", ".vrt", ".gpkg", ".fgb", ".dbf", ".shp", ".zip"])
@pytest.mark.parametrize("start", ["", '{"features": [], "a": ', "fgb\x03fgb\x01", "\x03"])
def test_a_virtual_layer_under_any_name(planner, address, suffix, start):
    path = planner.path("sites", suffix)
    if suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("sites.geojson", start + virtual(address))
    else:
        path.write_text(start + virtual(address))
    planner.refused(f"sites{suffix}")


@pytest.mark.parametrize("options", [{}, {"driver": "SQLite"}])
def test_a_database_table_that_links_elsewhere(planner, address, options):
    clean, path = planner.game(), planner.path("sites", ".db" if options else ".gpkg")
    planner.shapes("sites").to_file(path, layer="stores", **options)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        table = f"CREATE VIRTUAL TABLE far USING VirtualOGR('/vsicurl/{address}.csv')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, ?)", [table])
    assert planner.game("left out the layer 'far'") == clean
    planner.keys["sites"]["layer"] = "stores"
    assert planner.game() == clean


def test_a_geopackage_under_sqlites_defensive_mode(planner, monkeypatch):
    class Defensive(sqlite3.Connection):
        def execute(self, statement, *values):
            return super().execute("" if "writable_schema" in statement else statement, *values)

    clean, connect = planner.game(), sqlite3.connect
    planner.shapes("sites").to_file(path := planner.path("sites", ".gpkg"))
    monkeypatch.setattr(sqlite3, "connect", partial(connect, factory=Defensive))
    assert planner.game() == clean
    with closing(connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW computed AS SELECT * FROM absent")
    planner.refused("the layer 'computed'.*cannot leave it out")


def test_links_in_kml(planner, address):
    link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    (path := planner.path("sites", ".kml")).write_text(f"<kml><Document>{link}</Document></kml>")
    planner.refused("NetworkLink.*not followed")
    path.write_text(f'<!DOCTYPE kml [<!ENTITY far SYSTEM "{address}">]><kml>&far;</kml>')
    planner.refused("damaged, or not KML")


def test_a_datum_grid_is_not_downloaded(planner, address):
    from pyproj import network

    before = network.is_network_enabled()
    planner.sites = planner.sites.rename(columns={"longitude": "x", "latitude": "y"})
    planner.keys["sites"]["crs"] = f"+proj=longlat +ellps=bessel +nadgrids={address}.tif"
    network.set_network_enabled(True)
    try:
        planner.refused("sites.csv")
        assert network.is_network_enabled()
    finally:
        network.set_network_enabled(before)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb", ".geojson", ".parquet", ".feather"])
def test_the_path_that_is_given_is_read(planner, suffix, monkeypatch):
    clean, shapes, folder = planner.game(), planner.shapes("sites"), planner.folder
    if suffix in (".parquet", ".feather"):
        getattr(shapes, f"to_{suffix[1:]}")(folder / f"a{suffix}")
    else:
        shapes.to_file(folder / f"a{suffix}", **{"SPATIAL_INDEX": "NO"} if suffix == ".fgb" else {})
    monkeypatch.chdir(folder)
    for name in ("final!/b", "b;1", "old.zip!b", "b#1%20", "~/b", " b", "é {1}/b.zip"):
        (folder / name).parent.mkdir(exist_ok=True)
        for part in folder.glob("a.*"):
            shutil.copy(part, folder / f"{name}{part.suffix}")
        planner.keys["sites"]["file"] = name + suffix
        assert planner.game() == clean
        found = ul.Instance.from_tables(name + suffix, planner.customers, **planner.keys["profit"])
        assert found.fingerprint == clean


def test_edits_that_a_geopackage_still_holds_in_its_log(planner):
    planner.shapes("sites").to_file(path := planner.path("sites", ".gpkg"), SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        editor.execute("UPDATE sites SET leader_cost = 77")
        assert planner.read().leader_cost.tolist() == [77] * 6
