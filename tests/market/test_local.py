"""Sparse storage against the plain dense way, with attractiveness and every rule for ties."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import unfairloc as ul
from unfairloc import _core
from unfairloc.market import points
from unfairloc.market.economics import pairs_from_distances
from unfairloc.market.instance import restore
from unfairloc.market.preference import TIES

COSTS = {"leader_cost": 9, "follower_cost": 12, "closing_cost": 15}


def random_case(seed):
    """Places on a line, so that distances are exact and often equal."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 14), rng.integers(1, 25)
    sites, customers = (np.c_[rng.integers(0, 30, k), np.zeros(k)] for k in (m, n))
    fields = COSTS | {
        "site_coordinates": sites,
        "customer_coordinates": customers,
        "site_names": [f"s{k:02}" for k in rng.permutation(m)],
    }
    terms = {"margin": 6, "follower_margin": rng.choice([3, 6, 8]), "travel_cost": rng.choice(3)}
    terms["radius"] = rng.choice([None, 0, 4])
    pull = rng.choice([0.1, 0.3, 1, 3, 7], m) if seed % 2 else None
    rules = {"attractiveness": pull, "ties": TIES[seed % 3]}
    return rng, fields, terms, rules, rng.integers(0, 4, n), np.abs(customers[:, :1] - sites[:, 0])


def plainly(distances, line, demand, fields, terms, rules):
    pull, names = rules["attractiveness"], fields["site_names"]

    def key(j, i):
        if math.isinf(distances[j, i]):
            return math.inf, 0, i if rules["ties"] == "row" else names[i]
        effort = int(distances[j, i]) / Fraction(str(1 if pull is None else pull[i]))
        straight = line[j, i] if rules["ties"] == "straight_line" else 0
        return effort, straight, i if rules["ties"] == "row" else names[i]

    orders = [sorted(range(len(names)), key=lambda i: key(j, i)) for j in range(len(demand))]
    near = distances <= (1e9 if terms["radius"] is None else terms["radius"])
    travel = terms["travel_cost"] * np.where(near, distances, 0)
    margins = terms["margin"], terms["follower_margin"]
    profits = (demand[:, None] * np.maximum(0, margin - travel) * near for margin in margins)
    return ul.Instance(orders, *profits, **fields)


def assert_same_game(instance, plain, rng):
    for field in ("preferences", "leader_profit", "follower_profit", "fingerprint", "digest"):
        assert np.array_equal(getattr(instance, field), getattr(plain, field)), field
    for share in (0.1, 0.3, 0.6):
        plan, rivals = (rng.random(plain.num_sites) < share for _ in range(2))
        closed = plan & (rng.random(plain.num_sites) < 0.3)
        masks = plan, plan & False, closed, rivals & (closed | ~plan)
        moves = [np.flatnonzero(mask).tolist() for mask in masks]
        play, truth = (
            _core.replay(m, *moves, False) for m in (instance.market, plain.whole_market())
        )
        assert play.leader_profit == truth.leader_profit
        assert play.follower_profit == truth.follower_profit
        np.testing.assert_equal(instance.assign(play), _core.assignment(plain.whole_market(), play))


@pytest.mark.parametrize("few_pairs", [0, 10**6], ids=["indexed", "measured"])
def test_coordinates_give_the_dense_game(few_pairs, monkeypatch):
    monkeypatch.setattr(points, "_FEW_PAIRS", few_pairs)
    for seed in range(90):
        rng, fields, terms, rules, demand, line = random_case(seed)
        pairs = pairs_from_distances(None, demand, terms, fields, **rules)
        instance = restore(fields | {"pairs": pairs}, ())
        assert_same_game(instance, plainly(line, line, demand, fields, terms, rules), rng)


@pytest.mark.parametrize("form", ["dense", "coo", "csr", "csc"])
def test_matrices_give_the_dense_game(form):
    for seed in range(36):
        rng, fields, terms, rules, demand, line = random_case(seed)
        given = roads = np.where(
            rng.random(line.shape) < 0.5, rng.integers(0, 7, line.shape), np.inf
        )
        if form != "dense":
            stored = np.nonzero(np.isfinite(roads) | (rng.random(line.shape) < 0.1))
            given = sparse.coo_array((roads[stored], stored), line.shape).asformat(form)
        instance = ul.Instance.from_distances(given, demand, **fields | terms | rules)
        assert_same_game(instance, plainly(roads, line, demand, fields, terms, rules), rng)


