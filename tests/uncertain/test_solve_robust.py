"""`solve_robust` against enumeration, and the price of safety."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cases
import literal
import uncertain_cases as uc
import unfairloc as ul
from solver_cases import DEFAULTS, MEMORY, after, never
from unfairloc import _core
from unfairloc.files.results import check_claims
from unfairloc.leader.robust import hedges, problem
from unfairloc.leader.robust.ranges import Ranges
from unfairloc.leader.robust.tasks import RobustSearch, RobustSubproblem
from unfairloc.plot import plot_sweep
from unfairloc.studies.uncertain import safety

PARAMS = {"usual": None, "tree": ul.Params(search=False), "windows": uc.WINDOWS}


@pytest.mark.parametrize("way", PARAMS)
def test_the_best_worst_case_is_that_of_enumeration(way):
    rng = random.Random(way)
    for _ in range(40):
        data = uc.market(rng, 4)
        instance, shares = cases.build(data), uc.uncertainty(rng, data)
        result = ul.solve_robust(instance, shares, params=PARAMS[way])
        worsts = {plan: uc.worst(data, *plan, shares) for plan in literal.plans(data)}
        chosen, truth = result.outcome, max(worsts.values())
        assert (result.status == "optimal") == result.stress.exact, (data, shares)
        assert result.stress.exact or not uc.whole_ends(data, shares), (data, shares)
        assert uc.witnessed(result.stress, instance) == result.upper_bound == truth, (data, shares)
        assert worsts[chosen.plan, chosen.protected] == truth, (data, shares)
        assert sum(region.leader_profit for region in result.regions) == truth
        if today := instance.baseline_plan:
            assert result.baseline_stress.worst.leader_profit == worsts[today, ()]


def test_a_rival_that_cannot_move_leaves_the_ordinary_optimum():
    rng = random.Random(0)
    for _ in range(15):
        data = uc.market(rng, 4)
        data |= {"follower_limit": 0, "closing_cost": [None] * len(data["leader_cost"])}
        result = ul.solve_robust(cases.build(data), 0.25)
        assert result.status == "optimal" and result.stress.loss == 0, data
        assert result.upper_bound == literal.solve_by_enumeration(data), data


def test_every_play_that_the_tree_reports_is_its_plans_worst_case():
    """Node by node and with no incumbent, so that no better play hides a wrong one."""
    rng, harmed = random.Random(0), 0
    for _ in range(400):
        data = uc.market(rng, 4)
        instance = cases.build(data)
        ranges, found = Ranges(instance, 0.5), []
        own = _core.Subproblem(ranges.market)
        tree = _core.TreeState(ranges.market, [_core.root_node(ranges.market)], MEMORY)
        while len(tree):
            report, tree = _core.explore_robust(own, DEFAULTS, tree, None, 0, 1, math.inf, never)
            if play := report.best:
                found.append(ranges.scale.amount(play.leader_profit))
                assert found[-1] == uc.worst(data, play.plan, play.protected, 0.5), data
        assert max(found) == max(uc.worst(data, *plan, 0.5) for plan in literal.plans(data)), data
        today = instance.baseline_plan
        lowest = _core.respond(ranges.market, today, (), "auto", math.inf).leader_profit
        harmed += uc.worst(data, today, (), 0.5) < ranges.scale.amount(lowest)
    assert harmed >= 3


HOLDS = {
    "preferences": [[2, 0, 3, 1], [0, 1, 3, 2], [3, 0, 1, 2], [1, 2, 3, 0], [3, 1, 0, 2]],
    "leader_profit": [[2, 3, 0, 1], [0, 3, 0, 4], [4, 3, 3, 4], [3, 1, 5, 2], [2, 2, 2, 4]],
    "follower_profit": [[3, 1, 0, 2], [2, 1, 3, 0], [1, 1, 3, 3], [1, 3, 3, 1], [0, 2, 1, 2]],
    "leader_cost": [1, 0, 0, 0],
    "follower_cost": [5, 7, 4, 6],
    "closing_cost": [4, 3, None, 1],
}


@pytest.mark.parametrize("way", PARAMS)
def test_the_robust_plan_may_hold_a_store_that_falls_at_the_lowest_costs(way):
    worsts = {plan: uc.worst(HOLDS, *plan, 0.5) for plan in literal.plans(HOLDS)}
    instance = cases.build(HOLDS)
    lowest = instance.replace(**{cost: getattr(instance, cost) / 2 for cost in uc.COSTS})
    best = [plan for plan, value in worsts.items() if value == max(worsts.values())]
    assert all(ul.evaluate(lowest, plan).closed for plan, _ in best)
    result = ul.solve_robust(instance, 0.5, params=PARAMS[way])
    assert result.status == "optimal" and (result.outcome.plan, ()) in best


def test_no_slice_is_spent_on_a_proof_that_waits_for_the_worst_case():
    """The bound meets the plan's value at once here, long before that value is proved."""

    class Counting(ThreadPoolExecutor):
        def submit(self, function, job):
            slices.append(job.slice.function)
            return super().submit(function, job)

    rng = np.random.default_rng(1)
    for _ in range(6):
        distances = np.linalg.norm(10 * rng.random((40, 1, 2)) - 10 * rng.random((8, 2)), axis=2)
        market = ul.Instance.from_distances(distances, 10, 100, 500, 400, margin=10, travel_cost=1)
        slices = []
        with Counting(1) as pool:
            result = ul.solve_robust(market, 0.01, executor=pool, time_limit=600)
        assert result.status == "optimal" and slices.count("explore_robust") < 100


