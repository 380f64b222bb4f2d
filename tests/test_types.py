"""What a type checker tells a user of the library."""

import os
from pathlib import Path

import pytest

import unfairloc as ul
from unfairloc.market import keywords
from unfairloc.market.instance import FIELDS

PROGRAM = """\
import numpy as np

import unfairloc as ul


def value(plan: ul.Sites, family: ul.Family, cost: ul.Numbers) -> float:
    market = ul.generate(family, 5, 1).replace(closing_cost=cost, leader_limit=None)
    return ul.evaluate(market, plan).leader_profit


value(["Mill", "Quay"], "city", np.ones(5))
value(np.ones(5, bool), "towns", {"Mill": 1})
market = ul.Instance.from_tables("a.csv", "b.csv", owner="Owner", owners={"rival": ["Aldi"]})
market.replace(closing_costs=1)  # wrong
market.replace(leader_limit="3")  # wrong
ul.generate("cty", 5, 1)  # wrong
ul.Instance.from_distances([[1]], 1, 1, 1, 1, site_name=["Mill"])  # wrong
ul.Instance.from_tables("a.csv", "b.csv", ties="names")  # wrong
"""


def test_the_typed_fields_are_the_instances():
    assert set(keywords.Fields.__annotations__) == set(FIELDS)


def test_the_typed_terms_are_those_that_tables_take():
    with pytest.raises(ul.InputError, match="the known ones are") as refusal:
        ul.Instance.from_tables({}, {}, **{"?": 1})
    known = str(refusal.value).partition("the known ones are ")[2].split(", ")
    assert set(keywords.TableTerms.__annotations__) == set(known)


def test_mypy_catches_misspelt_fields_and_families(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api", reason="mypy is in the lint group")
    root = Path(ul.__file__).parents[1]
    if root.name != "site-packages":  # where mypy looks by itself
        monkeypatch.setenv("MYPYPATH", str(root))
    monkeypatch.chdir(tmp_path)
    Path("program.py").write_text(PROGRAM)
    said = api.run(["program.py", "--follow-imports=silent", f"--cache-dir={os.devnull}"])[0]
    found = {int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, said
