"""The tree and its pruning rules against enumeration.

The search nearly always hands the tree the optimum, which would hide a rule that cuts it off. So
these tests call the tree alone, and ask it to beat one unit less than the optimum: every rule then
fires as hard as it ever may.
"""

import itertools
import math
import random

import pytest

import literal
import unfairloc as ul
from cases import build, is_legal, local_instance, replayed, small_instance, varied_instance
from unfairloc import _core

ENDLESS = 2**62


def legal_plans(data):
    required = set(data.get("required", ()))
    for extra in literal.subsets(sorted(literal.available(data, "leader_cost") - required)):
        plan = sorted(required.union(extra))
        if is_legal(data, plan, ()):
            for protected in literal.subsets(
                sorted(literal.available(data, "protection_cost") & set(plan))
            ):
                if is_legal(data, plan, protected):
                    yield tuple(plan), protected


def first_optimum(data, market):
    """The optimal profit in the core's units, and the optimal plan that sorts first."""
    plays = (
        _core.respond(market, plan, protected, "auto", math.inf)
        for plan, protected in legal_plans(data)
    )
    best = min(
        plays,
        key=lambda p: (-p.leader_profit, len(p.plan), p.plan, len(p.protected), p.protected),
    )
    return best.leader_profit, best.plan, best.protected


def run_tree(market, enough, work=ENDLESS, threads=1, subtrees=None, records=None):
    records = records or _core.Records()
    frontier = _core.Frontier([_core.root_subtree(market)] if subtrees is None else subtrees)
    _core.prove(market, records, frontier, enough, work, threads, math.inf, lambda: False)
    return records, frontier


def check_tree(data, presolved=True):
    market = build(data).market if presolved else build(data).whole_market()
    truth = first_optimum(data, market)
    for enough in (truth[0] - 1, -ENDLESS):
        records, frontier = run_tree(market, enough)
        best = records.best()
        assert best is not None, data
        assert (best.leader_profit, best.plan, best.protected) == truth, data
        assert frontier.empty() and frontier.bound() <= truth[0], data


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_tiny_instances(options):
    rng = random.Random(options)
    for _ in range(1000):
        check_tree(small_instance(rng, options))


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_small_markets(options):
    rng = random.Random(options)
    for _ in range(300):
        check_tree(varied_instance(rng, (4, 8), options))


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_where_its_rules_really_fire(options):
    rng = random.Random(options)
    for _ in range(12):
        data = varied_instance(rng, (10, 14), options)
        if options:  # few enough protections to enumerate
            data["protection_cost"][3:] = [None] * (len(data["leader_cost"]) - 3)
        check_tree(data)


@pytest.mark.parametrize("options", [False, True])
def test_the_tree_on_local_markets(options):
    rng = random.Random(options)
    for _ in range(200):
        check_tree(local_instance(rng, (5, 9), options))


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_threads_find_what_enumeration_does(threads):
    rng = random.Random(threads)
    for number in range(60):
        data = varied_instance(rng, (7, 9), options=number % 2)
        market = build(data).market
        truth = first_optimum(data, market)
        for enough in (truth[0] - 1, -ENDLESS) * 3:
            best = run_tree(market, enough, threads=threads)[0].best()
            assert (best.leader_profit, best.plan, best.protected) == truth, data


@pytest.mark.parametrize("family", ["classa", "city", "mixed"])
def test_the_tree_with_walks_cut_short(family):
    """With many customers the relaxation follows each for only a few sites."""
    base = ul.generate(family, 11, 3)
    copies = math.ceil(400 / base.num_customers)
    data = {
        **{
            field: getattr(base, field).astype(int).tolist() * copies
            for field in ("preferences", "leader_profit", "follower_profit")
        },
        **{
            field: (copies * getattr(base, field)).astype(int).tolist()
            for field in ("leader_cost", "follower_cost", "closing_cost")
        },
    }
    check_tree(data, presolved=False)


def test_the_bound_holds_wherever_the_tree_stops_and_resumes():
    rng = random.Random(0)
    for options in [False, True] * 20:
        data = varied_instance(rng, (7, 9), options)
        market = build(data).market
        truth = first_optimum(data, market)
        records, subtrees = _core.Records(), [_core.root_subtree(market)]
        while subtrees:
            _, frontier = run_tree(market, truth[0] - 1, 20_000, 1, subtrees, records)
            assert max(frontier.bound(), records.value()) >= truth[0], data
            subtrees = frontier.snapshot()[1]
        assert records.best().plan == truth[1], data


def test_the_bound_covers_what_a_gap_lets_go():
    rng = random.Random(0)
    for options in [False, True] * 300:
        data = small_instance(rng, options)
        market = build(data).market
        optimum = first_optimum(data, market)[0]
        records, frontier = run_tree(market, optimum + rng.randint(0, 3))
        assert records.best() is None and frontier.bound() >= optimum, data


def test_threads_agree_on_which_of_many_optima():
    rng = random.Random(0)
    for _ in range(30):
        market = build(varied_instance(rng, (10, 14), options=True)).market
        found = [run_tree(market, -ENDLESS, threads=threads)[0].best() for threads in (1, 2, 5)]
        assert len({(play.plan, play.protected) for play in found}) == 1


@pytest.mark.parametrize("limit", ["leader_limit", "leader_budget", "follower_limit"])
def test_a_subtree_that_breaks_a_row_is_dropped_at_once(limit):
    """However many undecided sites the row holds. Every run evaluates the least plan first."""
    decided = b"\x02" if limit == "follower_limit" else b"\x04"
    for sites in [*range(3, 40), 70, 130]:
        market = ul.generate("classa", sites, 1).replace(leader_cost=1, **{limit: 1}).market
        bound, domains = _core.root_subtree(market)
        broken = [(bound, 2 * decided + domains[2:])]
        records, frontier = run_tree(market, -ENDLESS, subtrees=broken)
        _, evaluations, nodes = records.work()
        assert frontier.empty() and (evaluations, nodes) == (1, 1), sites


def test_a_foreign_subtree_is_refused():
    market = ul.generate("classa", 5, 1).market
    for domains in (b"\x07" * 4, b"\x07\x07\x00\x07\x07", b"\xff" * 5):
        with pytest.raises(ul.InputError, match="subtree"):
            run_tree(market, 0, subtrees=[(10, domains)])


@pytest.mark.parametrize("options", [False, True])
def test_solve_and_both_bounds_against_the_literal_model(options):
    rng = random.Random(5)
    for _ in range(150):
        data = small_instance(rng, options, sites=(1, 5))
        market, truth = build(data), literal.solve_by_enumeration(data)
        result = ul.solve(market)
        assert result.status == "optimal" and result.gap == 0, data
        assert replayed(data, result.outcome)[0] == truth == result.upper_bound, data
        strengthened = ul.upper_bound(market, method="strengthened").value
        assert truth <= strengthened <= ul.upper_bound(market).value, data


def test_the_strengthened_bound_covers_fixed_sites_that_get_closed():
    market = ul.generate("classa", 9, 2)
    for pair in itertools.combinations(range(5), 2):
        fixed = market.fix(open=pair, closed=[8])
        plans = [{*pair, *more} for more in literal.subsets(set(range(8)) - set(pair))]
        truth = ul.evaluate_many(fixed, plans).leader_profits.max()
        assert ul.upper_bound(fixed, method="strengthened").value == truth
