"""What release 0.1 answered, offered and saved, as ``release/record.py`` recorded it."""

import gzip
import json
import pickle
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


def test_every_name_and_argument_is_still_there():
    now = cases.interface()
    for name, parameters in recorded("interface.json").items():
        assert name in now
        positional = [p for p in parameters if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(positional)] == positional, name
        assert all(p in now[name] for p in parameters), name
        added = [p for p in now[name] if p not in parameters and not p[1].startswith("VAR")]
        assert not parameters or all(default is not None for *_, default in added), name


def test_every_command_and_flag_is_still_there():
    now = cases.flags()
    for name, command in recorded("commands.json").items():
        assert now[name]["arguments"][: len(command["arguments"])] == command["arguments"], name
        assert set(command["options"]) <= set(now[name]["options"]), name


def test_pickles_of_every_public_type_load_whole():
    pickles = pickle.loads(gzip.decompress((RECORDED / "pickles.gz").read_bytes()))
    old = {name: pickle.loads(data) for name, data in pickles.items()}
    names = {name.split(".")[1] for name in recorded("interface.json")}
    assert set(old) == {name for name in names if isinstance(getattr(ul, name), type)}
    for name, value in old.items():
        assert type(value) is getattr(ul, name)
        assert str(pickle.loads(pickle.dumps(value))) == str(value)
    instance, result = ul.generate("city", 4, 1), old["Result"]
    assert old["Instance"].fingerprint == instance.fingerprint
    assert old["Instance"].sources[0].name == "town.json"
    assert (result.regions, result.trusted, old["Progress"].regions) == ((), (), 1)
    assert result.outcome.leader_profit == ul.solve(instance).outcome.leader_profit
    assert np.array_equal(old["Assignment"].server, result.outcome.assignment.server)
    assert old["Bound"].value == ul.upper_bound(instance).value
    assert ul.verify(instance, result)


@pytest.mark.parametrize("name", ["globe", "last-bits", "never"])
def test_saved_results_open_whole(name):
    instance, saved = cases.RUNS[name](), recorded(f"{name}.result.json")
    assert (saved["fingerprint"] == instance.fingerprint) == (name == "globe")
    result = ul.read_result(RECORDED / f"{name}.result.json", instance)
    assert (result.status, result.upper_bound) == (saved["status"], saved["upper_bound"])
    assert result.outcome.leader_profit == saved["leader_profit"]
    assert len(result.history) == len(saved["history"])
    assert ul.verify(instance, result)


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
def test_a_market_that_really_differs_is_refused(name, monkeypatch):
    monkeypatch.setattr("unfairloc.market.twins._MOST_GUESSES", 12)
    instance, profits = cases.RUNS[name](), cases.RUNS[name]().leader_profit.copy()
    profits[np.argmax(profits.max(axis=1))] *= 1.01
    dearer = instance.follower_cost + (np.arange(instance.num_sites) == 7)
    for other in (instance.replace(follower_cost=dearer), instance.replace(leader_profit=profits)):
        with pytest.raises(ul.InputError, match="another instance"):
            ul.read_result(RECORDED / f"{name}.result.json", other)


def test_a_result_whose_cents_vanished_is_called_wrong():
    instance = cases.RUNS["cents"]()
    assert recorded("cents.result.json")["leader_profit"] == 0
    assert ul.solve(instance).outcome.leader_profit == 30
    with pytest.raises(ul.InputError, match=r"is wrong.*0\.4 in leader_profit counts as 0"):
        ul.read_result(RECORDED / "cents.result.json", instance)
