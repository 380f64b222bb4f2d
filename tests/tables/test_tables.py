import csv
import io
import re
import unicodedata
from contextlib import suppress

import openpyxl
import pytest

import unfairloc as ul

TABLES = ("sites.csv", "customers.csv", "distances.csv")


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def joined(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def restyled(text, group, mark, separator, currency=""):
    def number(cell):
        if not re.fullmatch(r"[1-9][\d.]*", cell):
            return cell
        return f"{float(cell):,}".translate({ord(","): group, ord("."): mark}) + currency

    return joined([list(map(number, row)) for row in rows_of(text)], delimiter=separator)


def reheaded(text, change):
    header, rest = text.split("\n", 1)
    return f"{change(header)}\n{rest}"


SAME = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "unicode text": lambda t: t.replace(",", "\t").encode("utf-16"),
    "old line ends": lambda t: t.replace("\n", "\r"),
    "nfd": lambda t: unicodedata.normalize("NFD", t),
    "no-break spaces": lambda t: t.replace(" ", "\u00a0"),
    "stray spaces": lambda t: t.replace(",", " , "),
    "quoted": lambda t: joined(rows_of(t), quoting=csv.QUOTE_ALL, delimiter=";"),
    "decimal commas": lambda t: restyled(t, ".", ",", ";"),
    "quoted decimal commas": lambda t: restyled(t, "", ",", ","),
    "thousands commas": lambda t: restyled(t, ",", ".", ","),
    "thousands spaces": lambda t: restyled(t, "\u202f", ",", ";"),
    "thousands apostrophes": lambda t: restyled(t, "\u2019", ".", "|"),
    "currency": lambda t: restyled(t, ".", ",", ";", " €"),
    "header as words": lambda t: reheaded(t, lambda h: h.replace("_", " ").upper()),
    "title": lambda t: f"sep=,\nName:,Export; of, today\n,,\n{t}",
    "title with quotes": lambda t: f'"Spring" plan\n{t}',
    "empty rows": lambda t: t.replace("\n", "\n,,\n \n"),
    "trailing separators": lambda t: t.replace("\n", ",\n").replace(",\n", "\n", 1),
    "extra columns": lambda t: joined([["", *row, "a\nb"] for row in rows_of(t)]),
    "column order": lambda t: joined([row[::-1] for row in rows_of(t)]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("change", SAME)
def test_tables_as_people_save_them(scenario, change):
    for name in TABLES:
        scenario.save(name, SAME[change](scenario.text(name)))
        assert scenario.unchanged()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Café Süd"),
        ("cp1251", "Новосибирск центр"),
        ("cp932", "新宿みなみ"),
        ("cp949", "서울역 강남구"),
    ],
)
def test_a_code_page_is_guessed_aloud(scenario, encoding, names):
    scenario.edit("distances.csv", "Café Süd", names)
    scenario.save(
        "sites.csv", scenario.text("sites.csv").replace("Café Süd", names).encode(encoding)
    )
    with pytest.warns(ul.InputWarning, match=f"sites.csv: not UTF-8.*{encoding}.*line 2"):
        assert scenario.read().site_names[0] == names


