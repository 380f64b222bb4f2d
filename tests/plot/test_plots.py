import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import unfairloc as ul
from unfairloc.plot import plot_bounds, plot_map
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
