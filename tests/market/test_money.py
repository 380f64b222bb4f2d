import random
from decimal import Decimal
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import unfairloc as ul
from unfairloc import _core


def with_costs(costs, **fields):
    return ul.Instance([], [], [], costs, None, None, **{"required": range(len(costs))} | fields)


def units(instance):
    return instance.market.leader_cost.tolist()


@pytest.mark.parametrize(
    ("costs", "resolution", "expected"),
    [
        ([0.1 + 0.2, 0.3], 0.1, [3, 3]),
        ([0.1 + 0.2], 0.1, [3]),
        ([1.1 * 3, Decimal("3.30"), Fraction(33, 10), np.float32(3.3)], 0.1, [33] * 4),
        (np.float16([0.1, 2.5]), 0.1, [1, 25]),
        ([1200, 300], 100, [12, 3]),
        ([0, 0], 1, [0, 0]),
        ([2**52 - 1, 1], 1, [2**52 - 1, 1]),
        ([123456789.012345, 1e-6], 1e-6, [123456789012345, 1]),
        ([3 * 10**20, 10**19], 1e19, [30, 1]),
        ([1 / 3, 100], 1e-13, [3333333333333, 10**15]),
        ([1e-30, 1], 1, [0, 1]),
    ],
)
def test_resolution(costs, resolution, expected):
    instance = with_costs(costs)
    assert (instance.resolution, units(instance)) == (resolution, expected)


@pytest.mark.parametrize(
    "costs",
    [[2**52, 1], [1e18, 1], [10**17 + 1], np.array([10**17 + 1]), [10**17 + 1, 0.0], [1e25]],
)
def test_whole_currency_is_never_rounded_away(costs):
    with pytest.raises(ul.InputError, match="too large to add"):
        with_costs(costs)


def test_decimals_are_taken_as_written():
    rng = random.Random(1)
    for _ in range(500):
        exponent, digits = rng.randint(-12, 8), rng.randint(1, 14)
        whole = [1, *(rng.randrange(10**digits) for _ in range(4))]
        written = [float(f"{number}e{exponent}") for number in whole]
        instance = with_costs(written)
        assert (units(instance), instance.leader_cost.tolist()) == (whole, written)
        assert [instance.scale.units(instance.scale.amount(number)) for number in whole] == whole


def test_float_noise_breaks_no_tie_even_beside_endless_decimals():
    rng = random.Random(2)
    for _ in range(500):
        a, b = Decimal(rng.randint(1, 9999)) / 10, Decimal(rng.randint(1, 999)) / 100
        noisy, exact, *_ = units(with_costs([float(a) * float(b), a * b, rng.random()]))
        assert noisy == exact


def test_float32_is_its_shortest_decimal():
    rng = np.random.default_rng(3)
    values = (rng.random(2000) * 10.0 ** rng.integers(-1, 4, 2000)).astype(np.float32)
    values = values[values > 0.1]
    assert with_costs(values).leader_cost.tolist() == [float(str(value)) for value in values]


def test_rounding_takes_the_finest_unit_and_is_done_once():
    rng = np.random.default_rng(4)
    for power in range(-6, 13):
        costs = rng.random(50) * 10.0**power
        instance = with_costs(costs)
        assert _core.MAX_TOTAL / 10 < sum(units(instance)) <= _core.MAX_TOTAL
        assert np.abs(instance.leader_cost - costs).max() <= 0.6 * instance.resolution
        assert instance.replace().fingerprint == instance.fingerprint


@pytest.mark.parametrize("power", range(-4, 10))
def test_scaling_all_money_leaves_the_core_the_same_numbers(power):
    plain = ul.generate("city", 6, 1).replace(leader_budget=4321)
    fields = ("leader_profit", "follower_profit", "leader_cost", "follower_cost", "closing_cost")
    scaled = plain.replace(
        **{field: getattr(plain, field) * 10.0**power for field in (*fields, "leader_budget")}
    )
    for field in ("flat_leader_profit", "closing_cost", "leader_budget"):
        assert np.array_equal(getattr(scaled.market, field), getattr(plain.market, field))


@pytest.mark.parametrize(
    ("budget", "expected"),
    [
        (0.3, 3),
        (0.7 - 0.4, 3),
        (0.39, 3),
        (np.float32(0.7), 7),
        (Decimal("0.29999999999999999999"), 2),
        (Fraction(1, 3), 3),
        *((huge, _core.UNAVAILABLE) for huge in (None, inf, 1e300, 10**400, 10**20 + 1)),
    ],
)
def test_budget_is_rounded_down(budget, expected):
    instance = with_costs([0.1, 0.2], leader_budget=budget, required=())
    assert instance.market.leader_budget == instance.replace().market.leader_budget == expected
