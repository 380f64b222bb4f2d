"""Names and numbers arrive as they were written, in every format."""

import datetime
import json
import zipfile

import numpy as np
import pytest

import unfairloc as ul

for library in ("geopandas", "pyogrio", "xlsxwriter"):
    pytest.importorskip(library)
arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")

pytestmark = pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
NAMES = ["Zürich", "Mühle", "Crêt", "Forêt", "Bâle", "Genève"]


def collection(planner, role="sites"):
    return json.loads(planner.shapes(role).to_json(drop_id=True))


def save(planner, document, role="sites"):
    planner.path(role, ".json").write_text(json.dumps(document))


@pytest.mark.parametrize("form", ["2024/03/1{}", "10:1{}:00", "2024-03-1{}T08:00:00.000Z", "0{}"])
def test_names_that_look_like_dates(planner, form):
    planner.sites["name"] = names = [form.format(at) for at in range(6)]
    save(planner, collection(planner))
    assert list(planner.read().site_names) == names


def test_dates_as_names(planner):
    planner.sites["name"] = [datetime.date(2024, 3, day) for day in range(1, 7)]
    clean = planner.route().read()
    for suffix, write in ((".xlsx", planner.sites.to_excel), (".pq", planner.sites.to_parquet)):
        write(planner.path("sites", suffix), index=False)
        assert planner.read().site_names == clean.site_names


@pytest.mark.parametrize(
    "ids", [list("abcdef"), [2**60 + at for at in range(6)], [5, 3, 1, 2, 4, 0]]
)
def test_feature_ids(planner, ids):
    document = collection(planner)
    for feature, name in zip(document["features"], ids, strict=True):
        feature["id"] = name
    save(planner, document)
    planner.keys["sites"]["name"] = "id"
    assert planner.read().site_names == tuple(map(str, ids))


@pytest.mark.parametrize(("encoding", "doubts"), [("utf-8", ()), ("cp1252", ("read as cp1252",))])
def test_a_shapefile_without_its_code_page(planner, encoding, doubts):
    planner.sites["name"] = NAMES
    planner.shapes("sites").to_file(path := planner.path("sites", ".shp"), encoding=encoding)
    assert list(planner.read().site_names) == NAMES
    path.with_suffix(".cpg").unlink()
    assert list(planner.read(*doubts).site_names) == NAMES
    planner.keys["sites"] |= {"encoding": encoding, "name": ["FID", "name"]}
    assert planner.read().site_names[1] == "1 Mühle"


@pytest.mark.parametrize("names", [range(1, 7), range(60, 0, -10), [4, 7, 1, 3, 6, 2], NAMES])
@pytest.mark.parametrize("named", [True, False])
def test_the_index_of_a_frame_in_parquet(planner, names, named):
    pd = pytest.importorskip("pandas")
    planner.sites["name"] = names
    clean, index = planner.route().game(), pd.Index(names, name="name")
    planner.sites.drop(columns="name").set_index(index).to_parquet(planner.path("sites", ".pq"))
    matrix = planner.distances.pivot(index="site", columns="customer", values="distance")
    matrix = matrix.loc[list(names)].set_index(index if named else index.rename(None))
    matrix.to_parquet(planner.path("distances", ".pq"))
    assert planner.game() == clean


def test_unused_columns_of_any_type(planner):
    clean, table = planner.game(), arrow.Table.from_pandas(planner.sites)
    columns = [
        arrow.array([{"a": [1]}] * 6),
        arrow.array([[("k", 1)]] * 6, arrow.map_(arrow.string(), arrow.int8())),
        arrow.array([b"\xff\0"] * 6),
        arrow.array([2**62] * 6, arrow.timestamp("us", "UTC")),
        arrow.array([1] * 6, arrow.time64("ns")),
        arrow.array([2**30] * 6, arrow.date32()),
        arrow.array([1, None] * 3, arrow.duration("s")),
        arrow.nulls(6),
    ]
    for at, column in enumerate(columns):
        table = table.append_column(f"extra {at}", column)
    parquet.write_table(table, planner.path("sites", ".pq"))
    assert planner.game() == clean
    planner.keys["sites"]["leader_cost"] = "extra 0"
    planner.refused("column 'extra 0': '<struct.*is not a number")


