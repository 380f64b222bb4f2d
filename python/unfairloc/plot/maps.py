"""The market on a map. Shape and lightness say all that colour says."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.pairs import row_maxima
from unfairloc.plot import canvas
from unfairloc.plot.canvas import FOLLOWER, LEADER, NEUTRAL
from unfairloc.plot.labels import place_labels
from unfairloc.results import summary
from unfairloc.results.outcome import Outcome, Owner
from unfairloc.results.result import Result, Status
from unfairloc.values.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SITE: dict[str, Any] = {"edgecolors": "black", "linewidths": 1.2, "zorder": 4}
_CUSTOMER: dict[str, Any] = {"linewidths": 0, "alpha": 0.75, "zorder": 2}
_HOLLOW: dict[str, Any] = {"facecolors": "none", "edgecolors": NEUTRAL, "linewidths": 0.7}
_STYLES: dict[str, dict[str, Any]] = {
    "Leader's site": _SITE | {"marker": "s", "s": 130, "color": LEADER},
    "Leader's site, protected": _SITE | {"marker": "*", "s": 380, "color": LEADER},
    "Leader's site, closed": _SITE | {"marker": "X", "s": 80, "color": "white", "zorder": 5},
    "Follower's site": _SITE | {"marker": "^", "s": 210, "color": FOLLOWER},
    "Unused site": {"marker": "+", "s": 36, "color": "black", "linewidths": 0.8, "zorder": 3},
    "Site": _SITE | {"marker": "s", "s": 60, "color": "white"},
    "Leader's customer": _CUSTOMER | {"marker": "o", "s": 45, "color": LEADER},
    "Follower's customer": _CUSTOMER | {"marker": "^", "s": 70, "color": FOLLOWER},
    "Unserved customer": _CUSTOMER | _HOLLOW | {"marker": "o", "s": 45},
    "Customer": _CUSTOMER | {"marker": "o", "s": 45, "color": NEUTRAL},
}
_MOST_LABELS = 60
_MOST_LINKS = 3000


def plot_map(
    subject: Result | Outcome | Instance, ax: Axes | None = None, *, names: bool | None = None
) -> Axes:
    """Draws both parties' sites and customers, and returns the axes.

    A customer's area is the most that it can earn either party; a line joins it to its server.

    Args:
        subject: A result or an outcome; or an instance, to see the market before any plan.
        ax: Where to draw; by default a new figure.
        names: Whether to name the sites in use; by default, if there are at most 60.

    Raises:
        InputError: If the sites have no coordinates.
    """
    if isinstance(subject, Instance):
        result, instance = None, subject
    else:
        result = Result.of(subject)
        instance = result.outcome.instance
    sites, customers = points(instance)
    ax = canvas.axes(ax)
    if result is None:
        named = list(range(instance.num_sites))
        _scatter(ax, "Site", sites, _shrink(len(named)))
        _scatter(ax, "Customer", customers, _areas(instance)[: len(customers)])
    else:
        named = sorted({*result.outcome.plan, *result.outcome.opened})
        _draw_sites(ax, result.outcome, sites)
        if len(customers):
            _draw_customers(ax, result.outcome, sites, customers)
    _frame(ax, instance.geographic, np.concatenate([sites, customers]))
    _legend(ax)
    canvas.set_title(ax, summary.heading(instance), *([_caption(result)] if result else []))
    if names or (names is None and len(named) <= _MOST_LABELS):
        labels = [instance.site_names[site] for site in named]
        place_labels(ax, sites[named], labels, 8 * math.sqrt(_shrink(len(named))))
    return ax


def points(instance: Instance) -> tuple[Floats, Floats]:
    """Where to draw the sites and the customers; no customers if they have no coordinates."""
    sites, customers = instance.site_coordinates, instance.customer_coordinates
    if sites is None:
        raise InputError(
            "a map needs coordinates, and these sites have none: give x and y, or longitude and "
            "latitude, in the scenario, or site_coordinates in the instance"
        )
    both = np.concatenate([sites, np.empty((0, 2)) if customers is None else customers])
    if instance.geographic and np.ptp(both[:, 0] % 360) < np.ptp(both[:, 0]) - 1:
        both[:, 0] %= 360  # the market lies across the 180th meridian
    return both[: len(sites)], both[len(sites) :]


def _scatter(ax: Axes, label: str, where: Floats, scale: float | Floats) -> None:
    if len(where):
        style = _STYLES[label]
        ax.scatter(*where.T, label=label, **(style | {"s": style["s"] * scale}))


def _shrink(num_sites: int) -> float:
    """The share of its full area that each of so many sites gets."""
    return max(0.2, min(1, 16 / max(1, num_sites)))


def _draw_sites(ax: Axes, outcome: Outcome, sites: Floats) -> None:
    groups = {
        "Leader's site": set(outcome.standing).difference(outcome.protected),
        "Leader's site, protected": outcome.protected,
        "Leader's site, closed": outcome.closed,
        "Follower's site": outcome.opened,
        "Unused site": set(range(len(sites))).difference(outcome.plan, outcome.opened),
    }
    for label, group in groups.items():
        _scatter(ax, label, sites[sorted(group)], _shrink(len({*outcome.plan, *outcome.opened})))


def _draw_customers(ax: Axes, outcome: Outcome, sites: Floats, customers: Floats) -> None:
    from matplotlib.collections import LineCollection

    owner, server = outcome.assignment.owner, outcome.assignment.server
    areas, served = _areas(outcome.instance), server >= 0
    groups = {
        "Leader's customer": served & (owner == Owner.LEADER),
        "Follower's customer": served & (owner == Owner.FOLLOWER),
        "Unserved customer": ~served,
    }
    for label, group in groups.items():
        _scatter(ax, label, customers[group], areas[group])
    if served.sum() <= _MOST_LINKS:
        links = np.stack([customers[served], sites[server[served]]], axis=1)
        colours = np.where(owner[served] == Owner.LEADER, LEADER, FOLLOWER).tolist()
        ax.add_collection(LineCollection(list(links), colors=colours, lw=0.5, alpha=0.3, zorder=1))


def _areas(instance: Instance) -> Floats:
    """Relative marker areas: in proportion to value, and smaller on a crowded map."""
    pairs = instance.pairs
    values = row_maxima(np.maximum(pairs.leader_profit, pairs.follower_profit), pairs.starts)
    typical = min(1.3, 170 / max(1, len(values)))
    areas: Floats = np.clip(typical * values * len(values) / max(1, values.sum()), 0.07, 9)
    return areas


def _frame(ax: Axes, geographic: bool, shown: Floats) -> None:
    """True to scale, with a margin, and never a thin strip."""
    low, high = shown.min(axis=0), shown.max(axis=0)
    middle = (low + high) / 2
    squeeze = max(0.05, math.cos(math.radians(middle[1]))) if geographic else 1
    span = (high - low) * (squeeze, 1)
    half = 0.57 * np.maximum(span, 0.65 * span.max() or 1) / (squeeze, 1)
    xlim, ylim = np.column_stack([middle - half, middle + half])
    xlabel, ylabel = ("Longitude", "Latitude") if geographic else ("x", "y")
    ax.set(xlim=xlim, ylim=ylim, xlabel=xlabel, ylabel=ylabel, aspect=1 / squeeze)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=5)


def _legend(ax: Axes) -> None:
    legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, labelspacing=0.9)
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        if handle is not None:
            handle.set(sizes=[min(200, _STYLES[text.get_text()]["s"])])


def _caption(result: Result) -> str:
    outcome = result.outcome
    state = {Status.OPTIMAL: ", proved optimal", Status.EVALUATED: ""}
    leader, follower = outcome.leader_profit, outcome.follower_profit
    return (
        f"Leader's profit {summary.profit(outcome, leader)}"
        f"{state.get(result.status, ', not proved optimal')}; "
        f"Follower's {summary.profit(outcome, follower)}"
    )
