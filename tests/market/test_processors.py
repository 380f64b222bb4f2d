"""Instances and their files are the same on every machine."""

import math
import pickle
import pickletools
from unittest import mock

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.market import functions
from unfairloc.market.instance import _unpickle
from unfairloc.market.points import Points


def nudged(function, steps):
    def other(*arguments):
        exact = function(*arguments)
        return exact + np.spacing(exact) * (exact.view(np.int64) % (2 * steps + 1) - steps)

    return other


@pytest.mark.parametrize("geographic", [False, True])
def test_distances_do_not_hang_on_last_bits(geographic):
    rng = np.random.default_rng(1)
    customers = rng.uniform(-1, 1, (400, 2)) * (180, 90)
    antipodes = np.c_[customers[:50, 0] % 360 - 180, -customers[:50, 1]]
    points = Points(customers, np.r_[antipodes, customers[:50] / 2], geographic)
    pairs = np.arange(400)[:, None], np.arange(100)
    here, plain = points.distances(*pairs), points.rounded(points.lengths(*pairs))
    others = {name: nudged(getattr(np, name), 1) for name in ("sin", "cos", "arcsin", "hypot")}
    with mock.patch.multiple(np, **others):
        assert np.array_equal(points.distances(*pairs), here)
        assert not np.array_equal(points.rounded(points.lengths(*pairs)), plain)


def test_our_functions_are_the_usual_ones():
    x = np.append(np.random.default_rng(2).random(5000), [0, 1])
    for ours, theirs, arguments in (
        (functions.sin, math.sin, [math.pi * (2 * x - 1)]),
        (functions.cos, math.cos, [math.pi * (x - 0.5)]),
        (functions.arcsin, math.asin, [x]),
        (functions.hypot, math.hypot, [x * 1e20, x[::-1] * 1e20]),
    ):
        expected = np.vectorize(theirs)(*arguments)
        np.testing.assert_array_max_ulp(ours(*arguments), expected, 1)
        assert (ours(*arguments) == expected).mean() > 0.7


def test_a_pickle_holds_no_path_objects(scenario):
    data = pickle.dumps(scenario.clean)
    assert not any("pathlib" in str(word) for _, word, _ in pickletools.genops(data))
    assert pickle.loads(data).sources == scenario.clean.sources != ()
    foreign = _unpickle(scenario.clean.fields(), ["C:\\town.toml", "/town.toml"], ["doubt"])
    assert (len(foreign.sources), foreign.replace().warnings) == (1, ("doubt",))
    assert isinstance(foreign, ul.Instance)
