"""``calibrate``, on sales that the formula made."""

import json
import tomllib

import numpy as np
import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc.cli import main
from unfairloc.studies.calibrating.fitting import SalesModel

pytestmark = pytest.mark.filterwarnings("error")

OURS, THEIRS = list(range(12)), list(range(12, 18))
TRUTH = ul.Huff(0.25, 0.8, 30)


class Province:
    def __init__(self, seed=0):
        self.rng = rng = np.random.default_rng(seed)
        self.homes, self.sites = rng.uniform(0, 50, (120, 2)), rng.uniform(0, 50, (20, 2))
        self.km = np.linalg.norm(self.homes[:, None] - self.sites, axis=2)
        self.people, self.size = rng.integers(100, 900, 120), rng.lognormal(7, 0.5, 20)

    def sales(self, rule=TRUTH, margin=7, reach=np.inf):
        near = self.km**-rule.decay if rule.form == "power" else np.exp(-rule.decay * self.km)
        pull = (self.size**rule.exponent * near * (self.km <= reach))[:, :18]
        return margin * self.people @ (pull / (rule.outside + pull.sum(axis=1, keepdims=True)))

    def market(self, unit=1, **terms):
        terms = {"attractiveness": self.size, "existing": OURS, "rival": THEIRS} | terms
        return ul.Instance.from_distances(self.km * unit, self.people, 0, 0, None, **terms)


def numbers(fit):
    return fit.choice.decay, fit.choice.exponent, fit.choice.outside, fit.margin


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("truth", "guess", "unit"),
    [
        (TRUTH, None, 1),
        (TRUTH, ul.Huff(1e-5, 3), 1000),
        (ul.Huff(2, 1.2, 100, "power"), ul.Huff(1, form="power"), 1),
    ],
)
def test_the_rule_that_made_the_sales_is_found(seed, truth, guess, unit):
    province = Province(seed)
    sales = province.sales(truth)
    fit = ul.calibrate(province.market(unit, choice=guess), dict(enumerate(sales[OURS])))
    assert numbers(fit) == pytest.approx(
        (truth.decay / unit, truth.exponent, truth.outside, 7), 1e-3
    )
    today = ul.replay(fit.instance, OURS, [], THEIRS)
    assert today.follower_profit == pytest.approx(sales[THEIRS].sum(), 1e-4)
    assert fit.left_out_error < 1e-4 and fit.instance.choice == fit.choice


def test_a_reach_and_the_ratio_of_the_margins_are_kept():
    province = Province()
    market = province.market(margin=100, follower_margin=50, travel_cost=4)
    sales = province.sales(reach=25) * np.repeat([1, 0.5], [12, 6])
    fit = ul.calibrate(market, [*sales, None, np.nan])
    assert numbers(fit) == pytest.approx((0.25, 0.8, 30, 7), 1e-3)
    keys = tomllib.loads(str(fit).partition("# For the scenario")[2].partition("\n")[2])
    again = province.market(choice=ul.Huff(**keys["choice"]), **keys["profit"])
    assert again.fingerprint == fit.instance.fingerprint


@pytest.mark.filterwarnings("ignore:these sales do not settle")
def test_a_store_that_is_left_out_is_forecast_from_the_others_alone():
    province = Province()
    sales = dict(enumerate(province.sales()[OURS] * province.rng.lognormal(0, 0.05, 12)))
    fit = ul.calibrate(province.market(), sales)
    assert fit.fitted == pytest.approx(province.sales(fit.choice, fit.margin)[OURS], 1e-4)
    for row in fit.table().rows()[:3]:
        site = int(row["site"])
        other = ul.calibrate(province.market(), {i: s for i, s in sales.items() if i != site})
        assert row["left_out"] == pytest.approx(
            province.sales(other.choice, other.margin)[site], 1e-3
        )
        assert row["error"] == pytest.approx(row["fitted"] / sales[site] - 1, abs=1e-4)
    assert fit.error < fit.left_out_error


def test_the_slopes_are_those_of_the_sales():
    province, point = Province(), np.array([0.8, 1.1, -1.0])
    pairs = *np.nonzero(province.km < 20), province.km[province.km < 20]
    model = SalesModel(pairs, province.people, province.size, "exponential")
    logs, slopes = model.log_sales(point)
    steps = [(model.log_sales(point + step)[0] - logs) / 1e-6 for step in 1e-6 * np.eye(3)]
    assert np.allclose(slopes, np.transpose(steps), atol=1e-5)


def test_it_says_what_the_sales_cannot_tell():
    def said(province, sales, **terms):
        with pytest.warns(ul.InputWarning):
            fit = ul.calibrate(province.market(**terms), dict(enumerate(sales)))
        assert all(doubt.split()[-1] in str(fit) for doubt in fit.warnings)
        return " ".join(fit.warnings)

    province = Province()
    for count in (1, 4):
        assert "cannot settle 4 numbers" in said(province, province.sales()[:count])
    lonely = province.sales(ul.Huff(0.25, 0.8, 1e8), 1e6)  # only margin / outside shows
    assert "do not settle outside, margin" in said(province, lonely)
    assert "no better than" in said(province, province.rng.lognormal(9, 0.02, 12))
    province.size[:18] = 1500
    assert said(province, province.sales(), choice=ul.Huff(1, 0.6)).endswith("stays at 0.6")


@pytest.mark.parametrize(
    ("sales", "cause"),
    [
        ({}, "none are given"),
        ({19: 5}, "'19' is no store of today"),
        ({0: 0}, "'0' has 0"),
        ({"Mill": 5}, "'Mill'"),
        ([5] * 12, "for each of 20 sites"),
        (7, "expected a mapping"),
    ],
)
def test_bad_sales_are_refused(sales, cause):
    with pytest.raises(ul.InputError, match=cause):
        ul.calibrate(Province().market(), sales)


def test_a_market_that_no_rule_can_fit_is_refused():
    with pytest.raises(ul.InputError, match="no customer is in reach of '0'"):
        ul.calibrate(Province().market(radius=0.01), {0: 5})
    with pytest.raises(ul.InputError, match="fitted to distances"):
        ul.calibrate(ul.Instance.from_attraction([[1]], 1, 0, 0, 0, existing=[0]), [5])


def test_the_command(planner):
    def run(*flags):
        return CliRunner().invoke(main, ["calibrate", str(planner.scenario()), *map(str, flags)])

    province, frame = Province(), type(planner.sites)
    planner.customers = frame(province.homes, columns=["x", "y"]).assign(demand=province.people)
    planner.sites = frame(province.sites, columns=["x", "y"]).assign(
        attractiveness=province.size,
        Owner=["Us"] * 12 + ["Rival"] * 6 + ["", ""],
        Sales=[*province.sales()[OURS], *[None] * 7, 0],
    )
    planner.keys["profit"] = {"margin": 1}
    planner.keys["sites"] = {"leader_cost": 0, "follower_cost": 0, "owner": "Owner"}
    assert 'sales = "HEADING"' in run().stderr
    planner.keys["sites"]["sales"] = "Sales"
    assert json.loads(run("--json").stdout)["choice"]["decay"] == pytest.approx(0.25, 1e-3)
    table, plot = planner.folder / "errors.csv", planner.folder / "fit.svg"
    assert "[choice]\ndecay = 0.25" in run("--table", table, "--plot", plot).stdout
    assert len(table.read_text().splitlines()) == 13 and "Known sales" in plot.read_text()
    planner.sites.loc[19, "Sales"] = 5
    planner.refused("row 21, column 'Sales': '5.0' is at a site that is nobody's store")
