"""One column of owners, and a market in which nothing can be closed."""

import re

import numpy as np
import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc.cli import main

USUAL = ["Us", "RIVAL", "Candidate", "", "ours. ", "Competitor"]
BRANDS = ["Fresh", "Aldi", "plot", "", "fresh", "Lidl"]


def stores(instance):
    return instance.existing, instance.rival


@pytest.mark.parametrize(
    ("cells", "owners"),
    [
        (USUAL, None),
        (BRANDS, {"existing": "Fresh", "rival": ["Aldi", "Lidl"], "candidate": "Plot"}),
        (BRANDS, {"existing": "Fresh", "rival": "*", "candidate": "plot"}),
        (BRANDS, {"existing": "Fresh", "rival": ["Aldi", "Lidl"], "candidate": "*"}),
        ([1, 2, 0, 0, 1, 2], {"existing": 1, "rival": 2, "candidate": 0}),
    ],
)
def test_a_column_of_owners_gives_the_market_that_two_columns_do(planner, cells, owners):
    planner.sites["leader_cost"] = [None, None, 5000, 6000, 100, None]
    frames, terms = (planner.sites, planner.customers), planner.keys["profit"]
    right = ul.Instance.from_tables(*frames, existing=[0, 4], rival=[1, 5], **terms)
    planner.sites["Who"] = cells
    joined = ul.Instance.from_tables(*frames, owner="Who", owners=owners, **terms)
    planner.keys["sites"]["owner"] = "who"
    planner.keys["sites"] |= {f"owners.{kind}": value for kind, value in (owners or {}).items()}
    for found in (planner.read(), joined):
        assert (found.fingerprint, stores(found)) == (right.fingerprint, ((0, 4), (1, 5)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "row 2, column 'Owner': 'Fresh' is no known owner.*owners ="),
        ({"owners.existing": "Fresh", "owners.rival": "fresh"}, "both existing and rival"),
        ({"owners.rivals": "Aldi"}, "did you mean 'rival'"),
        ({"owners": "Fresh"}, "expected a table"),
        ({"owners.rival": [1.5]}, "expected a cell's text"),
        ({"owner": "Brand"}, "no column 'Brand'"),
        ({"owners.rival": "*", "existing": ["Mill"]}, "row 2: is marked existing.*under rival"),
    ],
)
def test_unclear_owners_are_refused(planner, keys, message):
    planner.sites["Owner"] = BRANDS
    planner.keys["sites"] |= {"owner": "Owner"} | keys
    planner.refused(message)


def test_owners_that_are_not_put_to_use_are_pointed_out(planner):
    planner.sites["Owner"] = USUAL
    assert stores(planner.read("'Owner' is not used; if it holds owner")) == ((), ())
    planner.keys["sites"]["owners.rival"] = "Lidl"
    planner.refused("needs the key owner")
    planner.keys["sites"]["owner"] = "Owner"
    planner.read("no site has the owner 'lidl'")


@pytest.mark.parametrize("heading", ["Owner", "Status", "Store type", "Existing"])
def test_init_proposes_the_column(planner, heading):
    def init(cells):
        planner.sites[heading] = cells
        planner.scenario()
        files = [str(planner.folder / name) for name in ("sites.csv", "customers.csv", "new.toml")]
        assert (
            not CliRunner().invoke(main, ["init", *files[:2], "--force", "-o", files[2]]).exit_code
        )
        return planner.folder / "new.toml"

    assert stores(ul.read(init(USUAL))) == ((0, 4), (1, 5))
    text = init(BRANDS).read_text()
    assert not re.search("(?m)^owner", text)
    assert ("CHECK: it has 'Fresh', 'Aldi'" in text) == (heading == "Owner")


def test_without_a_closing_cost_nothing_can_be_closed(planner):
    planner.sites = planner.sites.rename(columns={"closing_cost": "Opening cost"})
    planner.sites["closest town"] = "Ash"
    for market in (planner.read(), ul.Instance.from_tables(planner.sites, planner.customers)):
        assert np.isinf(market.closing_cost).all()
        assert "nothing can be closed" in str(ul.describe(market))


@pytest.mark.parametrize(
    "heading",
    ["closng_cost", "clsoing cots", "Closure cost (EUR)", "cost_of_closing", "Closing", "shut_fee"],
)
def test_a_closing_cost_under_another_heading_is_not_left_out(planner, heading):
    planner.sites = planner.sites.rename(columns={"closing_cost": heading})
    planner.refused(f"but has '{re.escape(heading)}'.*closing_cost = inf")
    frames = planner.sites, planner.customers
    assert np.isinf(ul.Instance.from_tables(*frames, closing_cost=None).closing_cost).all()