@pytest.mark.parametrize("kind", ["point", "height", "polygon", "multipolygon"])
@pytest.mark.parametrize("format", ["parquet", "feather"])
def test_native_geometry(planner, kind, format):
    import shapely
    from pyarrow import feather

    shapes = planner.shapes("customers")
    areas = shapely.buffer(shapes.geometry.to_numpy(), 0.001)
    several = shapely.multipolygons(areas[:, None])
    kinds = {"polygon": areas, "multipolygon": several, "height": shapes.force_3d(400)}
    shapes["geometry"] = kinds.get(kind, shapes.geometry)
    games = set()
    for encoding in ("WKB", "geoarrow"):
        shapes.to_parquet(path := planner.path("customers", ".pq"), geometry_encoding=encoding)
        if format == "feather":
            path = planner.path("customers", ".arrow")
            feather.write_feather(parquet.read_table(path.with_suffix(".pq")), path, chunksize=5)
        games.add(planner.game())
    assert len(games) == 1
    shapes.loc[3, "geometry"] = None
    shapes.to_parquet(planner.path("customers", ".pq"), geometry_encoding="geoarrow")
    planner.refused("row 3: the geometry is missing")


def test_the_json_of_arcgis_and_a_feature_a_line(planner):
    clean, document = planner.read(), collection(planner)
    lines = "\n".join(f"\x1e{json.dumps(feature)}" for feature in document["features"])
    planner.path("sites", ".geojsons").write_text(lines, encoding="utf-16")
    assert planner.game() == clean.fingerprint
    grid, features = planner.shapes("sites").to_crs(3857), []
    for at, feature in enumerate(document["features"]):
        point = grid.geometry[at]
        ring = {"rings": [list(point.buffer(50, cap_style=3).exterior.coords)]}
        shape = ring if at % 2 else {"x": point.x, "y": point.y}
        features.append({"attributes": feature["properties"], "geometry": shape})
    save(planner, {"spatialReference": {"wkid": 102100}, "features": features})
    assert planner.read().site_coordinates == pytest.approx(clean.site_coordinates, abs=1e-7)


@pytest.mark.parametrize(
    ("members", "doubts"),
    [
        ({"exceededTransferLimit": True}, ["incomplete.*24 features.*exceededTransferLimit"]),
        ({"properties": {"exceededTransferLimit": True}}, ["incomplete"]),
        ({"numberMatched": 1500}, ["numberMatched is 1,500"]),
        ({"totalFeatures": 25}, ["incomplete"]),
        ({"links": [{"rel": "next"}]}, ["next page"]),
        ({"exceededTransferLimit": False, "totalFeatures": "unknown"}, []),
        ({"numberMatched": 24, "links": [{"rel": "next"}]}, []),
    ],
)
def test_a_download_that_was_cut_off(planner, members, doubts):
    save(planner, collection(planner, "customers") | members, "customers")
    assert planner.read(*doubts).num_customers == 24


@pytest.mark.parametrize(
    ("remark", "doubts"),
    [
        ("Note: exported data exceeded the allowed volume", ["may be incomplete"]),
        ("Note: showing the first 24 of 310 rows", ["may be incomplete"]),
        ("Note: showing 24 of 24 rows", []),
        ("Note: coordinates are truncated to three decimals", []),
    ],
)
@pytest.mark.parametrize("layout", ["{0}\n\n{1}", "{1}\n{0}\n"])
def test_an_export_that_was_cut_off(planner, remark, doubts, layout):
    planner.save("customers", lambda text: layout.format(remark, text))
    assert planner.read(*doubts).num_customers == 24


def placemark(row):
    data = "".join(f'<Data name="{key}"><value>{row[key]}</value></Data>' for key in row.index[3:])
    point = f"<Point><coordinates> {row.longitude},{row.latitude},0 </coordinates></Point>"
    parts = f"<name>{row['name']}</name><ExtendedData>{data}</ExtendedData>{point}"
    return f"<Placemark>{parts}</Placemark>"


def test_kml_with_a_folder_for_each_table(planner):
    clean = planner.game()
    folders = "".join(
        f"<Folder><name>{name}</name>{''.join(table.apply(placemark, axis=1))}</Folder>"
        for name, table in (("Stores", planner.sites), ("Customers", planner.customers))
    )
    with zipfile.ZipFile(planner.folder / "map.kmz", "w") as archive:
        archive.writestr("doc.kml", f'<kml xmlns="urn:kml"><Document>{folders}</Document></kml>')
        archive.writestr("images/icon.png", "x")
    planner.keys["sites"]["file"] = planner.keys["customers"]["file"] = "map.kmz"
    planner.refused("any of the layers 'Stores', 'Customers'")
    planner.keys["sites"]["layer"] = "Stores"
    assert planner.game() == clean