@pytest.mark.filterwarnings("error")
def test_a_stated_encoding_is_used(scenario):
    scenario.edit("distances.csv", "Café Süd", "Muğla")
    scenario.save(
        "sites.csv", scenario.text("sites.csv").replace("Café Süd", "Muğla").encode("cp1254")
    )
    scenario.edit("scenario.toml", "[sites]", '[sites]\nencoding = "cp1254"')
    assert scenario.read().site_names[0] == "Muğla"
    text = (scenario.folder / "sites.csv").read_text("cp1254")
    for marked in ("utf-8-sig", "utf-16"):
        scenario.save("sites.csv", text.encode(marked))
        assert scenario.read().site_names[0] == "Muğla"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sites.csv", "9500", "", "row 4, column 'leader_cost': an empty cell"),
        ("sites.csv", "9500", "n/a", "row 4, column 'leader_cost': 'n/a' is not a number"),
        ("sites.csv", "9500", "NaN", "row 4, column 'leader_cost': 'NaN'"),
        ("sites.csv", "9500", "9_500", "row 4, column 'leader_cost': '9_500'"),
        ("sites.csv", "9500", "-1", "row 4, column 'leader_cost': '-1' is negative"),
        ("sites.csv", "9500", "1e300", "row 4, column 'leader_cost': '1e300' is out of range"),
        ("sites.csv", "9500", '"95,5"', "row 4.*another decimal mark"),
        ("sites.csv", "9500", "9,500", "row 4: has 9 cells, but the header has 8"),
        ("sites.csv", "9500,", "", "row 4: has 7 cells"),
        ("sites.csv", "9500", '"9500', "row 4: a quotation mark"),
        ("sites.csv", "48.19", "98.19", "row 4, column 'latitude': '98.19' is out of range"),
        ("sites.csv", "North Gate", "Old  Mill", "row 4.*also the name in row 3"),
        ("sites.csv", "yes", "maybe", "row 3, column 'required': 'maybe'"),
        ("sites.csv", "protection_cost", "closing_cost", "columns 6 and 7 are both called"),
        ("customers.csv", "2600.5", "2600.5\nTotal,0,0,16950.5", "row 7.*row of totals"),
        ("customers.csv", "2600.5", "2600.5\nTotal,,,16950.5", "row 7.*row of totals"),
        ("distances.csv", "Hill Top,Old Mill", "Hill Top,North Gate", "differs.*in row 1[12]"),
    ],
)
def test_bad_cells_are_placed(scenario, name, old, new, message):
    scenario.edit(name, old, new)
    with pytest.raises(ul.InputError, match=f"{name}.*{message}"):
        scenario.read()


def test_mixed_encodings_do_not_pass_in_silence(scenario):
    scenario.save("sites.csv", scenario.text("sites.csv").encode().replace(b"Old", b"\xd6ld"))
    with pytest.warns(ul.InputWarning) as doubts, suppress(ul.InputError):
        scenario.read()
    assert "sites.csv: not UTF-8" in str(doubts[0].message)
    scenario.edit("scenario.toml", "[sites]", '[sites]\nencoding = "utf-8"')
    with pytest.raises(ul.InputError, match=r"cannot be read in the encoding 'utf-8'.*0xd6"):
        scenario.read()


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("x,y,demand\n0,0,1.234", None, 1.234),
        ("x;y;demand\n0,5;0;1.234", None, 1234),
        ("x;y;demand\n0.5;0;1.234", None, 1.234),
        ("x;y;demand\n0,5;0;1,234", None, 1.234),
        ("x;y;demand\n0;0;0,234", None, 0.234),
        ("x;y;demand\n0;0;1.234.567", None, 1234567),
        ("x;y;demand\n0;0;1.234", ",", 1234),
        ('x,y,demand\n0,0,"1,234"', ".", 1234),
        ("x;y;demand\n0;0;1.234", None, None),
        ("x\ty\tdemand\n0\t0\t1,234", None, None),
        ('x,y,demand\n0,0,"1,234"', None, None),
        ("x;y;demand\n0,5;0.5;1.234", None, None),
        ("name;x;y;demand\n1.5;0;0;1.234", None, None),
    ],
)
def test_the_decimal_mark_comes_from_evidence(tmp_path, text, decimal, expected):
    (tmp_path / "c.csv").write_text(text)
    sites = {"x": [0], "y": [0], "leader_cost": [0], "follower_cost": [0], "closing_cost": [0]}
    arguments = {"customers": tmp_path / "c.csv", "customer_columns": {"decimal": decimal}}
    if expected is None:
        with pytest.raises(ul.InputError, match=r"row 2, column 'demand'.*may mean"):
            ul.Instance.from_tables(sites, **arguments)
    else:
        assert ul.Instance.from_tables(sites, **arguments).leader_profit[0, 0] == expected


def test_missing_pairs_are_out_of_reach_and_counted(scenario):
    scenario.edit("distances.csv", "060750479.10,Café Süd,1.7\n", "")
    with pytest.warns(ul.InputWarning, match="no distance for 1 of 20 pairs") as caught:
        instance = scenario.read()
    assert (instance.preferences[0, -1], instance.leader_profit[0, 0]) == (0, 0)
    assert caught[0].filename.endswith("input_fixtures.py")


