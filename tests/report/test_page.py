import base64
import json
import re
import subprocess
import sys
from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import unfairloc as ul
from unfairloc import _core
from unfairloc.market.instance import restore
from unfairloc.report import mapping
from unfairloc.results.summary import priced
from unfairloc.results.text import percent, rounded, share

pytestmark = pytest.mark.usefixtures("folder")


def page(subject, **settings):
    ul.write_report(subject, "page.html", **{"stress_time_limit": 0} | settings)
    return Path("page.html").read_text(encoding="utf-8")


def words(html, section=None):
    if section:
        html = re.search(f'id="{section}".*?</section>', html, re.DOTALL)[0]
    html = re.sub(r"<(script|style)\b.*?</\1>", "", html, flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def test_the_answer_leads_with_the_changes_and_has_both_profits_and_the_proof(town):
    result = ul.solve(town.replace(leader_limit=3), threads=1)
    outcome, answer = result.outcome, words(page(result), "answer")
    assert answer.split(">")[1].startswith(" Open 3 stores") and "Runner-up" in answer
    for change in ul.explain(result, threads=1):
        row = f"Open {town.site_names[change.site]} {rounded(change.worth)} "
        assert answer.index(row) < answer.index("What do you earn?")
        assert f"{rounded(change.shortfall)} less" in answer
    assert "Proved best for these inputs" in answer and "not the forecast" in answer
    assert all(town.site_names[site] in answer for site in outcome.opened)
    assert f"What do you earn? {rounded(outcome.leader_profit)} " in answer
    assert f"The rival's profit: {rounded(outcome.follower_profit)}." in answer
    shares = outcome.shares
    assert f"of {rounded(shares.total)} people: You {share(shares.leader)} The rival" in answer


def test_flags_and_the_solvers_counts_are_only_in_the_appendix(town):
    result = ul.solve(town.replace(existing=["Heath", "Docks", "Airfield", "Quarry"]), threads=1)
    body, appendix = words(page(result, explain_time_limit=0)).split("Technical appendix")
    assert not re.search("--|node|iteration|Leader|Follower", body)
    assert all(word in appendix for word in ("--keep-existing", "--uncertainty", "evaluations"))


def test_a_page_without_closing_has_one_line_about_it(town):
    market = town.replace(closing_cost=None, existing=["Mill"], leader_limit=2)
    text = words(page(ul.solve(market, threads=1), stress_time_limit=1))
    assert "Closing: not possible in this market." in text and "worst case" in text
    assert len(re.findall(r"(?i)\bclos|\brisk|\bfalls?\b|protect", text)) == 1


def test_an_unproved_plan_has_its_gap_its_bound_and_its_regions(state):
    html, count = page(state, margins_time_limit=0, explain_time_limit=0), len(state.regions)
    answer = words(html, "answer")
    assert f"Not proved best; gap {percent(state.gap)}" in answer
    assert f"no plan earns more than {rounded(state.upper_bound, up=True)}" in answer
    assert f"{count - 2} of {count} proved" in answer
    assert html.count('<td data-value="0" class="proved">') == count - 2
    assert b"<svg" in base64.b64decode(re.search('svg\\+xml;base64,(.*?)"', html)[1])


def test_a_firm_reads_its_changes_and_three_profits(firm):
    answer = words(page(firm.outcome), "answer")  # the page values the baseline itself
    assert "Open 1 store, shut 1, protect 1" in answer
    assert "Open Airfield " in answer and "Shut Docks " in answer
    for field in ("leader_profit", "follower_profit"):
        amounts = (getattr(one, field) for one in (firm.today, firm.baseline, firm.outcome))
        assert " ".join(priced(firm.outcome.instance, rounded(x)) for x in amounts) in answer
    assert "Quarry" not in answer and "Rival's, existing" in words(page(firm), "sites")


def test_there_is_no_background_map_unless_one_is_named_and_leaflet_has_its_licence(outcome):
    html = page(outcome)
    assert 'id="tiles"' not in html and "Redistributions of source code must retain" in words(html)
    osm = page(outcome, tiles="https://tile.openstreetmap.org/{z}/{x}/{y}.png")
    assert 'data-link="https://www.openstreetmap.org/copyright"' in osm
    other = page(outcome, tiles="https://maps.example/{z}/{x}/{y}", tiles_credit="<b>Maps")
    assert 'data-credit="&lt;b&gt;Maps" data-link=""' in other


@pytest.mark.parametrize("status", ul.Status)
def test_only_a_proof_reads_as_one(outcome, status):
    answer = words(page(ul.Result(outcome, 2e6, 0.5, status), explain_time_limit=0), "answer")
    assert ("Proved best" in answer) == (status == "optimal")


def test_an_estimate_never_reads_as_exact(estimate):
    text = words(page(ul.Result(estimate, 2e6, 0.5, ul.Status.TIME_LIMIT), explain_time_limit=0))
    assert "An estimate" in text and "Sites (estimate)" in text and "not computed" in text
    assert "exactly" not in text and "at most" not in text


def test_margins_that_time_did_not_allow_are_limits_and_say_so(outcome):
    assert "at most" not in words(page(outcome))
    hurried = words(page(outcome, margins_time_limit=0))
    assert re.search(r"at most [\d,.M]+ at most [\d.]+%", hurried)
    assert "may be much smaller" in hurried and "Nearest to being closed" not in hurried


def test_warnings_trust_and_inputs_are_shown_but_no_path(town, folder):
    market = restore(town.fields(), town.sources, ["Row 7 <looks> like a total"])
    result = replace(ul.solve(market, threads=1), trusted=("Bounds of a checkpoint.",))
    html = page(result)
    assert "Row 7 <looks> like a total" in words(html, "warnings")
    assert "in part on trust" in words(html, "answer") and "a checkpoint." in words(html, "answer")
    assert "sites.csv" in words(html, "inputs") and folder.name not in html
    assert "50 for a unit of demand, less 10 for each" in words(page(ul.evaluate(town, [])))


def test_a_large_market_has_fewer_dots_and_loses_no_demand(state, monkeypatch):
    monkeypatch.setattr(mapping, "MOST_DOTS", 1000)
    outcome, html = state.outcome, page(state, margins_time_limit=0, explain_time_limit=0)
    dots = json.loads(re.search('id="points">(.*?)</script>', html)[1])["dots"]
    assert 250 < len(dots["x"]) <= 1000 and "A dot stands for" in html
    assert sum(dots["members"]) == outcome.instance.num_customers
    by_server = np.bincount(np.array(dots["server"]) + 1, dots["demand"], minlength=151)
    assert np.allclose(by_server[1:], outcome.trade.demand)
    unserved = sum(d for d, owner in zip(dots["demand"], dots["owner"], strict=True) if not owner)
    assert unserved == pytest.approx(outcome.shares.unserved * outcome.shares.total)


@pytest.mark.filterwarnings("error")
def test_any_small_game_makes_a_page(small_games):
    empty = ul.evaluate(ul.Instance([], [], [], [1], 1, 1, site_coordinates=[[0, 0]]), [0])
    for outcome in (empty, *(outcome for _, outcome in small_games[:25])):
        assert not re.search(r"\b(nan|inf|None)\b", words(page(outcome)))


def test_a_cost_that_is_never_worth_paying_is_still_shown(town):
    market = town.replace(leader_cost=[1e15, *town.leader_cost[1:]])
    outcome = ul.Outcome(market, _core.respond(market.valuing_market, [0], [], "auto", 60))
    assert outcome.site_table()["opening_cost"][0] == outcome.opening_cost == 1e15
    assert outcome.leader_profit < -9e14 and "1,000,000,000,000,000" in words(page(outcome))


def test_the_policy_admits_only_the_server_of_the_tiles(outcome):
    def policy(**settings):
        return unescape(re.search('Policy" content="(.*?)"', page(outcome, **settings))[1])

    assert (
        policy(tiles=None).startswith("default-src 'none';")
        and "//" not in policy(tiles=None).partition("style-src")[2]
    )
    assert policy(tiles="https://maps.example/{z}/{x}/{y}").endswith("data: https://maps.example")


@pytest.mark.parametrize(
    ("path", "settings", "message"),
    [
        ("page.pdf", {}, "must end in .html"),
        ("no/page.html", {}, "there is no folder"),
        ("page.html", {"margins_time_limit": -1}, "margins_time_limit"),
        ("page.html", {"explain_time_limit": "soon"}, "explain_time_limit"),
        ("page.html", {"tiles": True}, "tiles: expected an address"),
        ("page.html", {"tiles": "https://maps.example/{z}"}, "tiles: expected an address"),
        ("page.html", {"tiles": "https://a; b/{z}/{x}/{y}"}, "tiles: expected an address"),
    ],
)
def test_bad_arguments(outcome, path, settings, message):
    with pytest.raises(ul.InputError, match=message):
        ul.write_report(outcome, path, **settings)
    assert not Path(path).exists()


def test_the_extra_is_loaded_only_for_a_page(outcome, monkeypatch):
    check = "import sys, unfairloc; assert not {'jinja2', 'xstatic.pkg.leaflet'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", check], check=True)
    monkeypatch.setitem(sys.modules, "xstatic.pkg.leaflet", None)
    with pytest.raises(ModuleNotFoundError, match=r"unfairloc\[report\]"):
        page(outcome)
