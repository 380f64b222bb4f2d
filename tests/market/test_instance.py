import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from math import inf, nan

import numpy as np
import pytest

import cases
import unfairloc as ul

MATRICES = ("preferences", "leader_profit", "follower_profit")


def test_fields_read_back_as_the_game_sees_them(market):
    instance = market(leader_profit=[[5, -3, 1.25], [2, 0, 4]], required=["Quay"])
    assert instance.preferences.tolist() == [[0, 1, 2], [2, 0, 1]]
    assert instance.leader_profit.tolist() == [[5, 0, 1.25], [2, 0, 4]]
    assert instance.follower_cost.tolist() == [2, 2, 2]
    assert instance.closing_cost.tolist() == [3, inf, 1]
    assert instance.protection_cost.tolist() == [inf] * 3
    assert (instance.required, instance.customer_names) == ((1,), ("0", "1"))


def test_is_immutable(market):
    instance = market(site_coordinates=np.zeros((3, 2)))
    for field in (*MATRICES, "leader_cost", "site_coordinates"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(instance, field)[0] = 1
    with pytest.raises(AttributeError, match="replace"):
        instance.leader_limit = 1


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "u8", ">i8", "f2", ">f4", ">f8", "g", "O"])
@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: a[::-1].copy()[::-1],
    ],
)
def test_any_dtype_and_layout_gives_the_same_game(market, dtype, layout):
    plain = market()
    arrays = {f: layout(getattr(plain, f).astype(dtype)) for f in (*MATRICES, "leader_cost")}
    assert market(**arrays).fingerprint == plain.fingerprint


def test_unaligned_arrays_and_subclasses(market):
    plain = market()
    for wrap in (unaligned, np.ma.array, lambda a: a.view(np.matrix) if a.ndim == 2 else a):
        arrays = {f: wrap(getattr(plain, f)) for f in (*MATRICES, "leader_cost")}
        assert market(**arrays).fingerprint == plain.fingerprint


