from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from unfairloc.errors import InputError
from unfairloc.market.orders import preference_orders


def agrees(distances):
    return np.array_equal(preference_orders(distances), np.argsort(distances, kind="stable"))


@settings(max_examples=150)
@given(st.data())
def test_any_dtype_matches_stable_argsort(data):
    kinds = arrays.integer_dtypes() | arrays.unsigned_integer_dtypes() | arrays.floating_dtypes()
    dtype = data.draw(kinds | arrays.boolean_dtypes())
    shape = data.draw(st.tuples(st.integers(0, 2), st.integers(0, 70)))
    distances = data.draw(arrays.arrays(dtype, shape, elements={"allow_nan": False}))
    assert agrees(distances)
    assert agrees(distances[::-1, ::2])


SPREADS = {
    "uniform": lambda rng, shape: rng.random(shape),
    "ties": lambda rng, shape: rng.choice([-0.0, 0.0, 1.0, np.inf, -np.inf], shape),
    "only infinite": lambda rng, shape: rng.choice([np.inf, -np.inf], shape),
    "every magnitude": lambda rng, shape: (
        rng.normal(size=shape) * 10 ** rng.uniform(-320, 307, shape)
    ),
    "widest": lambda rng, shape: rng.uniform(-1, 1, shape) * np.finfo(float).max,
    "denormal": lambda rng, shape: rng.integers(0, 50, shape) * 5e-324,
    "outlier": lambda rng, shape: np.where(rng.random(shape) < 0.1, 1e30, rng.random(shape)),
    "large signed": lambda rng, shape: rng.integers(2**63 - 300, 2**63 - 1, shape),
    "large unsigned": lambda rng, shape: rng.integers(2**64 - 300, 2**64, shape, np.uint64),
    "long double": lambda rng, shape: rng.integers(2**62, 2**62 + 99, shape).astype(np.longdouble),
}


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("sites", [1, 24, 25, 129, 1000])
def test_awkward_spreads(spread, sites):
    assert agrees(SPREADS[spread](np.random.default_rng(sites), (5, sites)))


def test_matrix_large_enough_for_threads():
    distances = np.random.default_rng(0).random((3000, 100))
    assert agrees(distances)
    distances[2900, 7] = np.nan
    with pytest.raises(InputError, match=r"distances\[2900, 7\] is NaN"):
        preference_orders(distances)


@pytest.mark.parametrize(
    "row",
    [
        [np.inf, 2**53 + 1, 2**53],
        [2**63 + 1, 2**63, -1],
        [10**400 + 1, 10**400, 0.5],
        [Decimal("0.30000000000000000001"), Fraction(3, 10), 0],
    ],
)
def test_python_numbers_keep_their_order(row):
    assert preference_orders([row]).tolist() == [[2, 1, 0]]


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ([1, 2], "customers x sites"),
        ([[1, 2], [3]], "differ in length"),
        ([["a", "b"]], "real numbers"),
        ([[1j]], "real numbers"),
        ([[1, None]], r"\[0, 1\] is None"),
        ([[1, Decimal("NaN")]], r"\[0, 1\]"),
        (np.array([[1, np.nan]], np.longdouble), r"\[0, 1\]"),
        (np.ma.masked_equal([[1, 2]], 2), "masked"),
    ],
)
def test_bad_input_is_named(distances, message):
    with pytest.raises(InputError, match=message):
        preference_orders(distances)
