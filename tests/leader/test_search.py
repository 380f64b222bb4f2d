"""The search only estimates the Follower, so what it reports is checked against exact values."""

import math
import random

import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, replayed, varied_instance
from solver_cases import DEFAULTS, magnified, never, search
from unfairloc import _core
from unfairloc.leader.subproblem import whole_subproblem
from unfairloc.leader.tasks.search import PlanSearch

MATRICES = ("preferences", "leader_profit", "follower_profit")


def check_result(data, result):
    outcome = result.outcome
    assert outcome.exact and is_legal(data, outcome.plan, outcome.protected), data
    again = ul.evaluate(outcome.instance, outcome.plan, protected=outcome.protected)
    assert replayed(data, outcome) == replayed(data, again), data
    assert outcome.leader_profit <= result.upper_bound


@pytest.mark.parametrize("options", [False, True])
def test_it_nearly_always_finds_the_optimum_of_a_small_market(options):
    rng, found = random.Random(options), 0
    for _ in range(40):
        data = varied_instance(rng, (6, 12), options)
        result = ul.search(build(data), iteration_limit=8000)
        check_result(data, result)
        found += result.outcome.leader_profit == ul.solve(build(data)).outcome.leader_profit
    assert found >= 38


@pytest.mark.parametrize("sites", [25, 63, 64, 65, 129])
def test_windows_keep_to_the_rules(sites):
    rng = random.Random(sites)
    for most in (1, 3):
        data = varied_instance(rng, (sites, sites), options=True)
        data |= {field: data[field][:30] for field in MATRICES}
        data["follower_limit"] = most
        check_result(data, ul.search(build(data), iteration_limit=100 * sites))


@pytest.mark.parametrize("seed", range(6))
def test_windows_on_a_long_road_come_near_the_proved_optimum(seed):
    """The core's search sees the whole road at once, and `solve` its towns one by one."""
    rng = random.Random(seed)
    data = local_instance(rng, (130, 150), options=seed % 2)
    data |= {"follower_limit": None, "leader_budget": None, "leader_limit": None}
    instance = build(data)
    found = ul.Outcome(instance, search(instance.market, 30_000).best)
    best = ul.solve(instance).outcome
    again = ul.evaluate(instance, found.plan, protected=found.protected)
    assert replayed(data, found) == replayed(data, again)
    assert (
        best.leader_profit - 0.1 * abs(best.leader_profit)
        <= found.leader_profit
        <= best.leader_profit
    )


def test_windows_find_the_same_on_any_number_of_threads():
    market = ul.generate("classa", 140, 1)
    found = {ul.search(market, iteration_limit=8000, threads=threads).outcome for threads in (1, 3)}
    assert len(found) == 1 and found.pop().plan


def test_it_starts_from_a_dense_plan_where_the_least_is_slow_to_value():
    market = ul.generate("mixed", 200, 1)
    market = market.replace(leader_cost=[None, *market.leader_cost[1:]], required=[1])
    found = ul.search(market, iteration_limit=5000).outcome
    assert found.exact and found.leader_profit > 0
    assert 0 not in found.plan and 1 in found.plan and len(found.plan) < 150
    assert ul.evaluate(market, found.plan).leader_profit == found.leader_profit


@pytest.mark.parametrize("limit", ["leader_limit", "leader_budget"])
def test_a_dense_start_keeps_to_a_limit(limit):
    """The least plan is slow to value here, so the start is a plan that has been thinned out."""
    market = ul.generate("mixed", 200, 1)
    most = 100 if limit == "leader_limit" else market.leader_cost.sum() / 2
    market = market.replace(**{limit: most})
    own, state = _core.Subproblem(market.market), _core.SearchState.fresh()
    start = _core.search(own, DEFAULTS, state, [], [], 0, 1, math.inf, never)[0].best
    assert len(start.plan) > 50 and market.check_plan(start.plan, ())


def test_fresh_starts_keep_the_rules_and_find_the_same_on_any_number_of_threads():
    """12,000 moves a site leave room for a second start."""
    data = local_instance(random.Random(1), (40, 40), options=True)
    data |= {"follower_limit": None, "leader_budget": None, "leader_limit": 12}
    instance = build(data)
    one, three = (ul.search(instance, iteration_limit=480_000, threads=n) for n in (1, 3))
    check_result(data, one)
    assert one.outcome == three.outcome
    assert one.outcome.leader_profit == ul.solve(instance).outcome.leader_profit > 0


@pytest.mark.parametrize("options", [False, True])
def test_a_start_from_all_sites_is_legal_and_exactly_valued(options):
    rng, larger = random.Random(options), 0
    for _ in range(150):
        data = varied_instance(rng, (5, 8), options)
        market = build(data).market
        own, state = _core.Subproblem(market), _core.SearchState.restart(0, 1)
        start = _core.search(own, DEFAULTS, state, [], [], 0, 1, math.inf, never)[0].best
        again = _core.respond(market, start.plan, start.protected, "enumerate", math.inf)
        assert start.exact and start.leader_profit == again.leader_profit, data
        larger += len(start.plan) > len(search(market, 0).best.plan)
    assert larger > 30


