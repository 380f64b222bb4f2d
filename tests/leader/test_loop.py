"""The scheduler on made-up tasks; and what the loop promises of baselines, signals and its log."""

import logging
import math
import random
import signal
from collections import Counter

import pytest

import literal
import unfairloc as ul
from cases import build, local_instance, replayed, varied_instance
from solver_cases import DEFAULTS, NO_SEARCH, after, tiny
from unfairloc.leader.scheduler import WORK_PER_SECOND, Scheduler
from unfairloc.leader.subproblem import whole_subproblem
from unfairloc.leader.tasks.methods import Methods, Setup
from unfairloc.leader.tasks.task import Task
from unfairloc.leader.tasks.tree import Tree


class Steady(Task):
    """Closes so much of its gap a second."""

    slice = fold = None

    def __init__(self, rate, gap=1000):
        super().__init__(DEFAULTS, 0)
        self.rate, self.left = rate, gap

    def gap(self):
        return self.left


def share_out(scheduler, tasks, slices):
    """The seconds that each task gets."""
    seconds = Counter()
    for _ in range(slices):
        task = scheduler.choose(tasks)
        work, cost = scheduler.allot(task, math.inf, 0)
        task.slices, task.left = task.slices + 1, task.left - task.rate * cost
        scheduler.note(task, cost, cost, work, task.rate * cost)
        seconds[task] += cost
    return [seconds[task] for task in tasks]


def test_every_task_gets_a_first_slice_before_any_gets_a_second():
    tasks = [Steady(10**power, 10 ** (power + 1)) for power in range(9)]
    share_out(Scheduler(DEFAULTS), tasks, 9)
    assert [task.slices for task in tasks] == [1] * 9


def test_the_task_that_closes_gap_is_favoured_and_none_starves():
    scheduler, tasks = Scheduler(DEFAULTS), [Steady(0, gap=1), Steady(0), Steady(3)]
    small, idle, busy = share_out(scheduler, tasks, 300)
    assert 1 < small < idle < busy / 2
    tasks[2].rate = 0
    assert min(share_out(scheduler, tasks, 600)) > 1


def test_a_task_that_has_stopped_closing_gap_loses_its_lead():
    scheduler, tasks = Scheduler(DEFAULTS), [Steady(5), Steady(0)]
    share_out(scheduler, tasks, 100)
    tasks[0].rate, tasks[1].rate = 0, 5
    before, now = share_out(scheduler, tasks, 200)
    assert now > 3 * before


def test_slices_grow_within_their_limits_and_the_time_left():
    scheduler, task = Scheduler(ul.Params(shortest_slice=10, longest_slice=50)), Steady(1)
    costs = [share_out(scheduler, [task], 1)[0] for _ in range(30)]
    assert costs == sorted(costs) and (costs[0], costs[-1]) == (0.01, 0.05)
    assert scheduler.allot(task, 0.04, 0)[0] < 0.04 * WORK_PER_SECOND
    assert scheduler.choose([Steady(1, gap=0)]) is None


@pytest.mark.parametrize("make", [local_instance, varied_instance])
def test_no_result_is_below_its_baseline_or_above_its_bound(make):
    rng, gained = random.Random(0), 0
    for _ in range(60):
        market = build(data := make(rng, (5, 8), options=True))
        today = literal.evaluate_by_enumeration(data, market.baseline_plan)
        for result in (
            ul.solve(market, time_limit=rng.choice([0, 0.002]), params=NO_SEARCH),
            ul.solve(market, progress=after(rng.randint(1, 6)), params=tiny()),
            ul.search(market, iteration_limit=1),
        ):
            assert result.history[-1].lower_bound >= today[0] or not result.baseline.exact, data
            assert not result.baseline.exact or replayed(data, result.baseline) == today, data
            assert result.gain is None or result.gain >= 0, data
            shown = filter(None, (result.outcome, result.estimate))
            assert all(one.leader_profit <= result.upper_bound for one in shown), data
        assert result.outcome.exact, data
        gained += bool(result.gain)
    assert gained > 10


