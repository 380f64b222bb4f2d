"""The Follower's response against enumeration."""

import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import literal
import unfairloc as ul
from cases import (
    build,
    check_method,
    local_instance,
    random_plan,
    replayed,
    small_instance,
    varied_instance,
)
from unfairloc import _core

CORE = ("auto", "enumerate", "branch")


def every_play(data, plan, protected):
    for closed, opened in literal.responses(data, plan, protected):
        if set(opened).issuperset(data.get("rival", ())):  # it never gives up a free store
            yield (closed, opened, *literal.payoffs(data, plan, closed, opened, protected))


@settings(max_examples=400)
@given(st.randoms(use_true_random=True), st.booleans())
def test_every_method_is_pessimistic(rng, options):
    data = small_instance(rng, options)
    plan, protected = random_plan(rng, data)
    truth = literal.evaluate_by_enumeration(data, plan, protected)
    for method in CORE:
        outcome = ul.evaluate(build(data), plan, protected=protected, method=method)
        assert outcome.exact and replayed(data, outcome) == truth, method


@pytest.mark.parametrize("seed", range(4))
def test_branching_agrees_with_enumeration_where_its_rules_fire(seed):
    rng = random.Random(seed)
    for _ in range(100):
        data = varied_instance(rng, sites=(9, 14), options=rng.random() < 0.4)
        check_method(rng, data, "branch")


@pytest.mark.parametrize("limit", [None, 1, 2, 3, 5])
def test_pruned_enumeration_agrees_with_the_plain_one(limit):
    """In markets small enough for `auto` to enumerate."""
    rng = random.Random(limit or 0)
    for _ in range(120):
        data = varied_instance(rng, sites=(6, 11), options=rng.random() < 0.3)
        check_method(rng, data | {"follower_limit": limit}, "auto")


@settings(max_examples=300)
@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from([1, 2, 3, 1000]))
def test_best_responses_are_the_worst_of_the_optimal_ones(rng, options, limit):
    data = small_instance(rng, options)
    plan, protected = random_plan(rng, data)
    plays = list(every_play(data, plan, protected))
    best = max(play[3] for play in plays)
    optimal = [play for play in plays if play[3] == best]
    found = ul.best_responses(build(data), plan, protected=protected, limit=limit)
    listed = [(o.closed, o.opened, o.leader_profit, o.follower_profit) for o in found]
    assert len(set(listed)) == len(listed) and set(listed) <= set(optimal)
    assert [play[2] for play in listed] == sorted(play[2] for play in optimal)[:limit]
    assert found.truncated == (len(optimal) > limit)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.booleans())
def test_closing_margins(rng, options):
    data = rng.choice([small_instance(rng, options), local_instance(rng, (3, 6), options)])
    plan, protected = random_plan(rng, data)
    market, plays = build(data), list(every_play(data, plan, protected))
    outcome = ul.evaluate(market, plan, protected=protected)
    margins = _core.closing_margins(market.market, outcome.play, np.inf)
    for site, margin in zip(plan, margins, strict=True):
        closing = [play[3] for play in plays if site in play[0]]
        if closing:
            assert market.scale.amount(margin) == outcome.follower_profit - max(closing)
        else:
            assert margin == _core.UNAVAILABLE


@settings(max_examples=200)
@given(st.randoms(use_true_random=True), st.booleans())
def test_survival(rng, options):
    data = small_instance(rng, options)
    plan, protected = random_plan(rng, data)
    market = build(data)
    outcome = ul.evaluate(market, plan, protected=protected)
    for dropped in literal.subsets(set(outcome.closed) - set(market.required)):
        smaller = ul.evaluate(market, set(plan) - set(dropped), protected=protected)
        assert smaller.leader_profit == outcome.leader_profit + literal.outlay(data, dropped, ())


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_no_entry(rng):
    data = small_instance(rng)
    market = build(data)
    outcome = ul.evaluate(market, random_plan(rng, data)[0])
    held = np.flatnonzero(outcome.assignment.owner == 1)
    rank = np.argsort(market.preferences, axis=1)
    for k in set(range(market.num_sites)) - set(outcome.opened):
        exposed = held[rank[held, k] <= rank[held, outcome.assignment.favourite[held]]]
        price = market.follower_cost[k] + (market.closing_cost[k] if k in outcome.standing else 0)
        strict = outcome.assignment.revenue[exposed].any()
        assert market.follower_profit[exposed, k].sum() + strict <= price


@pytest.mark.parametrize("method", CORE)
def test_a_tie_goes_against_the_leader_even_in_decimals(method):
    market = ul.Instance([[1, 0]] * 2, [[5, 0]] * 2, [[0, 0.1], [0, 0.2]], 1, 0.3, None)
    assert ul.evaluate(market, [0], method=method).leader_profit == -1
    assert [outcome.leader_profit for outcome in ul.best_responses(market, [0])] == [-1, 9]