@pytest.mark.parametrize("largest", [False, True])
@pytest.mark.parametrize("options", [False, True])
def test_a_subsidised_start_reports_the_true_profit(options, largest):
    """Its windows see a higher revenue, which must not show in a play or overflow a market."""
    rng, params = random.Random(options), ul.Params(annealing_sites=1, lns_sites=1)
    for _ in range(100):
        data = varied_instance(rng, (5, 8), options)
        market = build(magnified(data)[0] if largest else data).market
        own, state = _core.Subproblem(market), _core.SearchState.restart(0.3, 10**9)
        best = _core.search(own, params, state, [], [], 500, 10**9, math.inf, never)[0].best
        again = _core.respond(market, best.plan, best.protected, "enumerate", math.inf)
        assert best.exact and best.leader_profit == again.leader_profit, data


def test_a_fading_subsidy_leads_fresh_starts_to_better_plans_on_thin_margins():
    own, moves = _core.Subproblem(ul.generate("classa", 100, 2).market), 120_000

    def profit(subsidy, seed):
        state = _core.SearchState.restart(subsidy, 0.6 * moves).fork(seed)
        report = _core.search(own, DEFAULTS, state, [], [], moves, 10**12, math.inf, never)[0]
        return report.best.leader_profit

    subsidised, plain = (sum(profit(share, seed) for seed in range(3)) for share in (0.2, 0))
    assert subsidised > plain


def test_a_large_subproblem_starts_afresh_early_and_whenever_it_stalls(monkeypatch):
    market, made, restart = ul.generate("city", 30, 1), [], _core.SearchState.restart
    params = ul.Params(annealing_sites=10, lns_sites=10, restart_moves=400)
    monkeypatch.setattr(
        _core.SearchState, "restart", lambda *how: made.append(how) or restart(*how)
    )
    one = ul.search(market, iteration_limit=60_000, params=params, threads=1)
    subsidies = [subsidy for subsidy, _ in made]
    assert subsidies[0] == 0 < min(subsidies[1:])
    three = ul.search(market, iteration_limit=60_000, params=params, threads=3)
    assert one.outcome == three.outcome == ul.evaluate(market, one.outcome.plan)


def test_suggested_plans_are_tried_and_do_not_crowd_out_the_fresh_starts():
    own = whole_subproblem(ul.generate("classa", 12, 1).market)
    params = ul.Params(lns_sites=10, restart_moves=20)
    task, tried, fresh = PlanSearch(own, params, 0), 0, 0
    for _ in range(60):
        own.starts.append(([0], []))
        job = task.slice(100_000)
        _, plays, starts, _ = job.arguments
        report, state = _core.search(own.core, params, *job.arguments, job.work, math.inf, never)
        task.fold(job, report, state)
        tried, fresh = tried + len(starts), fresh + report.iterations * (not plays)
    assert tried > 50
    assert fresh / task.moves == pytest.approx(params.restart_share, abs=0.1)


def test_a_graft_takes_the_better_patches_of_two_plays():
    instance = build(local_instance(random.Random(3), (80, 80)))
    best = ul.solve(instance).outcome
    label = instance.site_regions
    halves = [[site for site in best.plan if label[site] % 2 == side] for side in (0, 1)]
    own, candidate = (ul.evaluate(instance, half).play for half in halves)
    grafted = search(instance.market, 1, [own, candidate]).best
    assert grafted.leader_profit > max(own.leader_profit, candidate.leader_profit)
    assert grafted.leader_profit == ul.evaluate(instance, grafted.plan).play.leader_profit


def test_it_finds_dense_plans_where_small_ones_are_closed():
    market = ul.generate("mixed", 20, 1)
    assert ul.evaluate_many(market, literal.subsets(range(4))).leader_profits.max() == 0
    assert ul.search(market, iteration_limit=20_000).outcome.leader_profit == 473


@pytest.mark.parametrize("deterrent", [10, 29, 30, 45, 63, 64, 80])
def test_it_sees_a_follower_that_closes_every_site_however_many(deterrent):
    """The Follower's only site is liked least, and earns less than closing so many would cost."""
    sites = 100
    market = ul.Instance(
        preferences=[range(sites)],
        leader_profit=[[1000] * sites],
        follower_profit=[[0] * (sites - 1) + [10 * deterrent - 5]],
        leader_cost=[5] * (sites - 1) + [None],
        follower_cost=[None] * (sites - 1) + [0],
        closing_cost=10,
    )
    assert ul.search(market, iteration_limit=40_000).outcome.leader_profit == 1000 - 5 * deterrent


def plain_greedy(market):
    """What a planner would try: add the best site, by exact values, while that gains."""
    best = ul.evaluate(market, market.existing)
    for _ in range(market.leader_limit):
        plans = [{*best.plan, site} for site in range(market.num_sites)]
        best = max(ul.evaluate_many(market, map(sorted, plans)), key=lambda one: one.leader_profit)
    return best.leader_profit


@pytest.mark.parametrize("options", [{}, {"closing_cost": None}, {"follower_limit": 2}])
def test_a_few_stores_among_many_sites_are_never_behind_a_plain_greedy(options):
    """The search gets one move, so its greedy steps must do the work."""
    for seed in (1, 2):
        market = ul.generate("towns", 140, seed).replace(leader_limit=2, **options)
        found = ul.Outcome(market, search(market.market, 1).best)
        assert found.leader_profit == ul.evaluate(market, found.plan).leader_profit
        assert len(found.plan) <= 2 and found.leader_profit >= plain_greedy(market) > 0
