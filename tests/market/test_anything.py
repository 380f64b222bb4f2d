"""Whatever an argument or key holds, it is either accepted or an InputError."""

import datetime
import json
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.market.economics import PROFIT_KEYS
from unfairloc.market.instance import FIELDS
from unfairloc.market.rules import LIMITS
from unfairloc.reading.fields import TABLE_KEYS

pytestmark = pytest.mark.filterwarnings("error", "ignore::unfairloc.InputWarning")

PLAIN = [None, True, -1, 0, 0.5, 1e308, 5e-324, 10**30 + 1, -(10**400), inf, nan, "", "1", "\0", {}]
ODD = [
    *(object(), b"ab", 1j, {1}, range(10**12), datetime.date(2020, 1, 1), Fraction(1, 3)),
    *(Decimal("sNaN"), Decimal("1e999999"), Decimal("1e-999999"), np.timedelta64(1), np.ma.masked),
    *(np.array(1), np.array(None), np.array("a"), np.zeros(3, "i4,i4"), np.zeros((0, 3))),
    *(np.uint64(2**64 - 1), np.float16(6e4), np.finfo(np.longdouble).max, np.float32(1e-45)),
]


def shapes(values):
    for value in values:
        yield from (value, [value], [value] * 3, [[value] * 3] * 2, [[value] * 2] * 3)


@pytest.mark.parametrize("field", FIELDS)
def test_constructor(market, field):
    for value in shapes(PLAIN + ODD):
        with suppress(ul.InputError):
            instance = market(**{field: value})
            assert instance.replace().fingerprint == instance.fingerprint


@pytest.mark.parametrize("argument", ["distances", "demand", *PROFIT_KEYS])
def test_from_distances(argument):
    arguments = {"distances": np.ones((2, 3)), "demand": 2, "travel_cost": 0.5}
    costs = {"leader_cost": 1, "follower_cost": 1, "closing_cost": 1}
    for value in shapes(PLAIN + ODD):
        with suppress(ul.InputError):
            instance = ul.Instance.from_distances(**arguments | costs | {argument: value})
            assert np.isfinite(instance.leader_profit).all()


@pytest.mark.parametrize("column", ["name", "x", "leader_cost", "required"])
def test_columns(column):
    sites = {"name": list("abc"), "x": [0, 1, 2], "y": [0] * 3, "leader_cost": [1] * 3}
    customers = {"x": [0], "y": [0], "demand": [1]}
    for value in shapes(PLAIN + ODD):
        with suppress(ul.InputError):
            tables = sites | {column: value}, customers
            assert ul.Instance.from_tables(*tables, follower_cost=1, closing_cost=1).num_sites == 3


@pytest.mark.parametrize(
    ("section", "keys"), [*TABLE_KEYS.items(), ("profit", PROFIT_KEYS), ("limits", LIMITS)]
)
def test_scenario_keys(scenario, section, keys):
    lines = scenario.text("scenario.toml").splitlines()
    values = [
        "inf",
        "nan",
        "2020-01-01",
        *map(json.dumps, [True, -1, 1e308, "\0", {}, [], [["a"]]]),
    ]
    for key in keys:
        others = "\n".join(line for line in lines if not line.startswith(f"{key} ="))
        for value in values:
            text = others.replace(f"[{section}]", f"[{section}]\n{key} = {value}")
            scenario.save("scenario.toml", text)
            with suppress(ul.InputError):
                assert scenario.read().num_sites == 4
