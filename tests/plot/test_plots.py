from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import unfairloc as ul
from unfairloc.plot import plot_bounds, plot_map, plot_sweep
from unfairloc.results.drawing import FOLLOWER, LEADER
from unfairloc.results.result import Progress, Result, Statistics, Status


def drawn(plot, subject, **settings):
    ax = Figure().add_subplot()
    assert plot(subject, ax, **settings) is ax
    ax.figure.draw_without_rendering()
    return ax


def layers(ax):
    return {layer.get_label(): layer for layer in ax.collections if layer.get_label()[0] != "_"}


def test_each_site_and_customer_is_drawn_as_what_it_is(outcome):
    ax, town = drawn(plot_map, outcome), outcome.instance
    found = {label: layer.get_offsets().tolist() for label, layer in layers(ax).items()}
    for label, sites in {
        "Leader's site": sorted(set(outcome.standing) - set(outcome.protected)),
        "Leader's site, protected": outcome.protected,
        "Leader's site, closed": outcome.closed,
        "Follower's site": outcome.opened,
    }.items():
        assert found[label] == town.site_coordinates[list(sites)].tolist()
    ours = outcome.assignment.owner == 1
    assert found["Leader's customer"] == town.customer_coordinates[ours].tolist()
    areas = layers(ax)["Leader's customer"].get_sizes() / town.demand[ours]
    assert np.allclose(areas, areas[0])
    names = {town.site_names[site] for site in (*outcome.plan, *outcome.opened)}
    assert {text.get_text() for text in ax.texts} == names
    assert not drawn(plot_map, outcome, names=False).texts


def test_the_map_needs_no_colour_vision(outcome):
    shapes = {
        label: layer.get_paths()[0].vertices.tobytes()
        for label, layer in layers(drawn(plot_map, outcome)).items()
    }
    sites = [shape for label, shape in shapes.items() if "site" in label]
    assert len(set(sites)) == len(sites) == 5
    assert shapes["Leader's customer"] != shapes["Follower's customer"]
    dark, light = (np.dot(to_rgb(c), (0.3, 0.59, 0.11)) for c in (LEADER, FOLLOWER))
    assert light - dark > 0.25


def test_markup_in_names_stays_text(hostile):
    ax = drawn(plot_map, hostile)  # as mathtext, these names would raise
    assert "$\\nosuch{$" in [text.get_text() for text in ax.texts]
    assert all(text.get_text().isprintable() for text in ax.texts)


def test_the_title_marks_an_estimate(estimate):
    assert "(estimate)" in drawn(plot_map, estimate).get_title("left")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "change",
    [
        {"customer_coordinates": None},
        {"site_coordinates": np.zeros((12, 2)), "customer_coordinates": np.zeros((60, 2))},
        {"site_coordinates": np.full((12, 2), 90), "customer_coordinates": None},
        {"leader_profit": np.zeros((60, 12)), "follower_profit": np.zeros((60, 12))},
    ],
)
def test_degenerate_markets_draw(town, change):
    market = town.replace(**change)
    assert len(layers(drawn(plot_map, market))["Site"].get_offsets()) == 12
    assert "Unused site" in layers(drawn(plot_map, ul.evaluate(market, [])))


def test_a_market_across_the_date_line_stays_together(town):
    sites = np.column_stack([[179.9, -179.9] * 6, np.linspace(-17, -16.8, 12)])
    ax = drawn(plot_map, town.replace(site_coordinates=sites, customer_coordinates=None))
    assert np.ptp(ax.get_xlim()) < 1


def test_bounds_run_to_the_end(outcome):
    history = (Progress(0.0, 0, np.inf, "search"), Progress(1.0, 5, 9, "proof"))
    ax = drawn(plot_bounds, Result(outcome, 9, 0.4, Status.TIME_LIMIT, Statistics(3.0), history))
    lines = {line.get_label(): line.get_xydata()[-1].tolist() for line in ax.lines}
    assert lines["Upper bound: 9"] == [3, 9] and lines["Best plan found: 5"] == [3, 5]


def test_what_cannot_be_drawn_says_why(town, outcome):
    with pytest.raises(ul.InputError, match="a map needs coordinates"):
        plot_map(town.replace(site_coordinates=None))
    with pytest.raises(ul.InputError, match="no history"):
        plot_bounds(outcome)
    with pytest.raises(ul.InputError, match="expected a Result"):
        plot_map("result.json")


@pytest.mark.parametrize("size", [(4, 3), (12, 9)])
def test_names_never_collide_whatever_the_size_of_the_figure(state, size):
    ax = drawn(plot_map, state)
    ax.figure.set_size_inches(size)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert 1 <= len(boxes) <= 20 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_every_name_is_shown_on_request(state):
    used = {*state.outcome.plan, *state.outcome.opened}
    assert sum(text.get_visible() for text in drawn(plot_map, state, names=True).texts) == len(used)


