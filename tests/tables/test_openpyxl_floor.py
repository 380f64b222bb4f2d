"""Ordinary workbooks on which openpyxl fails before 3.1.3. ``make lowest`` runs the oldest."""

import io
import re
import zipfile

import openpyxl
import pytest

import unfairloc as ul

SCENARIO = """
sites = { file = "sites.xlsx", leader_cost = 1, follower_cost = 1, closing_cost = 1 }
customers = { file = "sites.xlsx", demand = 1 }
profit = { margin = 10 }
"""
TEXT_FILTER = (
    '<autoFilter ref="A1:C3"><filterColumn colId="0"><customFilters>'
    '<customFilter operator="notEqual" val="Quay"/></customFilters></filterColumn></autoFilter>'
)
SHEET_NAME = '<definedName name="Stores" localSheetId="0">Sheet!$A$2:$A$3</definedName>'


@pytest.mark.parametrize(
    ("after", "added"),
    [
        ("</sheetData>", TEXT_FILTER),
        ("</sheets>", f"<definedNames>{SHEET_NAME}</definedNames>"),
    ],
    ids=["a filter on text", "a named range of one sheet"],
)
def test_a_workbook_is_read(tmp_path, after, added):
    book = openpyxl.Workbook()
    for row in (("name", "x", "y"), ("Mill", 0, 0), ("Castle", 3, 4)):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    path = tmp_path / "sites.xlsx"
    with zipfile.ZipFile(saved) as plain, zipfile.ZipFile(path, "w") as edited:
        parts = {name: plain.read(name).decode() for name in plain.namelist()}
        assert sum(part.count(after) for part in parts.values()) == 1
        for name, part in parts.items():
            part = re.sub("<definedNames ?/>", "", part)
            edited.writestr(name, part.replace(after, after + added))
    (scenario := tmp_path / "scenario.toml").write_text(SCENARIO)
    assert ul.read(scenario).site_names == ("Mill", "Castle")
