import pickle
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import unfairloc as ul
from unfairloc import _core
from unfairloc.results.text import listing, rounded, share


def words(subject):
    return " ".join(str(subject).split())


def test_only_demand_that_is_served_counts_towards_a_share():
    distances = [[1, 9], [9, 1], [50, 60], [2, 9]]
    market = ul.Instance.from_distances(distances, [10, 30, 55, 5], 1, 1, None, radius=5)
    outcome = ul.evaluate(market, [0])
    assert outcome.assignment.owner[2] == ul.Owner.LEADER  # though out of everybody's reach
    assert outcome.shares == ul.Shares(leader=0.15, follower=0.3, unserved=0.55, total=100)
    assert "Demand served Leader 15%, Follower 30%, unserved 55% of 100" in words(outcome)
    assert outcome.site_table()["demand"] == (15, 30)


def test_without_demand_each_customer_counts_once(small_games):
    for _, outcome in small_games:
        shares, rows = outcome.shares, outcome.customer_table().rows()
        owners = [row["owner"] if row["revenue"] else "nobody" for row in rows]
        parts = {"leader": shares.leader, "follower": shares.follower, "nobody": shares.unserved}
        for owner, part in parts.items():
            assert part * shares.total == pytest.approx(owners.count(owner))
        assert "Customers served" in str(outcome)


def test_a_large_result_fits_one_screen_and_says_where_the_rest_is(state):
    result = replace(state, trusted=("A checkpoint's bounds.",), estimate=state.outcome)
    lines = str(result).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 100
    ours = [row for row in state.outcome.site_table().rows() if row["owner"] == "leader"]
    first, second = sorted(ours, key=lambda row: -row["revenue"])[:2]
    text, count = words(result), len(state.regions)
    assert f"Leader opens 50 sites; the largest: {first['site']}, {second['site']}," in text
    assert f"{count - 2} of {count} proved, 2 open; the widest gap is in region 0" in text
    assert "A checkpoint's bounds." in text and "--site-table" in text


def test_a_list_never_outgrows_its_room():
    names = ["x" * 500, "y", "z"]
    assert listing(names, [1, 2]) == "y, z"
    assert listing(names, [0, 1]) == f"2 sites; among them: {'x' * 37}..., y"
    assert listing(names, [0, 1], room=20) == "2 sites"


def test_regions_add_up_to_the_whole(small_games, state):
    for outcome in (state.outcome, *(outcome for _, outcome in small_games)):
        table, shares = ul.Result.of(outcome).region_table(), outcome.shares
        assert sum(table["sites"]) == outcome.instance.num_sites
        assert sum(table["leader_profit"]) == pytest.approx(outcome.leader_profit)
        assert sum(table["follower_profit"]) == pytest.approx(outcome.follower_profit)
        assert sum(table["leader_demand"]) == pytest.approx(shares.leader * shares.total)
        assert set(table["status"]) == set(table["upper_bound"]) == {None}


def test_a_region_earns_what_its_moves_earn_alone(state):
    outcome, market = state.outcome, state.outcome.instance
    for region, row in zip(state.regions, state.region_table().rows(), strict=True):
        moves = (outcome.plan, (), outcome.closed, outcome.opened)
        own = [sorted(set(sites) & set(region.sites)) for sites in moves]
        alone = ul.Outcome(market, _core.replay(market.market, *own, True))
        assert row["leader_profit"] == alone.leader_profit
        assert row["follower_profit"] == alone.follower_profit
        assert (row["upper_bound"], row["status"] == "proved") == (
            region.upper_bound,
            region.proved,
        )


def test_regions_that_were_solved_as_one_have_no_bounds_of_their_own(state):
    whole = ul.Region(tuple(range(150)), state.outcome.leader_profit, state.upper_bound, False)
    table = replace(state, regions=(whole,)).region_table()
    assert set(table["upper_bound"]) == {None} and set(table["status"]) == {"open"}


def test_a_pickle_without_the_newer_fields_has_their_defaults(outcome):
    result, step = ul.Result.of(outcome), ul.Progress(0, 1, 2, "search")
    for record, fields in ((result, ("regions", "trusted")), (step, ("regions", "proved_regions"))):
        before = [vars(record).pop(field) for field in fields]
        assert [getattr(pickle.loads(pickle.dumps(record)), field) for field in fields] == before


def test_a_notebook_shows_tables_with_names_as_typed(marked_up):
    few = ul.evaluate(marked_up.instance, [0, 1])
    for subject in (few, ul.Result.of(few), few.site_table()):
        table = ElementTree.fromstring(subject._repr_html_())
        assert {part.tag for part in table.iter()} <= {
            *("table", "caption", "thead", "tbody", "tr", "th", "td")
        }
        assert "</script><script>window.ran=1</script>" in "".join(table.itertext())


def test_shares_and_amounts_in_words():
    parts = [share(part) for part in (0, 1e-6, 0.25, 0.1234, 1 - 1e-6, 1)]
    assert parts == ["0%", "under 0.1%", "25%", "12.3%", "over 99.9%", "100%"]
    amounts = [rounded(amount) for amount in (12.25, 3705.98, 345_678, 999_999_999, -64_555_598)]
    assert amounts == ["12.25", "3,706", "346,000", "1 billion", "-64.6 million"]