def test_copies_and_files_keep_the_geography(tmp_path):
    for seed in range(12):
        rng, fields, terms, rules, demand, line = random_case(seed)
        pairs = pairs_from_distances(None if seed % 4 else line, demand, terms, fields, **rules)
        instance = restore(fields | {"pairs": pairs}, ())
        moved = instance.replace(site_coordinates=fields["site_coordinates"][::-1])
        copies = [moved, instance.fix(), pickle.loads(pickle.dumps(instance))]
        for original, name in ((instance, "a.json"), (moved, "b.json"), (moved, "c.npz")):
            ul.write(original, tmp_path / name, version=2)
            copies.append(ul.read(tmp_path / name))
        for copy in copies:
            assert_same_game(copy, instance, rng)
            assert copy.geography.terms == instance.geography.terms
            assert np.array_equal(copy.geography.distances, instance.geography.distances)
            assert np.array_equal(copy.demand, demand)


def test_a_market_past_the_dense_limit_does_all_but_dense_things(tmp_path):
    n, m = 20_000, 10_000
    roads = sparse.coo_array((np.arange(n) % 3, (np.arange(n), np.arange(n) // 2)), (n, m))
    instance = ul.Instance.from_distances(roads, 10, 1, 50, 1000, margin=3, travel_cost=1)
    ul.write(instance.fix(open=[3]), tmp_path / "large.npz")
    copy = pickle.loads(pickle.dumps(ul.read(tmp_path / "large.npz").replace(required=())))
    assert copy.fingerprint == instance.fingerprint != instance.replace(closing_cost=9).fingerprint
    outcome = ul.evaluate(copy, [0, 7], method="branch")
    assert outcome.assignment.revenue[:2].tolist() == [30, 20]
    assert (outcome.assignment.favourite >= 0).all()
    for field in ("preferences", "leader_profit", "follower_profit"):
        with pytest.raises(ul.InputError, match=f"{field}: too many pairs.*sparse"):
            getattr(instance, field)
    with pytest.raises(ul.InputError, match="sparse"):
        ul.estimating_subsets(instance)


def test_the_limit_counts_stored_pairs(monkeypatch):
    monkeypatch.setattr("unfairloc.values.limits.MAX_PAIRS", 5000)
    assert len(ul.generate("towns", 10, 1).pairs.order) < 5000
    with pytest.raises(ul.InputError, match=r"too many pairs.*in reach.*radius"):
        ul.generate("towns", 100, 1)


def coo(values, rows=(0, 1), columns=(0, 2)):
    return sparse.coo_array((values, (rows, columns)), (2, 3))


def damaged():
    matrix = coo([1.0, 2.0]).tocsr()
    matrix.indptr[1] = 10**6
    return matrix


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"distances": coo([1, -2])}, r"distances\[1, 2\]: -2.0 is not a distance"),
        ({"distances": coo([1, math.nan])}, r"distances\[1, 2\]: nan"),
        ({"distances": coo([1, 2], (0, 0), (1, 1))}, r"\[0, 1\]: is stored both as 1.0 and as 2.0"),
        ({"distances": coo([1j, 2])}, "complex"),
        ({"distances": coo([1, 2]).T, "leader_cost": [1, 2, 3]}, "transposed"),
        ({"distances": damaged()}, "damaged"),
        ({"attractiveness": [1, 0, 2]}, r"attractiveness\[1\]: 0.0 is not a positive"),
        ({"attractiveness": [1, 2]}, "attractiveness.*each of 3 sites"),
        ({"ties": "names"}, "did you mean 'name'"),
        ({"ties": "name"}, "needs names"),
        ({"ties": "straight_line"}, "need coordinates"),
    ],
    ids=range(11),
)
def test_bad_input(changes, message):
    with pytest.raises(ul.InputError, match=message):
        ul.Instance.from_distances(**COSTS | {"distances": coo([1, 2]), "demand": 1} | changes)


def test_a_pair_stored_twice_alike_is_not_summed():
    instance = ul.Instance.from_distances(coo([2, 2], (0, 0), (1, 1)), 1, **COSTS, radius=3)
    assert instance.leader_profit.tolist() == [[0, 1, 0], [0, 0, 0]]
