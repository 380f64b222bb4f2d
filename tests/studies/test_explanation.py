"""Each change's worth and the best plan without it, against enumeration."""

import pickle
import random
import signal

import pytest

import literal
import unfairloc as ul
from cases import build, local_instance, replayed, small_instance
from solver_cases import NO_SEARCH, after, tiny
from unfairloc.files.results import check_claims
from unfairloc.leader.tasks.tree import Tree
from unfairloc.studies import explanation
from unfairloc.studies.explanation import explain, undone_changes


def firm(rng):
    """Stores on both sides, with every planning option."""
    data = rng.choice([local_instance, local_instance, small_instance])(
        rng, sites=(3, 6), options=True
    )
    sites = sorted(literal.available(data, "leader_cost"))
    data["existing"] = sorted(
        {*data.get("existing", ()), *(i for i in sites if rng.random() < 0.3)}
    )
    data["protection_cost"][2:] = [None] * len(data["protection_cost"][2:])
    return data | dict.fromkeys(rng.sample(["leader_limit", "leader_budget", "follower_limit"], 2))


def check(data, outcome, changes):
    """Every claim is true. Returns how many plans are said to be proved."""
    plan, protected = set(outcome.plan), set(outcome.protected)
    worth = {one: literal.evaluate_by_enumeration(data, *one)[0] for one in literal.plans(data)}
    made = (plan ^ set(data["existing"])) - set(data["required"])
    assert sorted(change.site for change in changes) == sorted(made), data
    proved = 0
    for change in changes:
        site, instead = change.site, change.instead
        if change.undone.exact:
            undone = literal.evaluate_by_enumeration(data, plan ^ {site}, protected - {site})
            assert replayed(data, change.undone) == undone, data
        if instead:
            check_claims(instead)
            best = max(v for (other, _), v in worth.items() if (site in other) != (site in plan))
            assert instead.history[-1].lower_bound <= best <= instead.upper_bound, data
            assert (site in instead.outcome.plan) != (site in plan), data
            if instead.outcome.exact:
                moves = instead.outcome.plan, instead.outcome.protected
                assert replayed(data, instead.outcome) == literal.evaluate_by_enumeration(
                    data, *moves
                )
            proved += instead.status == "optimal"
    return proved


@pytest.mark.parametrize("params", [ul.Params(), NO_SEARCH, tiny()], ids=["usual", "tree", "tiny"])
def test_every_change_of_a_proved_plan_is_proved(params, monkeypatch):
    rng, count = random.Random(str(params)), 0
    monkeypatch.setattr(explanation, "markets_at_once", lambda *_: 2)
    for _ in range(40):
        result = ul.solve(build(data := firm(rng)), params=params, threads=1)
        changes = explain(result, threads=1)
        assert check(data, result.outcome, changes) == len(changes)
        worths = [change.worth for change in changes]
        assert worths == sorted(worths, reverse=True) and min(worths, default=0) >= 0
        count += len(changes)
    assert count > 30


def test_an_unproved_or_given_plan_is_explained_truly_wherever_the_work_stops():
    rng, proved, count = random.Random(1), 0, 0
    for number in range(80):
        market = build(data := firm(rng))
        plan, protected = rng.choice(list(literal.plans(data)))
        subject = ul.evaluate(market, plan, protected=protected)
        if number % 2:
            stop = after(rng.randint(1, 3))
            subject = ul.solve(market, initial=subject, progress=stop, params=NO_SEARCH)
        ending = rng.choice([{}, {}, {"time_limit": 0}, {"progress": after(rng.randint(1, 4))}])
        changes = explain(subject, threads=1, **ending)
        sure = check(data, ul.Result.of(subject).outcome, changes)
        assert sure == len(changes) or ending or number % 2
        proved, count = proved + sure, count + len(changes)
    assert 20 < proved < count - 10


def test_only_the_region_of_a_change_is_solved_again(monkeypatch):
    result = ul.solve(ul.generate("towns", 20, 1), params=NO_SEARCH)
    trees, usual = [], Tree.__init__
    monkeypatch.setattr(Tree, "__init__", lambda *given: trees.append(given[1]) or usual(*given))
    changes = explain(result)
    assert len(result.regions) > 2 and 0 < len(set(trees)) <= len(changes)
    for own in trees:
        assert (own.market.leader_cost >= ul._core.UNAVAILABLE).sum() == 1


def test_ctrl_c_keeps_what_is_known():
    result = ul.solve(ul.generate("towns", 12, 1))
    with pytest.raises(ul.Interrupted) as caught:
        explain(result, progress=lambda _: signal.raise_signal(signal.SIGINT))
    changes = pickle.loads(pickle.dumps(caught.value)).changes
    assert [one.worth for one in changes] == [one.worth for one in undone_changes(result, None)]
    assert "interrupted" in {one.instead.status for one in changes}


def test_what_cannot_be_explained_is_refused():
    market = ul.generate("city", 5, 1)
    with pytest.raises(ul.InputError, match="worst case"):
        explain(ul.solve_robust(market, 0.1))
    with pytest.raises(ul.InputError, match="expected a Result"):
        explain(market)