def test_a_misspelt_optional_column_is_not_dropped_silently(scenario):
    scenario.edit("sites.csv", "required", "requird")
    with pytest.warns(ul.InputWarning, match="'requird' is not used"):
        scenario.read()


def as_matrix(scenario):
    lengths = {(c, s): length for c, s, length in rows_of(scenario.text("distances.csv"))}
    sites, customers = scenario.clean.site_names[::-1], scenario.clean.customer_names[::-1]
    scenario.edit("scenario.toml", 'site = "site"', "")
    return [["", *sites], *([c, *(lengths[c, s] for s in sites)] for c in customers)]


@pytest.mark.parametrize(
    "change",
    [
        list,
        lambda rows: list(zip(*rows, strict=True)),
        lambda rows: [["Distances"], [], *rows],
        lambda rows: [row[::-1] for row in [["from", *rows[0][1:]], *rows[1:]]],
        lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]],
        lambda rows: [["", *row, "a remark"] for row in rows],
        lambda rows: [[at - 1 if at else "", *row] for at, row in enumerate(rows)],
    ],
)
def test_labelled_matrix(scenario, change):
    scenario.save("distances.csv", joined(change(as_matrix(scenario))))
    assert scenario.unchanged()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:-1], "no row for the customer '060750479.10'"),
        (lambda rows: [row[:-1] for row in rows], "no column for the site 'Café Süd'"),
        (lambda rows: [[*row, row[1]] for row in rows], "'Rival Store' appears twice"),
        (lambda rows: [*rows, rows[1]], "row 7.*also the name in row 2"),
        (lambda rows: [["from", "to", "km"], ["a", "b", "1"]], "neither site, customer and"),
    ],
)
def test_bad_matrix(scenario, change, message):
    scenario.save("distances.csv", joined(change(as_matrix(scenario))))
    with pytest.raises(ul.InputError, match=message):
        scenario.read()


@pytest.mark.parametrize(("customers", "sites"), [(2, 3), (3, 2), (3, 3), (1, 1)])
@pytest.mark.parametrize("corner", ["", "id"])
def test_matrix_whose_names_look_like_its_distances(tmp_path, customers, sites, corner):
    lengths = [[(2 * j + i) % 3 for i in range(sites)] for j in range(customers)]
    rows = [[corner, *range(sites)], *([j, *row] for j, row in enumerate(lengths))]
    terms = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1, "demand": 1}
    tables = {"name": range(sites)}, {"name": range(customers)}, tmp_path / "d.csv"
    for layout in (rows, zip(*rows, strict=True))[: 1 if customers == sites else 2]:
        tables[2].write_text(joined(layout))
        instance = ul.Instance.from_tables(*tables, **terms, margin=5, travel_cost=1)
        assert (5 - instance.leader_profit).tolist() == lengths


def workbook(scenario, titles):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    for name, title in zip(TABLES, titles, strict=True):
        page = book.create_sheet(title)
        page.append(["A title"])
        for row in rows_of(scenario.text(name)):
            page.append([None, *(float(c) if c[0].isdigit() else c for c in row)])
            if row[0].startswith("06"):
                page.cell(page.max_row, 2).number_format = "000000000.00"
        scenario.edit("scenario.toml", name, "book.xlsx")
    return book


def test_one_workbook_with_a_sheet_for_each_table(scenario):
    workbook(scenario, "ABC").save(scenario.folder / "book.xlsx")
    assert scenario.unchanged()


def test_rival_sheets_need_a_choice(scenario):
    book = workbook(scenario, "ABC")
    book.copy_worksheet(book["A"])["E3"] = True
    book.save(scenario.folder / "book.xlsx")
    with pytest.raises(ul.InputError, match="any of the sheets 'A', 'A Copy'"):
        scenario.read()
    scenario.edit("scenario.toml", "[sites]", '[sites]\nsheet = "a"')
    assert scenario.unchanged()
    scenario.edit("scenario.toml", '"a"', '"A Copy"')
    with pytest.raises(ul.InputError, match="sheet 'A Copy', row 3, column 'leader_cost': 'True'"):
        scenario.read()
