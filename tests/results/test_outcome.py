import math
import pickle

import pytest

import literal
import unfairloc as ul
from unfairloc.results.outcome import Owner
from unfairloc.results.result import Result, Status
from unfairloc.results.text import money, percent


def test_assignment_and_costs_add_up_to_the_profits(small_games):
    for data, outcome in small_games:
        owner, revenue = outcome.assignment.owner, outcome.assignment.revenue
        spent = outcome.opening_cost + outcome.protection_cost
        assert spent == literal.outlay(data, outcome.plan, outcome.protected)
        assert revenue[owner == Owner.LEADER].sum() - spent == outcome.leader_profit
        spent = outcome.closing_cost + sum(data["follower_cost"][i] for i in outcome.opened)
        assert revenue[owner == Owner.FOLLOWER].sum() - spent == outcome.follower_profit
        assert outcome.follower_bound == outcome.follower_profit


def test_outcomes_are_immutable_values(outcome, estimate):
    copy = pickle.loads(pickle.dumps(outcome))
    assert copy == outcome and hash(copy) == hash(outcome) and str(copy) == str(outcome)
    assert outcome != estimate and outcome != outcome.plan
    dearer = outcome.instance.replace(protection_cost=30_001)
    assert ul.evaluate(dearer, outcome.plan, protected=outcome.protected) != outcome
    with pytest.raises(AttributeError):
        outcome.plan = ()
    with pytest.raises(ValueError, match="read-only"):
        outcome.assignment.revenue[0] = 1


def test_summary_names_the_sites_and_the_cost_of_protection(outcome):
    text = " ".join(str(outcome).split())
    assert "Leader opens Bridge, Castle, Harbour, Market, Quarry (cost 390,000)" in text
    assert "Leader protects Market (cost 30,000)" in text
    assert "estimate" not in text


def test_an_estimate_never_reads_as_exact(outcome, estimate):
    figure = money(estimate.leader_profit)
    alone = Result(estimate, 2e6, 0.5, Status.TIME_LIMIT)
    beside = Result(outcome, 2e6, 0.5, Status.TIME_LIMIT, estimate=estimate)
    for text in map(str, (estimate, alone, beside)):
        assert text.count(figure) == text.count(f"about {figure} (estimate)") == 1
    assert "exact=False" in repr(alone) and "leader_profit=" not in repr(estimate)
    assert set(estimate.site_table()["note"]) == set(estimate.customer_table()["note"])
    assert "note" not in outcome.site_table()


@pytest.mark.parametrize("status", Status)
def test_only_a_proof_prints_as_optimal(outcome, status):
    text = str(Result(outcome, 2e6, 0.5, status)).replace("not proved optimal", "")
    assert ("optimal" in text) == (status == "optimal")


def test_names_cannot_steer_a_terminal(hostile):
    for subject in (hostile, Result.of(hostile), hostile.site_table(), hostile.customer_table()):
        text = str(subject)
        assert text.replace("\n", "").isprintable()
        assert "[bold]<b>_" in text and r"a\nb" in text


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (1385696.3, "1,385,696"),
        (1200.25, "1,200.25"),
        (0.1 + 0.2, "0.3"),
        (-0.0, "0"),
        (-37.0, "-37"),
        (1e-9, "0.000000001"),
        (99999.999, "100,000"),
        (math.inf, "inf"),
    ],
)
def test_money(amount, text):
    assert money(amount) == text


def test_a_small_gap_does_not_read_as_none():
    assert (percent(0), percent(1e-9), percent(0.125)) == ("0.00%", "under 0.01%", "12.50%")
