import math
import random
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import cases
import literal
import unfairloc as ul
from unfairloc import _core
from unfairloc.follower.evaluation import with_baseline
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import relative_gap

TOWN = Path(__file__).parents[1] / "examples" / "town"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a copy of the town's files."""
    shutil.copytree(TOWN, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def town(folder):
    return ul.read("scenario.toml").replace(protection_cost=30_000)


@pytest.fixture
def split_town(town):
    """The town's places, with customers who split their spending."""
    places = ("site_names", "site_coordinates", "customer_coordinates", "geographic")
    fields = {field: getattr(town, field) for field in places}
    offsets = town.customer_coordinates[:, None] - town.site_coordinates
    km, costs = 100 * (offsets**2).sum(axis=2) ** 0.5, (60_000, 90_000, 300_000)
    options = {"existing": ["Castle"], "rival": ["Quarry"], "leader_limit": 2, "margin": 40}
    return ul.Instance.from_distances(
        km, town.demand, *costs, choice=ul.Huff(1, outside=0.05), **fields, **options
    )


@pytest.fixture
def outcome(town):
    """An outcome with standing, protected, closed and rival sites."""
    plan = ["Bridge", "Castle", "Harbour", "Market", "Quarry"]
    outcome = ul.evaluate(town, plan, protected=["Market"])
    assert outcome.closed and len(outcome.standing) > 1
    assert set(outcome.closed) & set(outcome.opened)
    return outcome


@pytest.fixture
def firm(town):
    """A result that opens, keeps, protects and shuts, with stores on both sides."""
    ours = ["Castle", "Docks", "Mill", "Heath"]
    market = town.replace(existing=ours, rival=["Quarry"], currency="$", period="year")
    outcome = ul.evaluate(market, ["Castle", "Mill", "Heath", "Airfield"], protected=["Mill"])
    assert outcome.entered and outcome.shut and set(outcome.added) & set(outcome.standing)
    return with_baseline(outcome, None)


@pytest.fixture
def estimate(outcome):
    """The same plan as a time limit might leave it: unanswered, and so overvalued."""
    market, bound = outcome.instance.market, outcome.play.follower_profit + 1000
    play = _core.replay(market, outcome.plan, outcome.protected, (), (), False, bound)
    return Outcome(outcome.instance, play)


@pytest.fixture
def hostile(town):
    """An outcome whose names would be formulas, markup or terminal commands if they could."""
    names = ["=1+1", "+A", "-B", "@C", "$\\nosuch{$", "\x1b[2J\x9b", "a\nb", "\u202ez", "é;=2"]
    names += ['say "hi", twice', "\t=3", "[bold]<b>_"]
    market = town.replace(name="$x^$\x1b]0;t\x07", site_names=names, closing_cost=None)
    return ul.evaluate(market, range(12))


@pytest.fixture(scope="session")
def small_games():
    """Pairs of an instance's dict and the outcome of a random legal plan."""
    rng, games = random.Random(5), []
    while len(games) < 150:
        data = cases.small_instance(rng, options=True)
        plan = sorted({*data["required"], *literal.available(data, "leader_cost")})
        plan = [site for site in plan if site in data["required"] or rng.random() < 0.6]
        priced = literal.available(data, "protection_cost")
        protected = [site for site in plan if site in priced and rng.random() < 0.3]
        try:
            games.append((data, ul.evaluate(cases.build(data), plan, protected=protected)))
        except ul.InputError:  # over the limit or the budget
            continue
    return games


@pytest.fixture(scope="session")
def state():
    """An unproved result in a local market of many regions, put together without a search."""
    market = ul.generate("towns", 150, 2)
    names = [f"Store number {site}" for site in range(150)]
    market = market.replace(site_names=names)
    plan, opened = range(0, 150, 3), range(1, 150, 4)
    closed = sorted(set(plan) & set(opened))
    outcome = Outcome(market, _core.replay(market.market, plan, (), closed, opened, True))
    regions = []
    for row in ul.Result.of(outcome).region_table().rows():
        sites = tuple(site for site in range(150) if market.site_regions[site] == row["region"])
        slack = 1e6 * len(sites) if row["region"] < 2 else 0
        regions.append(
            ul.Region(sites, row["leader_profit"], row["leader_profit"] + slack, not slack)
        )
    profit, bound = outcome.leader_profit, sum(region.upper_bound for region in regions)
    history = (ul.Progress(0, 0, math.inf, "search"), ul.Progress(1, profit, bound, "proof"))
    gap, run = relative_gap(profit, bound), (ul.Statistics(2.0), history)
    return ul.Result(outcome, bound, gap, ul.Status.TIME_LIMIT, *run, regions=tuple(regions))


@pytest.fixture
def marked_up(town):
    """An outcome whose names would be elements, scripts or template syntax if they could."""
    names = ["<b>bold</b>", "</script><script>window.ran=1</script>", "{{ 7*7 }}", "{% raw %}"]
    names += ["<img src=x onerror=window.ran=1>", "%{x} @y $z$", "&amp;", "\"'>", "<!--", "${1}"]
    names += ["Zo\u00eb \u6771\u4eac", "__proto__"]
    homes = [f"</script><i>{number}" for number in range(60)]
    market = town.replace(name="</title><u>{{ 1 }}", site_names=names, customer_names=homes)
    return ul.evaluate(market.replace(closing_cost=None), range(12))


@pytest.fixture
def run(folder):
    """Runs a command line in this process, and checks its exit code."""
    from unfairloc.cli import main

    def invoke(line, *more, code=0):
        done = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return invoke