@pytest.mark.parametrize("limit", [0, 0.02])
def test_an_estimate_is_never_above_the_bound(limit):
    """The Follower cannot be solved in time, so the baseline and the start are overvalued."""
    market = ul.generate("mixed", 120, 1).replace(existing=range(0, 120, 9))
    for method in (ul.solve, ul.search):
        result = method(market, time_limit=limit, initial=range(0, 120, 5))
        shown = filter(None, (result.outcome, result.estimate))
        assert all(one.leader_profit <= result.upper_bound for one in shown)


def test_an_existing_store_that_costs_nothing_is_kept_on_a_tie():
    rng, kept = random.Random(0), 0
    for _ in range(60):
        data = local_instance(rng, (4, 7)) | {"existing": [rng.randrange(4)]}
        data["leader_cost"][store := data["existing"][0]] = 0
        outcome = ul.solve(build(data), params=NO_SEARCH).outcome
        with_it = literal.evaluate_by_enumeration(data, {*outcome.plan, store})[0]
        assert (store in outcome.plan) == (with_it == outcome.leader_profit), data
        kept += store in outcome.closed
    assert kept > 3


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_while_a_slice_is_folded_in_waits_for_it_once(presses, tmp_path, monkeypatch):
    def interrupted(tree, *given):
        for _ in range(presses * (tree.slices > 3)):
            signal.raise_signal(signal.SIGINT)
        folded.append(tree.slices)
        return take_in(tree, *given)

    market, path, folded = ul.generate("classa", 16, 1), tmp_path / "run", []
    take_in, handler = Tree.take_in, signal.getsignal(signal.SIGINT)
    with monkeypatch.context() as patch, pytest.raises(ul.Interrupted) as caught:
        patch.setattr(Tree, "take_in", interrupted)
        ul.solve(market, checkpoint=path, params=NO_SEARCH)
    assert (max(folded) > 3) == (presses == 1) and signal.getsignal(signal.SIGINT) is handler
    if presses == 1:
        saved = ul.solve(market, checkpoint=path, progress=after(1), params=NO_SEARCH)
        assert saved.upper_bound == caught.value.result.upper_bound
    assert ul.solve(market, checkpoint=path).upper_bound == ul.solve(market).upper_bound


def test_the_log_has_presolve_each_improvement_and_the_time(caplog):
    market = ul.generate("classa", 16, 1)
    ul.solve(market)
    assert not caplog.records
    with caplog.at_level(logging.INFO, "unfairloc"):
        result = ul.solve(market)
    first, heading, *lines = caplog.messages
    end = next(at for at, line in enumerate(lines) if line.startswith("Ended"))
    assert first.startswith("Presolve: 16 sites") and heading.split()[:2] == ["Time", "Source"]
    assert lines[end - 1].startswith("Rules that took effect: probing ")
    rows = [line.split() for line in lines[: end - 1]]
    bounds = dict.fromkeys((step.lower_bound, step.upper_bound) for step in result.history)
    assert [(float(row[-4]), float(row[-3])) for row in rows] == list(bounds)
    assert {"first", "search", "tree"} <= {row[2] for row in rows}
    assert {line.split()[3] for line in lines[end + 1 :]} == {"estimating", "search", "tree"}


@pytest.mark.parametrize("life", [1, 3])
def test_a_stream_of_new_tasks_does_not_starve_an_old_one(life):
    scheduler, old, new = Scheduler(DEFAULTS), Steady(0, gap=1), Steady(0)
    share_out(scheduler, [old], 10)
    seconds = 0
    for _ in range(3000):
        new = new if new.slices < life else Steady(0)
        seconds += share_out(scheduler, [old, new], 1)[0]
    assert seconds > 3000 * DEFAULTS.shortest_slice / 1e3 / 100


def test_asking_for_the_tasks_makes_none():
    market = ul.generate("city", 8, 1).market
    methods = Methods(whole_subproblem(market), Setup(NO_SEARCH, 0, market.sites))
    assert methods.tasks() == []
    methods.advance()
    assert methods.tasks() == [methods.tree]
