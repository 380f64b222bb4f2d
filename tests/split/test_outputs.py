"""Tables, words, files and maps under split demand, against the formula."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import split_cases
import unfairloc as ul
from unfairloc import _core
from unfairloc.follower.evaluation import with_baseline
from unfairloc.plot import plot_map

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture(scope="module")
def games():
    rng, games = random.Random(4), []
    for _ in range(120):
        data = split_cases.small_market(rng)
        plan, protected = split_cases.some_plan(rng, data, 0.6)
        outcome = ul.evaluate(split_cases.build(data), plan, protected=protected)
        games.append((data, with_baseline(outcome, None)))
    return games


def shares(data, outcome):
    """Customers x sites."""
    trading = np.isin(range(len(data["leader_cost"])), (*outcome.standing, *outcome.opened))
    weights = np.array(data["attraction"], float) * trading
    total = weights.sum(axis=1) + data["outside"]
    return weights / np.where(total > 0, total, 1)[:, None]


def test_tables_and_shares_follow_the_formula(games):
    taking = 0
    for data, result in games:
        outcome, demand = result.outcome, np.array(data["demand"], float)
        now, table = shares(data, outcome), result.customer_table()
        parties = {"leader": list(outcome.standing), "follower": list(outcome.opened)}
        margins = {"leader": 1, "follower": data["follower_margin"]}
        for party, sites in parties.items():
            part = now[:, sites].sum(axis=1)
            assert np.allclose(table[f"{party}_share"], part)
            assert np.allclose(table[f"{party}_revenue"], part * demand * margins[party])
            assert getattr(outcome.shares, party) * demand.sum() == pytest.approx(part @ demand)
            profits = result.region_table()[f"{party}_profit"]
            assert split_cases.close(data, sum(profits), getattr(outcome, f"{party}_profit"))
        assert outcome.shares.total == pytest.approx(demand.sum())
        for row in result.site_table().rows():
            site = int(row["site"])
            sold = now[:, site] * demand * (site in parties[row["owner"]])
            assert split_cases.close(data, row["demand"], sold.sum())
            assert split_cases.close(data, row["revenue"], sold.sum() * margins[row["owner"]])
            if row.get("taken_from_own") is not None:
                others = [other for other in result.baseline.standing if other != site]
                taken = sold @ shares(data, result.baseline)[:, others].sum(axis=1)
                assert split_cases.close(data, row["taken_from_own"], taken)
                taking += taken > 0.1
    assert taking > 5


def test_a_lone_new_store_takes_from_our_own_what_they_lose():
    weights, options = [[3, 1, 2], [1, 4, 0]], {"existing": [0], "rival": [2], "outside": 1}
    market = ul.Instance.from_attraction(weights, [60, 90], 0, None, None, **options)
    old, new, _ = with_baseline(ul.evaluate(market, [0, 1]), None).site_table().rows()
    assert new["taken_from_own"] == pytest.approx(old["baseline_revenue"] - old["revenue"])


def test_results_read_back_and_print_no_dust(games):
    for _, given in games[:40]:
        result = ul.solve(given.outcome.instance, threads=1)
        result = replace(result, changes=ul.explain(result, threads=1))
        ul.write_result(result, "plan.json")
        read = ul.read_result("plan.json", result.outcome.instance)
        assert read.outcome == result.outcome and read.changes.table() == result.changes.table()
        for shown in (given, given.site_table(margins=True), result, result.changes):
            assert not re.search(r"\.\d{10}", str(shown))


def test_verify_allows_the_tolerance_and_no_more(games):
    wrong = right = 0
    for data, result in games[:60]:
        best, market = result.outcome, result.outcome.instance
        lazy = _core.replay(
            market.valuing_market, best.plan, best.protected, (), market.rival, True
        )
        lazy = ul.Outcome(market, lazy)
        errors = (
            best.leader_profit - lazy.leader_profit,
            best.follower_profit - lazy.follower_profit,
        )
        if max(map(abs, errors)) > 2 * split_cases.tolerance(data):
            verdict = ul.verify(market, lazy).verdict
            wrong += verdict == "mismatch"
            assert verdict != "confirmed"
        verdict = ul.verify(market, best).verdict
        right += verdict == "confirmed"
        assert verdict != "mismatch"
    assert wrong > 10 and right > 30
    market = ul.Instance.from_attraction([[1, 1e-12]], 100, 1, 0, None)
    for opened in ((), (1,)):  # they differ by less than a billionth
        assert ul.verify(
            market, ul.Outcome(market, _core.replay(market.market, [0], (), (), opened, True))
        )


def test_the_page_and_the_plot_map_shares_and_say_that_the_bound_is_weak(split_town):
    result = ul.solve(split_town, threads=1)
    result = replace(result, status=ul.Status.TIME_LIMIT, upper_bound=1e7, gap=0.9)
    ul.write_report(result, "page.html", margins_time_limit=0, explain_time_limit=0)
    html, ours = Path("page.html").read_text(), np.array(result.customer_table()["leader_share"])
    dots = json.loads(re.search('id="points">(.*?)</script>', html)[1])["dots"]
    assert np.allclose(dots["ours"], ours, atol=1e-3) and len(set(dots["band"])) > 1
    assert "bound is weak" in html and "bound is weak" in " ".join(str(result).split())
    assert not any(words in html for words in ("worst case", "at most", "Nearest to being closed"))
    layers = plot_map(result, Figure().add_subplot()).collections
    drawn = {layer.get_label(): len(layer.get_offsets()) for layer in layers}
    assert drawn["Leader's share 20% to 40%"] == ((ours >= 0.2) & (ours < 0.4)).sum()
    ul.write_geojson(result, "map.json")
    first = json.loads(Path("map.json").read_text())["features"][0]["properties"]
    assert first["leader_share"] == ours[0]
