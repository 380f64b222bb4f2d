import csv
import gzip

import pytest

import unfairloc as ul


def below_header(row):
    return lambda text: text.replace("\n", f"\n{row}\n", 1)


@pytest.mark.parametrize(
    "change",
    [
        below_header(",°E,°N,persons"),
        below_header("(text),[deg],[deg],[count]"),
        below_header(",,,people"),
        below_header(",WGS84"),
        below_header(",-,-,"),
        below_header("Unit:,°,°,#"),
        below_header("Geography,Longitude,Latitude,Estimate!!Total"),
        below_header("----,---,---,---\n,deg,deg,people"),
        lambda text: text + "Source: a survey, 2021\n",
        lambda text: text + "Source: a survey,2021,,\n",
        lambda text: text + "\nProvisional,,,\n",
        lambda text: text + "* rounded,,,\nExtracted:,2024,,\n",
        lambda text: text + "Counts were swapped between areas to protect people,,,\n",
        lambda text: text + "\nFootnotes:\n1,Usual residents\n2,Not revised\n",
        lambda text: text + "__________\n© The statistics office\n",
        lambda text: text + "(24 rows)\n",
        lambda text: text.replace("Block 9,", text.split("\n")[0] + "\nBlock 9,"),
    ],
)
def test_units_and_notes_change_nothing(planner, change):
    clean = planner.game()
    planner.save("customers", change)
    assert planner.game() == clean


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (below_header("Name of the area,East,North,Residents"), "row 2.*skipped as labels"),
        (below_header(",deg,deg,thousands"), "'thousands' is not applied"),
        (lambda text: text + "Provisional,,,\n", "row 26: 'Provisional'.*skipped as a note"),
    ],
)
def test_a_row_that_could_be_a_place_is_skipped_aloud(planner, change, doubt):
    clean = planner.game()
    planner.save("customers", change)
    assert planner.game(doubt) == clean


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (below_header("New block,,,"), "row 2"),
        (below_header("New block,#REF!,#REF!,#REF!"), "row 2"),
        (below_header("New block,n/a,n/a,TBD"), "row 2"),
        (below_header("New block,5.2,52.2,many"), "row 2.*'many'"),
        (lambda text: text + "New block,,,300\n", "row 26"),
        (lambda text: text + "\n#25,,,300\nSource: ours\n", "row 27"),
        (lambda text: text + "Zone: 5,5.2,52.2,n/a\n", "row 26"),
        (lambda text: text + "New block,5.2\n", "row 26: has 2 cells"),
        (lambda text: text.replace("Block 9,", "Source: ours\nBlock 9,"), "row 10: has 1 cell"),
        (lambda text: text.split("\n", 1)[1], "has no header"),
    ],
)
def test_a_place_without_its_numbers_is_no_note(planner, change, cause):
    planner.save("customers", change)
    planner.refused(cause)


def test_places_whose_names_begin_like_notes_stay(planner):
    planner.customers.loc[21:, "name"] = ["Source: the spring", "Bron", "* Star"]
    assert planner.read().num_customers == 24


def test_non_data_rows_around_distances_and_in_a_workbook(planner):
    openpyxl = pytest.importorskip("openpyxl")
    clean = planner.route().game()
    planner.save("distances", lambda text: below_header(",,km")(text) + "\nSource: a router\n")
    planner.sites.to_excel(path := planner.path("sites", ".xlsx"), index=False)
    book = openpyxl.load_workbook(path)
    book.active.insert_rows(2)
    book.active["D1"], book.active["D2"] = "Leader_x000D_\ncost", "EUR"
    book.active["A10"] = "Prices of last year"
    book.save(path)
    assert planner.game() == clean