@pytest.fixture
def only_hedges(monkeypatch):
    """The robust search attacks its plan, but never changes it."""
    monkeypatch.setattr(RobustSearch, "_improving", lambda _: False)
    monkeypatch.setattr(problem, "_WORK_BEFORE_HEDGES", 0)
    monkeypatch.setattr(hedges, "_MOVES_PER_SITE", 500)


def test_the_plan_is_never_behind_a_hedge(only_hedges):
    rng, cheaper_wins = random.Random(0), 0
    for _ in range(25):
        data = uc.market(rng, 4)
        instance, worsts = cases.build(data), {}
        for times in (1, 1.5, 2):  # of the hedges that tie at those costs, the one least safe
            costs = {cost: getattr(instance, cost) * (1 - times / 4) for cost in uc.COSTS}
            cheaper = instance.replace(**costs)
            profits = {
                (plan, safe): ul.evaluate(cheaper, plan, protected=safe).leader_profit
                for plan, safe in literal.plans(data)
            }
            best = [plan for plan, profit in profits.items() if profit == max(profits.values())]
            worsts[times] = min(uc.worst(data, *plan, 0.25) for plan in best)
        chosen = ul.solve_robust(instance, 0.25, params=ul.Params(tree=False)).outcome
        truth = uc.worst(data, chosen.plan, chosen.protected, 0.25)
        assert truth >= max(worsts.values()), data
        cheaper_wins += truth > uc.worst(data, instance.baseline_plan, (), 0.25)
    assert cheaper_wins >= 3


def test_the_incumbent_falls_behind_no_plan_that_is_kept():
    """Each site earns 1. A play's closed sites stand for the harm that has been found."""
    ones = np.eye(3, dtype=int)
    market = ul.Instance([[0, 1, 2], [1, 2, 0], [2, 0, 1]], ones, ones, 0, 1, 1).market
    rng = random.Random(0)
    for _ in range(200):
        own, least, kept = RobustSubproblem(range(3), market), {}, set()
        for step in range(6):
            plan = tuple(sorted(rng.sample(range(3), rng.randint(1, 3))))
            play = _core.replay(market, plan, (), plan[: rng.randint(0, len(plan))], (), True)
            hedge = step and rng.random() < 0.5
            own.keep(play) if hedge else own.revise(play, False)
            kept |= {plan} if hedge or not step else set()
            least[plan] = min(least.get(plan, 3), play.leader_profit)
            assert not own.proved and own.lower() >= max(map(least.get, kept))
            assert own.best.plan != plan or own.lower() <= play.leader_profit


