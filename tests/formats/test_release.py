"""What release 0.1 answered and saved, as ``release/record.py`` recorded it.

The ``rival`` files were saved by release 0.2, for the markets that ``stores`` makes.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import release_cases as cases
import unfairloc as ul
from unfairloc import _core
from unfairloc.market import points

pytestmark = pytest.mark.filterwarnings("ignore::unfairloc.InputWarning")

RECORDED = Path(__file__).parent / "release"
KINDS = ("result", "checkpoint")


def recorded(name):
    return json.loads((RECORDED / name).read_text())


@pytest.mark.parametrize("few_pairs", [0, 10**6], ids=["indexed", "measured"])
@pytest.mark.parametrize("name", cases.MARKETS)
def test_markets_are_what_they_were(name, few_pairs, monkeypatch):
    monkeypatch.setattr(points, "_FEW_PAIRS", few_pairs)
    instance, expected = cases.MARKETS[name](), recorded("markets.json")[name]
    outcomes = expected.pop("outcomes")
    assert cases.facts(instance) == expected
    for facts in outcomes:
        plan, closed, opened = facts["moves"]
        protected = facts["protected"]
        play = _core.replay(instance.market, plan, protected, closed, opened, True)
        assert cases.facts_of_outcome(ul.Outcome(instance, play)) == facts
        found = ul.evaluate(instance, plan, protected=protected)
        assert [found.leader_profit, found.follower_profit] == facts["profits"]


def test_saved_results_open_whole():
    instance, saved = cases.RUNS["globe"](), recorded("globe.result.json")
    result = ul.read_result(RECORDED / "globe.result.json", instance)
    assert (result.status, result.upper_bound) == (saved["status"], saved["upper_bound"])
    assert result.outcome.leader_profit == saved["leader_profit"]
    assert len(result.history) == len(saved["history"])
    assert ul.verify(instance, result)


@pytest.mark.parametrize("name", ["last-bits", "never", "cents"])
def test_results_that_were_rounded_otherwise_open_without_their_proof(name):
    instance, saved = cases.RUNS[name](), recorded(f"{name}.result.json")
    with pytest.warns(ul.InputWarning, match="release 0.1"):
        result = ul.read_result(RECORDED / f"{name}.result.json", instance)
    assert (result.status, result.upper_bound) == ("evaluated", np.inf)
    assert saved["status"] in result.trusted[-1] and len(result.history) == len(saved["history"])
    assert result.outcome == ul.evaluate(instance, saved["plan"])
    assert result.outcome.leader_profit == pytest.approx(saved["leader_profit"], abs=1e-3)
    assert ul.verify(instance, RECORDED / f"{name}.result.json")


@pytest.mark.parametrize("name", ["globe", "last-bits", "never"])
def test_saved_checkpoints_open(name, tmp_path):
    checkpoint = shutil.copy(RECORDED / f"{name}.checkpoint.json", tmp_path)
    result = ul.solve(cases.RUNS[name](), checkpoint=checkpoint, progress=lambda _: True)
    saved = recorded(f"{name}.result.json")
    # The release let the cost that stands for "never" round its money to thousandths.
    rounding = 1e-3 if name == "never" else 0
    profit = pytest.approx(saved["leader_profit"], rel=1e-12, abs=rounding)
    assert result.outcome.leader_profit == profit


@pytest.mark.parametrize("name", ["globe", "last-bits", "never"])
def test_a_market_that_differs_is_refused_or_solved_afresh(name, tmp_path):
    instance, saved = cases.RUNS[name](), recorded(f"{name}.result.json")
    paths = [shutil.copy(RECORDED / f"{name}.{kind}.json", tmp_path) for kind in KINDS]
    used = np.isin(instance.site_names, saved["plan"])
    dearer = instance.replace(leader_cost=instance.leader_cost + used)
    with pytest.raises(ul.InputError, match="another instance"):
        ul.read_result(paths[0], dearer)
    with pytest.raises(ul.InputError, match="another instance"):
        ul.solve(dearer, checkpoint=paths[1])
    unnoticed = instance.replace(leader_cost=instance.leader_cost * used)  # by the saved moves
    assert ul.read_result(paths[0], unnoticed).status == "evaluated"
    resumed = ul.solve(unnoticed, checkpoint=paths[1])
    assert resumed.outcome.leader_profit == ul.solve(unnoticed).outcome.leader_profit


def stores(**limits):
    rival = ["s1", "s4", "s9"]
    return cases.globe(rival=rival, **limits).replace(rival=rival)


def test_files_of_a_market_with_rival_stores_open_whole(tmp_path):
    saved = recorded("rival.result.json")
    result = ul.read_result(RECORDED / "rival.result.json", stores())
    assert (result.status, result.outcome.leader_profit) == ("optimal", saved["leader_profit"])
    checkpoint = shutil.copy(RECORDED / "rival.checkpoint.json", tmp_path)
    resumed = ul.solve(stores(), checkpoint=checkpoint)
    assert resumed.upper_bound == saved["upper_bound"] and "bounds" in resumed.trusted[0]


def test_files_that_counted_rival_stores_against_the_limit_keep_only_their_plan(tmp_path):
    market, path = stores(follower_limit=1), RECORDED / "rival-limit.result.json"
    saved, truth = recorded(path.name), ul.solve(market).outcome.leader_profit
    with pytest.warns(ul.InputWarning, match="against follower_limit"):
        result = ul.read_result(path, market)
    assert result.status == "evaluated" and result.outcome == ul.evaluate(market, saved["plan"])
    assert result.outcome.leader_profit <= truth < saved["leader_profit"]
    assert ul.verify(market, path).verdict == "mismatch"
    checkpoint = shutil.copy(RECORDED / "rival-limit.checkpoint.json", tmp_path)
    assert ul.solve(market, checkpoint=checkpoint).outcome.leader_profit == truth
    with pytest.raises(ul.InputError, match="another instance"):
        ul.read_result(path, stores(follower_limit=2))
