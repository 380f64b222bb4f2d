import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import literal
from cases import build, small_instance
from unfairloc.errors import InputError
from unfairloc.leader.estimating import capture_sets, estimating_subsets

randoms = st.randoms(use_true_random=True)


def by_definition(data):
    """The literal subsets, with barred sites and protection as the docs define them."""
    closing = [
        cost if protection is None else None
        for cost, protection in zip(
            data["closing_cost"],
            data.get("protection_cost") or [None] * len(data["closing_cost"]),
            strict=True,
        )
    ]
    opening = [np.inf if cost is None else cost for cost in data["follower_cost"]]
    return literal.estimating_subsets(data | {"closing_cost": closing, "follower_cost": opening})


def on_a_line(rng, sites, customers):
    """Nested preferences, so that J(i) is large, with profits that rise and fall."""
    data = small_instance(rng, sites=(sites, sites), customers=(customers, customers))
    spots = [rng.random() for _ in range(sites)]
    homes = [rng.random() for _ in range(customers)]
    return data | {
        "preferences": np.argsort(np.abs(np.subtract.outer(homes, spots))).tolist(),
        "follower_cost": [rng.randint(customers // 3, customers) for _ in spots],
    }


@settings(max_examples=200)
@given(randoms, st.booleans())
def test_subsets_follow_the_definition(rng, options):
    data = small_instance(rng, options, sites=(1, 8), customers=(1, 20)) | {"follower_limit": None}
    assert np.array_equal(estimating_subsets(build(data)), by_definition(data))


@pytest.mark.parametrize("sites", [63, 64, 65, 128, 129])
def test_sets_that_span_several_words(sites):
    data = on_a_line(random.Random(sites), sites, 24)
    member = estimating_subsets(build(data))
    assert np.array_equal(member, by_definition(data))
    assert 0.1 < member.mean() < 0.9


def test_blocks_and_threads_agree_with_capture_sets():
    rng = random.Random(0)
    data = on_a_line(rng, 200, 1100)
    instance = build(data)
    member, q = estimating_subsets(instance), np.array(data["follower_profit"])
    cells = [(rng.randrange(1100), rng.randrange(200)) for _ in range(40)]
    for customer, site in cells:
        sets, closing = capture_sets(instance, customer, site), data["closing_cost"][site]
        tests = [(sets.j1, 0)] + [(sets.j2, closing)] * (closing is not None)
        entry = any(
            q[list(taken), k].sum() >= data["follower_cost"][k] + extra
            for captured, extra in tests
            for k, taken in captured.items()
        )
        assert member[customer, site] != entry
    assert len({member[cell] for cell in cells}) == 2


@settings(max_examples=200)
@given(randoms)
def test_capture_sets_follow_the_definition(rng):
    data = small_instance(rng)
    orders = data["preferences"]
    customer, site = rng.randrange(len(orders)), rng.choice(orders[0])
    better = set(orders[customer][: orders[customer].index(site)])

    def liking_best(k, without, among):
        return tuple(j for j in among if next(i for i in orders[j] if i not in without - {k}) == k)

    sets = capture_sets(build(data), customer, site)
    held = liking_best(site, better, range(len(orders)))
    assert (sets.better, sets.held) == (tuple(sorted(better)), held)
    assert sets.j1 == {k: liking_best(k, better, held) for k in better}
    assert sets.j2 == {k: liking_best(k, better | {site}, held) for k in better | {site}}


def pessimistic_responses(data, plan, protected):
    closable = literal.available(data, "closing_cost") & (set(plan) - set(protected))
    value = literal.evaluate_by_enumeration(data, plan, protected)
    for closed in literal.subsets(closable):
        standing = set(plan) - set(closed)
        for opened in literal.subsets(literal.available(data, "follower_cost") - standing):
            if literal.within(len(opened), data.get("follower_limit")) and (
                literal.payoffs(data, plan, closed, opened, protected) == value
            ):
                yield standing, set(opened)


@settings(max_examples=600)
@given(randoms, st.booleans())
def test_lemma_1_and_corollary_1(rng, options):
    data = small_instance(rng, options, sites=(2, 5))
    member = estimating_subsets(build(data))
    plan = [i for i in literal.available(data, "leader_cost") if rng.random() < 0.6]
    protected = [
        i for i in literal.available(data, "protection_cost") & set(plan) if rng.random() < 0.7
    ]
    for standing, opened in pessimistic_responses(data, plan, protected):
        for customer, order in enumerate(data["preferences"]):
            alone = {"preferences": [order], "p": [data["leader_profit"][customer]]}
            if literal.revenue(alone, "p", standing, opened) > 0:
                assert member[customer, next(i for i in order if i in standing)]
                assert member[customer, plan].any()


def test_a_follower_limit_matters_only_where_it_can_bind():
    data = small_instance(random.Random(1), sites=(4, 4)) | {"follower_cost": [0, 0, 0, None]}
    assert estimating_subsets(build(data | {"follower_limit": 2})).all()
    loose = estimating_subsets(build(data | {"follower_limit": 3}))
    assert np.array_equal(loose, by_definition(data))
    assert not loose.all()


def test_no_customers():
    empty = np.zeros((0, 3), dtype=int)
    data = small_instance(random.Random(0), sites=(3, 3))
    data |= {"preferences": empty, "leader_profit": empty, "follower_profit": empty}
    assert estimating_subsets(build(data)).shape == (0, 3)


def test_capture_sets_take_names_and_refuse_unknown_ones():
    data = small_instance(random.Random(0), sites=(2, 2), customers=(2, 2))
    instance = build(data | {"site_names": ["a", "b"], "customer_names": ["x", "y"]})
    assert capture_sets(instance, "y", "b") == capture_sets(instance, np.int64(1), 1)
    for customer, site in [(2, 0), (-1, 0), ("a", 0), (0, "x"), (0, True), (0, 1.0)]:
        with pytest.raises(InputError, match="not the name or index"):
            capture_sets(instance, customer, site)
