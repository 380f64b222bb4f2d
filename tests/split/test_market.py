"""Markets with split demand: from weights, from distances, and as samples."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import unfairloc as ul

KM = np.array([[1.0, 4, 7], [5, 2, 6], [8, 3, 1.5], [2, 9, 4]])
DEMAND, SIZES, COSTS = [100, 80, 60, 40], np.array([2.0, 1, 3]), (10, 20, 30)


def profits(market):
    outcome = ul.replay(market, [0, 1], [], [2])
    return pytest.approx((outcome.leader_profit, outcome.follower_profit), rel=1e-12)


def huff(rule, **more):
    return ul.Instance.from_distances(KM, DEMAND, *COSTS, choice=rule, **more)


@pytest.mark.parametrize("sizes", [SIZES, np.full(3, 5.0)], ids=["unequal", "equal"])
@pytest.mark.parametrize("form", ["exponential", "power"])
def test_huffs_rule_gives_the_weights_of_its_formula(form, sizes):
    weights = sizes**0.7 * (np.exp(-0.4 * KM) if form == "exponential" else KM**-0.4) * (KM <= 6)
    margins = {"margin": 3, "follower_margin": 2}
    made = huff(ul.Huff(0.4, 0.7, 0.2, form), attractiveness=sizes, radius=6, **margins)
    spent = DEMAND @ (weights / (0.2 + weights.sum(axis=1, keepdims=True)))
    assert profits(made) == (3 * spent[:2].sum() - 20, 2 * spent[2] - 20)
    for matrix in (weights, sparse.csc_array(weights), sparse.coo_matrix(weights)):
        given = ul.Instance.from_attraction(matrix, DEMAND, *COSTS, outside=0.2, **margins)
        assert profits(given) == profits(made).expected and given.split_demand and not given.choice


def test_a_lone_site_takes_all_however_small_its_weight():
    market = ul.Instance.from_attraction([[1e308, 1e308, 1e-300]], 10, 0, None, None)
    assert [ul.evaluate(market, plan).leader_profit for plan in ([2], [0, 1], [])] == [10, 10, 0]


def test_copies_and_pickles_are_the_same_game():
    rule = ul.Huff(0.4, outside=0.1)
    markets = huff(rule, attractiveness=SIZES), ul.Instance.from_attraction(1 / KM, DEMAND, *COSTS)
    for market in markets:
        copies = pickle.loads(pickle.dumps(market)), market.replace(name="copy"), market.fix()
        for copy in (*copies, market.replace(leader_limit=1).replace(leader_limit=None)):
            assert copy.fingerprint == market.fingerprint and copy.choice == market.choice
            assert profits(copy) == profits(market).expected


def test_any_change_of_the_rule_is_another_game():
    rules = None, ul.Huff(1), ul.Huff(2), ul.Huff(1, outside=1), ul.Huff(1, form="power")
    markets = [*map(huff, rules), huff(ul.Huff(1), attractiveness=SIZES)]
    markets += [ul.Instance.from_attraction(w, DEMAND, *COSTS) for w in (KM, KM + 1)]
    assert len({market.fingerprint for market in markets}) == len(markets)


def test_a_sample_spends_as_the_formula_does():
    market = huff(ul.Huff(0.4, outside=0.1), attractiveness=SIZES, margin=3, follower_margin=2)
    sample = market.sampled(4000, seed=1)
    assert not sample.split_demand and sample.digest == market.sampled(4000, seed=1).digest
    assert profits(sample).expected == pytest.approx(profits(market).expected, rel=0.02)
    assert ul.estimating_subsets(market.sampled(2)).shape == (8, 3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ul.Huff(-1), "decay: expected a number from 0 up"),
        (lambda: ul.Huff(1, outside=float("nan")), "outside: "),
        (lambda: ul.Huff(1, form="gravity"), "form"),
        (lambda: huff("huff"), "choice: expected a Huff"),
        (lambda: huff(ul.Huff(1), travel_cost=0.1), "travel_cost: .* radius"),
        (lambda: huff(ul.Huff(200)), r"distances\[0, 1\]: .* too small .* outside option"),
        (lambda: huff(ul.Huff(1, 900), attractiveness=SIZES), r"distances\[0, 2\]: .* too large"),
        (
            lambda: ul.Instance.from_distances(
                [[1, 0]], 1, 1, 1, 1, choice=ul.Huff(2, form="power")
            ),
            r"distances\[0, 1\]: at 0.* infinite weight",
        ),
        (lambda: ul.Instance.from_attraction([[1, -1]], 1, 1, 1, 1), r"attraction\[0, 1\]: -1"),
        (lambda: ul.Instance.from_attraction([[np.nan]], 1, 1, 1, 1), r"attraction\[0, 0\]"),
        (lambda: ul.Instance.from_attraction([[1]], 1, 1, 1, 1, outside=np.inf), "outside"),
        (lambda: ul.Instance.from_attraction(KM.T, DEMAND, [1, 2, 3], 1, 1), "transpose"),
        (lambda: huff(ul.Huff(1)).preferences, "split their spending.*sampled"),
        (lambda: huff(None).sampled(), "orders of preference already"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(ul.InputError, match=message):
        make()