def test_later_changes_by_the_caller_are_not_seen(market):
    plain = market(site_coordinates=np.ones((3, 2)))
    fields = (*MATRICES, "leader_cost", "site_coordinates")
    arrays = {field: getattr(plain, field).copy() for field in fields}
    instance = market(**arrays)
    for array in arrays.values():
        array[:] = 0
    assert all(np.array_equal(getattr(instance, f), getattr(plain, f)) for f in fields)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"preferences": [[0, 1, 1], [2, 0, 1]]}, r"preferences\[0\].*site 1 is listed more"),
        ({"preferences": [[0, 1, 2], [3, 1, 2]]}, r"preferences\[1\].*count from 0"),
        ({"preferences": [[0, 1, 2], [0.5, 1, 2]]}, "0.5 is not a site"),
        ({"preferences": [[0, 1, 2], [2**32, 1, 2]]}, "4294967296 is not a site"),
        ({"preferences": [[0, 1, 2], [0, 1]]}, r"preferences\[1\]: expected 3 entries"),
        ({"preferences": [[0, 2], [1, 0], [2, 1]]}, "preferences.*transposed"),
        ({"leader_profit": np.ones((3, 2))}, "leader_profit.*transposed"),
        ({"leader_profit": 3}, "leader_profit: expected a customers x sites matrix"),
        ({"leader_profit": np.ones((2, 3, 1))}, "leader_profit: expected a customers x sites"),
        ({"leader_profit": [[1, 2, 3], [1, nan, 3]]}, r"leader_profit\[1, 1\]: nan"),
        ({"leader_profit": [[1, 2, 3], [1, inf, 3]]}, r"leader_profit\[1, 1\]: inf is too large"),
        ({"leader_profit": [[1, 2, 3], [1, None, 3]]}, r"leader_profit\[1\]\[1\].*None"),
        ({"leader_profit": [[1, 2, 3], [1, "2", 3]]}, "the text '2'"),
        ({"leader_profit": np.ones((2, 3), complex)}, "complex"),
        ({"leader_profit": np.ma.masked_equal([[1, 2, 3], [4, 5, 6]], 5)}, r"\[1, 1\].*masked"),
        ({"leader_cost": [1, -2, 3]}, r"leader_cost\[1\]: -2.0 is negative"),
        ({"leader_cost": [1, 2, 3, 4]}, "leader_cost.*each of 3 sites"),
        ({"closing_cost": nan}, "closing_cost: nan"),
        ({"closing_cost": 1e300}, "closing_cost: 1e\\+300 is too large"),
        ({"closing_cost": 10**5000}, "closing_cost.*too large"),
        ({"closing_cost": np.timedelta64(1)}, "closing_cost: expected a number"),
        ({"site_names": ["a", "b", "a"]}, r"site_names\[2\]: 'a' is also"),
        ({"site_names": "abc"}, "site_names: expected a list"),
        ({"site_names": ["a", " ", "b"]}, "empty"),
        ({"customer_names": ["a", "\ud800"]}, "not valid text"),
        ({"site_coordinates": np.zeros((2, 3))}, "site_coordinates.*transposed"),
        ({"site_coordinates": [[0, 91]] * 3, "geographic": True}, r"\[0, 1\]: 91.0 is out of"),
        ({"leader_limit": 1.5}, "leader_limit: expected a whole number"),
        ({"follower_limit": -1}, "follower_limit"),
        ({"leader_budget": -1}, "leader_budget"),
        ({"required": ["Quai"]}, "required: unknown site 'Quai'; did you mean 'Quay'"),
        ({"required": [0], "leader_cost": [None, 1, 1]}, "required.*barred from site 'Mill'"),
        ({"required": [0, 1], "leader_limit": 1}, "leader_limit is 1.*'Mill', 'Quay'"),
        ({"required": [1, 2], "leader_budget": 4.5}, "costs 5, over the leader_budget of 4.5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_place_and_cause(market, changes, message):
    with pytest.raises(ul.InputError, match=message):
        market(**changes)


def test_transposed_preferences_are_named_without_cost_vectors():
    with pytest.raises(ul.InputError, match="transposed"):
        ul.Instance([[0, 2], [1, 0], [2, 1]], np.ones((3, 2)), np.ones((3, 2)), 1, 1, 1)


def test_size_is_refused_before_anything_is_copied():
    huge = np.broadcast_to(0, (10**6, 10**6))
    with pytest.raises(ul.InputError, match="too many"):
        ul.Instance(huge, huge, huge, 1, 1, 1)


def test_no_customers_but_not_no_sites():
    assert ul.Instance([], [], [], [1, 2], 1, 1).leader_profit.shape == (0, 2)
    with pytest.raises(ul.InputError, match="no sites"):
        ul.Instance([[]], [[]], [[]], 1, 1, 1)


def test_copies_keep_every_field():
    rng = random.Random(1)
    for _ in range(50):
        instance = cases.build(cases.small_instance(rng, options=True, customers=(0, 4)))
        for other in (
            pickle.loads(pickle.dumps(instance)),
            copy.copy(instance),
            instance.replace(),
        ):
            np.testing.assert_equal(other.fields(), instance.fields())
            assert other.fingerprint == instance.fingerprint


def test_fingerprint_follows_the_game_and_nothing_else(market):
    changes = [
        {},
        {"preferences": [[1, 0, 2], [2, 0, 1]]},
        {"leader_profit": np.ones((2, 3))},
        {"follower_profit": np.ones((2, 3))},
        {"required": [0]},
        *({f"{kind}_cost": 7} for kind in ("leader", "follower", "closing", "protection")),
        *({field: 1} for field in ("leader_limit", "follower_limit", "leader_budget")),
    ]
    assert len({market(**change).fingerprint for change in changes}) == len(changes)
    assert market(name="x", site_names=None, leader_limit=9).fingerprint == market().fingerprint


def test_replace_and_fix(market):
    fixed = market(required=[2]).fix(open=["Mill"], closed=[1])
    assert (fixed.required, fixed.leader_cost.tolist()) == ((0, 2), [1, inf, 3])
    assert market(leader_budget=2.5).replace(leader_cost=0.5).market.leader_budget == 25
    with pytest.raises(ul.InputError, match=r"cannot bar.*'Mill'"):
        fixed.fix(closed=[0])
    with pytest.raises(ul.InputError, match="did you mean 'closing_cost'"):
        fixed.replace(closing_costs=1)


def test_lazy_arrays_agree_across_threads():
    instance = ul.generate("city", 20, 1)
    with ThreadPoolExecutor(4) as pool:
        sums = set(pool.map(lambda _: instance.leader_profit.sum(), range(8)))
    assert sums == {instance.market.flat_leader_profit.sum()}


@pytest.mark.parametrize(
    "sites",
    [
        [2, 0],
        {0, 2},
        range(0, 3, 2),
        ["Café", 0],
        ["Cafe\u0301", "Mill"],
        np.array([2, 0], ">u2"),
        np.array(["Mill", "Café"]),
        [True, False, True],
        np.array([True, False, True]),
    ],
)
def test_ways_to_give_sites(market, sites):
    assert market().select_sites(sites, "plan") == (0, 2)


@pytest.mark.parametrize(
    ("plan", "protected", "message"),
    [
        ([0, 3], (), "plan: unknown site 3"),
        ([0, -1], (), "plan: unknown site -1"),
        ([1, 0, 1], (), "listed twice.*mask must be boolean"),
        ([True, False], (), "mask needs an entry for each of 3 sites"),
        ([0, True], (), "True is neither"),
        ([0.0], (), "0.0 is neither"),
        ("Mill", (), "expected a list"),
        (np.zeros((1, 3), bool), (), "expected a list"),
        ([1], (), "leaves out the required site 'Mill'"),
        ([0, 1, 2], (), "leader_limit is 2"),
        ([0], [1], "protected: the plan does not open site 'Quay'"),
        ([0, 1], [1], "'Quay' cannot be protected"),
        ([0, 2], [0], "with protection costs 5, over the leader_budget of 4"),
    ],
)
def test_illegal_plans(market, plan, protected, message):
    instance = market(required=[0], protection_cost=[1, None, 1], leader_limit=2, leader_budget=4)
    assert instance.check_plan(["Quay", "Mill"], [0]) == ((0, 1), (0,))
    with pytest.raises(ul.InputError, match=message):
        instance.check_plan(plan, protected)


@pytest.mark.parametrize("seed", range(6))
def test_a_change_of_limits_alone_gives_the_instance_that_rebuilding_does(seed):
    base = ul.generate("towns", 6, seed).replace(existing=[0], rival=[1], leader_limit=1)
    base = base.replace(protection_cost=[1e20, *[5] * 5])  # never worth paying
    _ = base.fingerprint, base.digest
    for limits in ({"leader_limit": None}, {"follower_limit": 0}, {"leader_budget": "1k"}):
        quick, rebuilt = base.replace(**limits), base.replace(name=base.name, **limits)
        assert quick.fingerprint == rebuilt.fingerprint != base.fingerprint
        assert repr(quick.fields()) == repr(rebuilt.fields())
        found = [ul.solve(market, threads=1).outcome for market in (quick, rebuilt)]
        assert found[0].leader_profit == found[1].leader_profit
        assert found[0].assignment.revenue.sum() == found[1].assignment.revenue.sum()
    with pytest.raises(ul.InputError, match="leader_limit is 0"):
        base.replace(required=[2]).replace(leader_limit=0)