@pytest.mark.parametrize("method", CORE)
def test_the_server_need_not_be_the_favourite(method):
    market = ul.Instance([[0, 1, 2]], [[1, 9, 20]], [[0, 0, 0]], 1, [None, None, 1], None)
    assert ul.evaluate(market, [0, 1], method=method).leader_profit == 7


@pytest.mark.parametrize("sites", [63, 64, 65, 129])
def test_sizes_around_a_machine_word(sites):
    rng = random.Random(sites)
    data = varied_instance(rng, sites=(sites, sites))
    usable = {*rng.sample(range(sites), 4), 0, 62, sites - 2, sites - 1}
    data["follower_cost"] = [3 if i in usable else None for i in range(sites)]
    plan = sorted({1, 62, sites - 1})
    truth = literal.evaluate_by_enumeration(data, plan)
    for method in CORE:
        assert replayed(data, ul.evaluate(build(data), plan, method=method)) == truth


def test_hundreds_of_free_moves_are_not_walked():
    order, nothing = np.tile(np.arange(200), (3, 1)), np.zeros((3, 200))
    for limit in (None, 50):
        market = ul.Instance(order, nothing + 1, nothing, 0, 0, 0, follower_limit=limit)
        assert ul.evaluate(market, range(100, 200)).leader_profit == 0
        assert ul.best_responses(market, range(100, 200), limit=5).truncated


def test_no_customers():
    nothing = np.zeros((0, 1), dtype=int)
    market = ul.Instance(nothing, nothing, nothing, 2, 1, 1)
    for method in CORE:
        assert ul.evaluate(market, [0], method=method).leader_profit == -2


def test_hopeless_enumeration_is_refused():
    with pytest.raises(ul.InputError, match='use "branch"'):
        ul.evaluate(ul.generate("classa", 60, 1), [1], method="enumerate")


@pytest.mark.parametrize(("method", "sites"), [("branch", 50), ("enumerate", 22)])
def test_out_of_time_gives_an_estimate_and_a_valid_bound(method, sites):
    market = ul.generate("mixed", sites, 1)
    hurried, exact = ul.evaluate(market, [3], method=method, time_limit=0), ul.evaluate(market, [3])
    assert not hurried.exact
    assert hurried.follower_profit <= exact.follower_profit <= hurried.follower_bound < np.inf


def test_a_batch_equals_single_calls():
    market = ul.generate("classa", 20, 1)
    masks = np.random.default_rng(0).random((300, 20)) < 0.25
    single = [ul.evaluate(market, mask) for mask in masks]
    lists = [np.flatnonzero(mask).tolist()[::-1] for mask in masks]
    for plans, threads in ((masks, 1), (lists, 3), (([str(i) for i in p] for p in lists), None)):
        batch = ul.evaluate_many(market, plans, threads=threads)
        assert list(batch) == single and batch[-2:] == single[-2:]
        assert batch.leader_profits.tolist() == [outcome.leader_profit for outcome in single]
    assert pickle.loads(pickle.dumps(batch)) == batch
    assert len(ul.evaluate_many(market, [])) == 0


@pytest.mark.parametrize("plan", [[20], [-1], [1, 1], [2**70], [1.0], "0", None])
def test_a_bad_plan_in_a_batch_is_named(plan):
    with pytest.raises(ul.InputError, match=r"plans\[1\]"):
        ul.evaluate_many(ul.generate("classa", 20, 1), [[0], plan])


@pytest.mark.parametrize(
    "argument", [{"method": "brunch"}, {"time_limit": -1}, {"time_limit": np.nan}]
)
def test_bad_settings_are_named(argument):
    with pytest.raises(ul.InputError, match=next(iter(argument))):
        ul.evaluate(ul.generate("classa", 5, 1), [0], **argument)


def test_a_path_too_large_to_hold_is_derived_again():
    """Copies of every customer, with costs to match, leave the game as it was, only larger."""
    base, copies = ul.generate("mixed", 40, 1), 1000
    costs = ("leader_cost", "follower_cost", "closing_cost")
    matrices = ("preferences", "leader_profit", "follower_profit")
    large = ul.Instance(
        *(np.tile(getattr(base, field), (copies, 1)) for field in matrices),
        *(copies * getattr(base, field) for field in costs),
    )
    small = ul.evaluate(base, [3, 7])
    big = ul.Outcome(large, _core.respond(large.whole_market(), [3, 7], [], "branch", np.inf))
    assert small.exact and big.exact
    assert big.follower_profit == copies * small.follower_profit
    assert big.leader_profit == copies * small.leader_profit
