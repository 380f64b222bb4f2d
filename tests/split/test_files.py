"""Split demand in scenarios and in instance files."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

import split_cases
import unfairloc as ul

SAMPLES = Path(__file__).parents[1] / "formats" / "v3"
RULE = {"decay": 0.3, "exponent": 0.5, "outside": 0.1}


def huff(**changes):
    terms = {"attractiveness": [4, 4], "radius": 5, "choice": ul.Huff(**RULE)} | changes
    return ul.Instance.from_distances([[1, 3], [6, 2]], [60, 30], 5, 8, 9, margin=2, **terms)


def weights():
    return ul.Instance.from_attraction([[3, 1e-200], [0, 2]], [60, 30], 5, 8, 9, outside=[1, 0])


@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_a_saved_market_is_the_same(suffix, tmp_path):
    rng, path = random.Random(suffix), tmp_path / f"market{suffix}"
    markets = [huff(), huff(choice=ul.Huff(2, form="power"), follower_margin=1 / 3), weights()]
    for market in [
        *markets,
        *(split_cases.build(split_cases.small_market(rng)) for _ in range(40)),
    ]:
        ul.write(market, path)
        found = ul.read(path)
        assert (found.fingerprint, found.choice) == (market.fingerprint, market.choice)
        assert found.demand.tolist() == market.demand.tolist()
        path.unlink()


@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("build", [huff, weights])
def test_the_samples_open(build, suffix):
    found = ul.read(SAMPLES / f"{build.__name__}{suffix}")
    assert found.fingerprint == build().fingerprint


def test_no_other_version_or_export_holds_it(tmp_path):
    for name, version in (("a.json", 1), ("a.npz", 2), ("a.mps", None)):
        with pytest.raises(ul.InputError, match="split"):
            ul.write(huff(), tmp_path / name, version=version)
    with pytest.raises(ul.InputError, match="3 is for split demand"):
        ul.write(huff(choice=None), tmp_path / "a.json", version=3)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["huff", "weights"])
def test_a_damaged_file_is_refused_or_still_split(name, tmp_path):
    document = json.loads((SAMPLES / f"{name}.json").read_text())
    for at, key in enumerate(document):
        for step, junk in enumerate((None, -1, "x", [], [[1]], [1e308] * 3, 10**9)):
            (path := tmp_path / f"{at}-{step}.json").write_text(json.dumps(document | {key: junk}))
            try:
                assert ul.read(path).split_demand
            except ul.InputError as error:
                assert path.name in str(error)


def test_a_scenario_gives_what_the_formula_does(planner):
    planner.sites["size"], planner.keys["sites"]["attractiveness"] = [1, 2, 3, 4, 5, 6], "size"
    planner.route().keys["choice"] = RULE
    planner.refused("travel_cost: under Huff's rule")
    planner.keys["profit"] = {"margin": 9}
    planner.distances["distance"] = planner.distances.distance.round(-1)  # ties draw no warning
    market = planner.read()
    pull = (
        np.exp(-0.3 * planner.distances.distance.to_numpy().reshape(-1, 6)) * np.arange(1, 7) ** 0.5
    )
    sold = 9 * planner.customers.demand @ (pull[:, 1] / (0.1 + pull[:, 1] + pull[:, 4]))
    assert ul.replay(market, [1], [], [4]).leader_profit == pytest.approx(
        sold - market.leader_cost[1]
    )
    frames = planner.sites, planner.customers, planner.distances
    joined = ul.Instance.from_tables(
        *frames, attractiveness="size", margin=9, choice=ul.Huff(**RULE)
    )
    assert joined.fingerprint == market.fingerprint
    for keys, cause in (
        ({"outside": 1}, "decay is missing"),
        ({"decay": -1}, r"\[choice\]: decay"),
    ):
        planner.keys["choice"] = keys
        planner.refused(cause)


def test_describe_says_how_the_demand_is_split():
    found = ul.describe(weights().replace(existing=[0], rival=[1]))
    assert found.lines["Shares today"].endswith("get 50% of the demand, and the rival's 33.3%")
    assert (found.demand, found.pairs_in_reach) == (90, 3)
    assert "exponential decay 0.3, exponent 0.5, outside 0.1" in ul.describe(huff()).lines["Choice"]