def test_the_seed_alone_fixes_an_untimed_result():
    instance = ul.generate("towns", 20, 1)
    with ThreadPoolExecutor(2) as pool:
        ways = {"threads": 1}, {"threads": 3}, {"executor": pool}
        first, *others = (ul.solve_robust(instance, 0.1, **way) for way in ways)
    assert first.status == "optimal" and [one.stress for one in others] == [first.stress] * 2


@pytest.mark.parametrize("calls", [0, 1, 3, 6])
def test_a_run_that_is_cut_short_is_valid_and_no_worse_than_the_baseline(calls):
    rng = random.Random(calls)
    for _ in range(25):
        data = uc.market(rng, 4)
        ending = {"progress": after(calls)} if calls else {"time_limit": 0}
        result = ul.solve_robust(cases.build(data), 0.25, **ending)
        check_claims(result)
        truth = max(uc.worst(data, *plan, 0.25) for plan in literal.plans(data))
        own, found = result.outcome, result.stress.worst.leader_profit
        assert result.upper_bound >= truth and str(result)
        assert not result.stress.exact or found == uc.worst(data, own.plan, own.protected, 0.25)
        if result.status == "optimal":
            assert found == truth
        elif today := result.baseline_stress:
            assert found >= today.worst.leader_profit


def test_ctrl_c_keeps_the_result():
    def interrupt(progress):
        if progress.lower_bound > 0:
            raise KeyboardInterrupt

    with pytest.raises(ul.Interrupted) as caught:
        ul.solve_robust(ul.generate("towns", 60, 1), 0.1, progress=interrupt)
    result = caught.value.result
    assert result.status == "interrupted" and result.robust
    assert 0 < result.stress.worst.leader_profit <= result.upper_bound


def test_the_price_of_safety():
    instance, levels, seen = ul.generate("towns", 20, 1), [0.2, 0, "10%"], set()
    found = ul.sweep(
        instance, "uncertainty", values=levels, progress=lambda now: seen.add(now.value)
    )
    table, best = found.table(), ul.solve(instance).outcome.leader_profit
    assert table["uncertainty"] == (0.2, 0, 0.1) and seen == {0, 0.1, 0.2}
    for row in table.rows():
        share = row["uncertainty"]
        assert row["worst_profit"] == ul.solve_robust(instance, share).upper_bound
        assert row["price"] == pytest.approx(best - row["leader_profit"])
        unhedged = ul.stress(instance, found.results[1].outcome.plan, share, draws=0)
        assert row["unhedged_worst"] == unhedged.worst.leader_profit <= row["worst_profit"]
    assert all(instance.site_names[site] in str(found) for site in found.always)
    lines = {line.get_label(): line.get_ydata() for line in plot_sweep(found).lines}
    assert list(lines["Worst case"]) == sorted(table["worst_profit"], reverse=True)
    with pytest.raises(ul.InputError, match=r"values: .*share"):
        ul.sweep(instance, "uncertainty", values=[5])


@pytest.mark.parametrize("seconds", [0, 0.02, 0.1])
def test_less_uncertainty_never_earns_less_however_short_the_run(seconds, monkeypatch):
    monkeypatch.setattr(safety, "_SECONDS_PER_ROW", 0.004)
    levels = [0, 0.02, 0.05, 0.1, 0.15, 0.3]
    for seed in range(4):
        instance = ul.generate("towns", 25, seed)
        found = ul.sweep(instance, "uncertainty", values=levels, time_limit=seconds, threads=1)
        unhedged = [one.worst.leader_profit for one in found.unhedged]
        for worsts in (list(found.table()["worst_profit"]), unhedged):
            assert len(worsts) == len(levels) and worsts == sorted(worsts, reverse=True)
        for level, result in zip(levels, found.results, strict=True):
            check_claims(result)
            assert result.stress.uncertainty == level and uc.witnessed(result.stress, instance) >= 0


def test_rows_for_which_there_is_no_time_say_so():
    levels = [at / 1000 for at in range(300)]
    found = ul.sweep(ul.generate("towns", 12, 1), "uncertainty", values=levels, time_limit=0)
    assert found.values == tuple(levels) and found.repeated == tuple(levels[1:-1])
    assert not any(result.stress.exact for result in found.results[1:-1])
    assert "the level below is repeated in 298 rows" in str(found)