def test_kml_of_areas_with_typed_data(planner):
    def ring(side, *corners):
        points = " ".join(f"{5 + x / 10},{52 + y / 10}" for x, y in (*corners, corners[0]))
        return f"<{side}><LinearRing><coordinates>{points}</coordinates></LinearRing></{side}>"

    outer = ring("outerBoundaryIs", (0, 0), (4, 0), (4, 4), (0, 4))
    hole = ring("innerBoundaryIs", (0.5, 1), (3, 1), (3, 3), (0.5, 3))
    data = '<SchemaData><SimpleData name="demand">12</SimpleData></SchemaData>'
    parts = f"<ExtendedData>{data}</ExtendedData><Polygon>{outer}{hole}</Polygon>"
    planner.path("customers", ".xml").write_text(
        f'<kml><Placemark id="07">{parts}</Placemark></kml>'
    )
    planner.keys["customers"]["name"] = "id"
    found = planner.read()
    assert (found.customer_names, found.demand.tolist()) == (("07",), [12])
    assert found.customer_coordinates[0] == pytest.approx([5.35, 52.2])


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
@pytest.mark.parametrize(
    ("role", "column"), [("sites", "closing_cost"), ("sites", "name"), ("distances", "distance")]
)
def test_formulas_that_were_never_calculated(planner, engine, role, column):
    clean, table = planner.route().game(), getattr(planner, role).astype(object)
    table["unused"] = "=1+1"
    table.to_excel(planner.path(role, ".xlsx"), index=False, engine=engine)
    assert planner.game() == clean
    table.loc[0, column] = "=2*3"
    table.to_excel(planner.path(role, ".xlsx"), index=False, engine=engine)
    planner.refused(f"row 2, column '{column}'.*formula that was never calculated")


def test_formulas_with_their_values(planner):
    pd, costs = pytest.importorskip("pandas"), [0, 5, 0, 7, 8, 9]
    with pd.ExcelWriter(planner.path("sites", ".xlsx"), engine="xlsxwriter") as book:
        planner.sites.to_excel(book, index=False)
        for row, cost in enumerate(costs, 1):
            book.sheets["Sheet1"].write_formula(row, 5, f"={cost}", None, cost)
    assert planner.read().closing_cost.tolist() == costs


@pytest.mark.parametrize("typo", ["l.55", "abc"])
@pytest.mark.parametrize("row", [0, 1, 143])
def test_a_typo_among_the_distances_is_an_error_in_any_row(planner, typo, row):
    planner.distances = planner.route().distances.astype(object)
    planner.distances.loc[row, "distance"] = typo
    planner.refused(f"row {row + 2}, column 'distance': '{typo}' is not a number")


@pytest.mark.parametrize("line", [1, 2, 7])
def test_a_line_over_the_limit(planner, monkeypatch, line):
    monkeypatch.setattr("unfairloc.tables.delimited._MAX_LINE", 500)
    lines = planner.sites.to_csv(index=False).splitlines()
    lines[line - 1] += " " * 500
    planner.path("sites", ".csv").write_text("\n".join(lines))
    planner.refused(f"line {line}: is longer than the limit")


@pytest.mark.parametrize("format", ["coo", "csr", "csc", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_every_sparse_format(format, kind):
    from scipy import sparse

    def pairs(values, rows, columns):
        matrix = getattr(sparse, f"coo_{kind}")((values, (rows, columns)), (2, 2))
        matrix = matrix.tobsr((2, 2)) if format == "bsr" else matrix.asformat(format)
        market = ul.Instance.from_distances(matrix, 1, 1, 1, 1, margin=9, travel_cost=1)
        return market.leader_profit.tolist()

    assert pairs(np.arange(1, 5), [0, 0, 1, 1], [0, 1, 0, 1]) == [[8, 7], [6, 5]]
    if format in ("dia", "bsr"):
        for entries in (([0, 2], [0, 1], [0, 1]), ([1, 2], [0, 0], [0, 1])):
            with pytest.raises(ul.InputError, match=f"{format.upper()} matrix fills its gaps"):
                pairs(*entries)
    else:
        assert pairs([0, 2], [0, 1], [0, 1]) == [[9, 0], [0, 7]]
