import pickle
import random
import signal

import pytest

import cases
import literal
import unfairloc as ul
from unfairloc.studies.comparison import compare


def test_the_three_cases_agree_with_enumeration():
    rng = random.Random(3)
    for _ in range(60):
        data = cases.small_instance(rng, options=True)
        comparison = compare(cases.build(data), threads=1)
        peace = data | {"closing_cost": [None] * len(data["closing_cost"])}
        first, last = literal.solve_by_enumeration(peace), literal.solve_by_enumeration(data)
        naive = literal.evaluate_by_enumeration(data, comparison.unthreatened.outcome.plan)[0]
        assert comparison.proved
        assert comparison.unthreatened.outcome.leader_profit == first
        assert comparison.exposed.leader_profit == naive
        assert (comparison.threat_cost, comparison.planning_gain) == (first - last, last - naive)


def test_sabotage_changes_the_towns_best_plan(folder):
    comparison = compare(ul.read("scenario.toml"))
    assert comparison.exposed.closed and comparison.exposed.leader_profit < 0
    assert comparison.defended.outcome.plan != comparison.exposed.plan
    assert comparison.threat_cost > 0 and "not proved" not in str(comparison)


def test_differences_of_unproved_plans_say_so():
    comparison = compare(ul.generate("mixed", 60, 1), time_limit=0.1, threads=1)
    assert not comparison.proved
    assert all("not proved" in line for line in str(comparison).splitlines()[-2:])


def test_progress_sees_one_gap_close():
    seen = []
    comparison = compare(ul.generate("city", 12, 1), progress=seen.append)
    gaps = [now.gap for now in seen]
    assert gaps == sorted(gaps, reverse=True) and gaps[0] > 0 == gaps[-1]
    assert seen[-1].upper_bound == comparison.defended.upper_bound


def test_ctrl_c_keeps_the_comparison_so_far():
    sent = []

    def press_ctrl_c(_):
        if not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(ul.Interrupted) as caught:
        compare(ul.generate("mixed", 60, 1), threads=1, progress=press_ctrl_c)
    comparison = pickle.loads(pickle.dumps(caught.value)).comparison
    assert comparison.unthreatened.status == comparison.defended.status == "interrupted"
    assert comparison.exposed.plan == comparison.unthreatened.outcome.plan
    assert caught.value.result.outcome == comparison.defended.outcome
