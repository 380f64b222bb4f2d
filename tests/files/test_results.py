import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import unfairloc as ul
from unfairloc import _core
from unfairloc.files.results import read_result, write_result
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Progress, Region, Result, Statistics, Status, relative_gap
from unfairloc.studies import verification
from unfairloc.studies.verification import verify

SAMPLES = Path(__file__).parents[1] / "formats" / "v1"
FILE = Path("result.json")
MISSING = object()
REGION = {"leader_profit": 0, "upper_bound": 0, "proved": True}


@pytest.fixture
def result(outcome, estimate):
    profit = outcome.leader_profit
    return Result(
        outcome,
        2e6,
        relative_gap(profit, 2e6),
        Status.TIME_LIMIT,
        Statistics(1.5, 10, 20, 30),
        (Progress(0.1, -math.inf, math.inf, "search"), Progress(1.0, profit, 2e6, "proof", 2, 1)),
        {"seed": np.int64(3), "time_limit": None, "method": "solve"},
        estimate,
        (Region((0, 2), 0.0, 0.0, True), Region((1, 3), profit, math.inf, False)),
        ("A checkpoint's bound.",),
    )


def saved(result, **changes):
    write_result(result, FILE)
    FILE.write_text(json.dumps(json.loads(FILE.read_text()) | changes))
    return FILE


def mutations(node):
    """Every copy of the document with one value replaced or removed."""
    yield from (None, True, -1, 1.5, 10**400, 1e300, math.nan, "", "\ud800", [], [[]], {}, MISSING)
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        for value in mutations(node[key]):
            copy = node.copy()
            copy[key] = value
            if value is MISSING:
                del copy[key]
            yield copy


def test_a_result_reads_back_whole(result, town):
    assert read_result(saved(result), town) == result


def test_outcomes_read_back(small_games, hostile, estimate):
    for outcome in [hostile, estimate, *(outcome for _, outcome in small_games[:40])]:
        write_result(outcome, FILE)
        assert FILE.read_text().replace("\n", "").isprintable()
        assert read_result(FILE, outcome.instance) == Result.of(outcome)


def test_only_input_errors_come_from_a_damaged_file(result, town):
    refused = 0
    for document in mutations(json.loads(saved(result).read_text())):
        FILE.write_text("" if document is MISSING else json.dumps(document))
        try:
            read = read_result(FILE, town)
        except ul.InputError as error:
            assert str(error).startswith("result.json")
            refused += 1
        else:
            assert read.outcome == result.outcome and "Made-up town" in str(read)
    assert refused > 500


def test_only_input_errors_come_from_a_damaged_change(town):
    market = town.replace(leader_limit=1)
    result = ul.solve(market, threads=1)
    document = json.loads(saved(replace(result, changes=ul.explain(result))).read_text())
    refused = 0
    for change in mutations(document["changes"][0]):
        FILE.write_text(json.dumps(document | {"changes": [] if change is MISSING else [change]}))
        try:
            assert "Made-up town" in str(read_result(FILE, market))
        except ul.InputError as error:
            refused += str(error).startswith("result.json")
    assert refused > 300


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"leader_profit": 1e6}, "leader_profit: is given as 1000000.0, but the moves make"),
        ({"follower_profit": 0}, "follower_profit"),
        ({"follower_bound": 1e7}, "follower_bound"),
        ({"protection_cost": 0}, "protection_cost"),
        ({"plan": ["Brige"]}, "unknown site 'Brige'"),
        ({"closed": ["Market"]}, "break the rules"),
        ({"status": "optimal"}, "equals upper_bound"),
        ({"status": "optimal", "upper_bound": None}, "equals upper_bound"),
        ({"upper_bound": -1e7}, "below the plan's own profit"),
        ({"regions": [{"sites": ["Brige"], **REGION}]}, "regions: unknown site 'Brige'"),
        ({"gap": 0}, "gap: is given as 0.0"),
        ({"fingerprint": "0", "settings": {"options": "--rival A"}}, "options --rival A"),
    ],
)
def test_an_edited_result_is_a_mismatch(result, town, changes, message):
    with pytest.raises(ul.InputError, match=message):
        read_result(saved(result, **changes), town)
    check = verify(town, FILE)
    assert not check and check.verdict == "mismatch" and message in check.reason


def test_a_later_version_is_refused_and_an_added_field_is_not(result, town):
    assert read_result(saved(result, comment="mine"), town) == result
    with pytest.raises(ul.InputError, match="reads versions 1 and 2, not 3"):
        verify(town, saved(result, version=3))


def test_verify_confirms_files_results_and_outcomes(result, town):
    for claim in (saved(result), result, result.outcome):
        check = verify(town, claim)
        assert check and check.outcome.leader_profit == result.outcome.leader_profit
    assert verify(town.replace(closing_cost=1), result).verdict == "mismatch"
    assert verify(town, replace(result, status=Status.OPTIMAL)).verdict == "mismatch"


def test_verify_refuses_a_follower_that_played_badly(estimate, town):
    lazy = _core.replay(town.market, estimate.plan, estimate.protected, (), (), True)
    assert "claims" in verify(town, saved(Outcome(town, lazy))).reason
    assert "estimates" in verify(town, saved(estimate)).reason


def test_verify_refuses_an_optimistic_tie(small_games):
    ties = 0
    for _, worst in small_games:
        market = worst.instance
        kindest = ul.best_responses(market, worst.plan, protected=worst.protected)[-1]
        if kindest.leader_profit > worst.leader_profit:
            ties += 1
            claim = Outcome(market, _core.replay(market.market, *kindest._key()[:4], True))
            assert verify(market, claim).verdict == "mismatch" and verify(market, worst)
    assert ties >= 3


def test_verify_out_of_time_confirms_nothing(outcome, estimate, town, monkeypatch):
    asked = {}
    monkeypatch.setattr(verification, "evaluate", lambda *_, **kw: asked.update(kw) or estimate)
    for claim in (outcome, estimate):
        assert verify(town, claim, time_limit=1).verdict == "undecided"
    assert (asked["method"], asked["time_limit"]) == ("milp", pytest.approx(0.5, abs=0.5))


def test_the_version_1_sample_still_opens():
    market = ul.read(SAMPLES / "result-instance.json")
    result = read_result(SAMPLES / "result.json", market)
    assert result.status == "optimal" and result.history
    assert result.outcome.leader_profit == ul.solve(market).outcome.leader_profit
    assert result.outcome.protected and result.outcome.closed and result.outcome.opened
    assert verify(market, SAMPLES / "result.json")