def test_the_scale_bar_is_as_long_as_it_says(outcome):
    ax = drawn(plot_map, outcome)
    (bar,) = (artist for artist in ax.artists if hasattr(artist, "size_bar"))
    degrees = bar.size_bar.get_children()[0].get_width()
    assert bar.txt_label.get_text() == "1 km"
    assert degrees * 111.2 * np.cos(np.radians(45.03)) == pytest.approx(1, rel=0.01)


def test_the_legend_names_the_parties(outcome):
    ax = drawn(plot_map, outcome, parties=("_Acme", "$\\nosuch{$"))
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert texts[:2] == ["_Acme", "Site"] and texts[5:8] == ["$\\nosuch{$", "Site", "Customer"]


def test_a_map_of_one_region_or_around_one_site(state):
    def sites(ax):
        marks = [layer for label, layer in layers(ax).items() if "site" in label.lower()]
        return {tuple(point) for layer in marks for point in layer.get_offsets().tolist()}

    market = state.outcome.instance
    where = [tuple(point) for point in market.site_coordinates.tolist()]
    for subject in (state, market):
        ax = drawn(plot_map, subject, region=1)
        assert sites(ax) == {where[site] for site in state.regions[1].sites}
        assert "region 1" in ax.get_title("left")
    near = sites(drawn(plot_map, state, around="Store number 7"))
    assert where[7] in near and 30 <= len(near) < 150


def test_far_sites_of_a_large_market_are_left_out_aloud():
    where = np.random.default_rng(0).random((1000, 2))
    where[:3] += 9
    ax = drawn(
        plot_map, ul.Instance([], [], [], [1] * 1000, 1, 1, site_coordinates=where), names=False
    )
    assert "3 far sites not shown" in ax.get_title("left") and ax.get_xlim()[1] < 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"region": 1}, "there is no region 1"),
        ({"around": "Mil"}, "did you mean 'Mill'"),
        ({"region": 0, "around": "Mill"}, "either region or around"),
        ({"parties": "us"}, "two names"),
    ],
)
def test_a_view_that_does_not_exist(outcome, settings, message):
    with pytest.raises(ul.InputError, match=message):
        plot_map(outcome, **settings)


def test_a_sweep_is_drawn_by_rising_factor_with_its_gaps(outcome, estimate):
    results = Result.of(estimate), Result(outcome, 9e5, 0.5, Status.TIME_LIMIT)
    ax = drawn(plot_sweep, ul.Sweep("closing_cost", (np.inf, 0.5), results))
    assert np.array_equal(ax.lines[0].get_ydata(), [outcome.leader_profit, np.nan], equal_nan=True)
    assert list(ax.lines[1].get_ydata()) == [estimate.leader_profit]
    assert "estimated" in ax.lines[1].get_label()
    (gap,) = ax.collections[0].get_segments()
    assert gap.tolist() == [[0, outcome.leader_profit], [0, 9e5]]


def test_the_frontier_is_drawn_to_scale_with_its_steps(firm):
    sweep = ul.sweep(firm.outcome.instance, "leader_budget", values=[None, 0, 1e5, 3e5], threads=1)
    ax = drawn(plot_sweep, sweep)
    assert list(ax.lines[0].get_xdata()) == [0, 1e5, 3e5, 4.5e5]
    assert len(ax.texts) == sum(map(bool, sweep.step_gains)) > 0


def test_the_map_tells_old_stores_from_new(firm):
    ax, outcome = drawn(plot_map, firm), firm.outcome
    drawn_at = {layer.get_label(): layer.get_offsets().tolist() for layer in ax.collections}
    for label, sites in {
        "Leader's store, shut": outcome.shut,
        "Follower's existing store": outcome.instance.rival,
        "Follower's site": outcome.entered,
    }.items():
        assert drawn_at[label] == outcome.instance.site_coordinates[list(sites)].tolist()
    assert "against doing nothing" in ax.get_title(loc="left")


def test_a_loose_first_bound_does_not_flatten_the_plot(outcome):
    history = (Progress(0, 0, 1e9, "search"), Progress(1, 40, 50, "proof"))
    result = ul.Result(outcome, 50, 0.2, ul.Status.TIME_LIMIT, history=history)
    assert plot_bounds(result, Figure().add_subplot()).get_ylim() == (0, 150)


def test_a_few_new_stores_are_named_however_crowded_the_map(state):
    outcome = state.outcome
    market = outcome.instance.replace(existing=outcome.plan[12:])
    ax = drawn(plot_map, ul.Outcome(market, outcome.play))
    named = {text.get_text() for text in ax.texts if text.get_visible()}
    assert {market.site_names[site] for site in outcome.plan[:12]} <= named