def left_aligned(frame):
    rows = [list(frame.columns), *frame.astype(str).to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(" ".join(map(str.ljust, row, widths)) for row in rows)


@pytest.mark.parametrize("role", ["sites", "customers", "distances"])
@pytest.mark.parametrize(
    "layout",
    [
        lambda frame: frame.to_string(index=False),
        lambda frame: frame.to_string(),
        lambda frame: f"A title\n\n{frame.to_string(index=False)}\n\nSource: our own survey",
        lambda frame: frame.rename(columns=lambda h: h.replace("_", " ")).to_string(index=False),
        lambda frame: frame.to_csv(sep=" ", index=False),
        lambda frame: frame.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
        lambda frame: frame.to_csv(index=False).replace(",", "   "),
        left_aligned,
    ],
)
def test_columns_with_spaces_between(planner, role, layout):
    clean = planner.route().read()
    planner.path(role, ".dat").write_text(layout(getattr(planner, role)))
    found = planner.read()
    assert (found.fingerprint, found.site_names) == (clean.fingerprint, clean.site_names)


def test_a_long_cell_leaves_the_process_its_own_limit(planner):
    clean, limit = planner.game(), csv.field_size_limit()
    planner.sites["remarks"] = "x, " * limit
    assert (planner.game(), csv.field_size_limit()) == (clean, limit)


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), (";", ","), ("\t", ","), ("|", ".")])
def test_degrees_with_three_decimals_are_no_thousands(planner, separator, mark):
    clean = planner.game()
    planner.save("sites", sep=separator, decimal=mark, float_format="%.3f")
    assert planner.game() == clean


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("52.25°", 52.25),
        ("52,25 S", -52.25),
        ("N 52° 15'", 52.25),
        ("52°07'30\"N", 52.125),
        ("-0°30\u2032", -0.5),
    ],
)
def test_angles(text, degrees):
    homes = {"longitude": [1], "latitude": [text], "demand": [1]}
    market = ul.Instance.from_tables(homes, homes, leader_cost=1, follower_cost=1, closing_cost=1)
    assert market.site_coordinates.tolist() == [[1, degrees]]


def test_names_of_several_columns(planner):
    clean = planner.route().game()
    planner.sites = planner.sites.assign(town=planner.sites.name, name="High St")
    planner.refused(r"also the name in row 2.*name = \[")
    planner.keys["sites"]["name"] = ["name", "town"]
    planner.distances = planner.distances.assign(street="High St", town=planner.distances.site)
    planner.distances["site"] = "High St, " + planner.distances.site
    assert (planner.game(), planner.read().site_names[0]) == (clean, "High St Mill")
    planner.keys["distances"]["site"] = ["street", "town"]
    assert planner.game() == clean


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_hidden_rows(planner, engine):
    pd = pytest.importorskip("pandas")
    pytest.importorskip(engine)
    clean = planner.game()
    with pd.ExcelWriter(planner.path("sites", ".xlsx"), engine=engine) as book:
        planner.sites.to_excel(book, index=False)
        for row in (3, 40):
            if engine == "openpyxl":
                book.sheets["Sheet1"].row_dimensions[row].hidden = True
            else:
                book.sheets["Sheet1"].set_row(row - 1, options={"hidden": True})
    assert planner.game(r"1 hidden row \(3\).*hidden_rows") == clean
    planner.keys["sites"]["hidden_rows"] = "read"
    assert planner.game() == clean
    planner.keys["sites"]["hidden_rows"] = "skip"
    assert "Old Quay" not in planner.read().site_names
    planner.keys["sites"]["hidden_rows"] = "drop"
    planner.refused('expected "skip" or "read"')


@pytest.mark.parametrize("suffix", [".csv.gz", ".csv.bz2", ".csv.xz", ".zip"])
def test_packed_files(planner, suffix):
    clean = planner.game()
    planner.customers.to_csv(path := planner.path("customers", suffix), index=False)
    assert planner.game() == clean
    path.write_bytes(path.read_bytes()[:100])
    planner.refused(f"customers{suffix}: damaged")


def test_a_packed_file_is_limited_by_its_unpacked_size(planner, monkeypatch):
    monkeypatch.setattr("unfairloc.tables.loading.MAX_TEXT_BYTES", 100_000)
    planner.path("customers", ".gz").write_bytes(gzip.compress(b"0" * 200_000))
    planner.refused("too many bytes when unpacked")
