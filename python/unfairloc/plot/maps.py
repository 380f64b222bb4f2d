"""The market on a map. Shape and lightness say all that colour says."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.market.pairs import row_maxima
from unfairloc.plot import canvas
from unfairloc.plot.view import View, view_of
from unfairloc.results import narration, summary
from unfairloc.results.change import has_stores
from unfairloc.results.drawing import (
    FOLLOWER,
    FOLLOWER_TINT,
    LEADER,
    LEADER_TINT,
    NEUTRAL,
    SHARE_BANDS,
    share_bands,
)
from unfairloc.results.facts import PLAIN, TECHNICAL
from unfairloc.results.outcome import Outcome, Owner
from unfairloc.results.result import Result, Status
from unfairloc.results.text import short
from unfairloc.results.view import spending_of
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import shown

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

PARTIES = ("Leader (you)", "Follower (the rival)")

_SITE: dict[str, Any] = {"edgecolors": "black", "linewidths": 1.2, "zorder": 4}
_OLD: dict[str, Any] = {"color": "white", "linewidths": 2.6, "zorder": 3.5}
_CUSTOMER: dict[str, Any] = {"linewidths": 0, "alpha": 0.85, "zorder": 2}
_STYLES: dict[str, dict[str, Any]] = {
    "Leader's site": _SITE | {"marker": "s", "s": 130, "color": LEADER},
    "Leader's site, protected": _SITE | {"marker": "*", "s": 380, "color": LEADER},
    "Leader's existing store": _OLD | {"marker": "s", "s": 85, "edgecolors": LEADER},
    "Leader's existing store, protected": _OLD | {"marker": "*", "s": 300, "edgecolors": LEADER},
    "Leader's store, shut": {
        "marker": "_",
        "s": 170,
        "color": "black",
        "linewidths": 4,
        "zorder": 5,
    },
    "Leader's site, closed": _SITE | {"marker": "X", "s": 80, "color": "white", "zorder": 5},
    "Leader's customer": _CUSTOMER | {"marker": "o", "s": 45, "color": LEADER_TINT},
    **{
        f"Leader's share {band}": _CUSTOMER | {"marker": "o", "s": 45, "color": colour}
        for band, colour in SHARE_BANDS.items()
    },
    "Follower's site": _SITE | {"marker": "^", "s": 190, "color": FOLLOWER},
    "Follower's existing store": _OLD | {"marker": "^", "s": 120, "edgecolors": "#B87A00"},
    "Follower's customer": _CUSTOMER | {"marker": "^", "s": 70, "color": FOLLOWER_TINT},
    "Unused site": {"marker": "+", "s": 60, "color": "black", "linewidths": 1, "zorder": 3},
    "Unserved customer": _CUSTOMER | {"marker": "D", "s": 28, "color": "#b4b4b4", "zorder": 1.5},
    "Site": _SITE | {"marker": "s", "s": 60, "color": "white"},
    "Customer": _CUSTOMER | {"marker": "o", "s": 45, "color": NEUTRAL},
}
_ROLES = {
    "standing": "Leader's site",
    "protected": "Leader's site, protected",
    "kept": "Leader's existing store",
    "kept-protected": "Leader's existing store, protected",
    "shut": "Leader's store, shut",
    "closed": "Leader's site, closed",
    "opened": "Follower's site",
    "existing": "Follower's existing store",
}
_MOST_LABELS = 60
_LABELS_IN_A_CROWD = 20
_MOST_TRIED = 300  # names; each is measured whenever the figure is drawn
_MOST_LINKS = 3000
_MOST_VECTORS = 5000  # more points become a bitmap in an SVG or PDF


def plot_map(
    subject: Result | Outcome | Instance,
    ax: Axes | None = None,
    *,
    names: bool | None = None,
    region: int | None = None,
    around: str | int | None = None,
    parties: Sequence[str] = PARTIES,
) -> Axes:
    """Draws both parties' sites and customers on a map.

    A customer's area follows its demand, and a line joins it to the site that serves it. Under
    split demand there are no lines, and its colour shows the Leader's share of its spending.

    Args:
        subject: A result or an outcome; or an instance, to see the market before any plan.
        ax: Where to draw. By default a new figure is made.
        names: Whether to name every site in use, or none. By default the Leader's new stores are
            named, unless they are over 20, and other sites as far as their names have room.
        region: The number of the only region to show, as in ``Result.region_table``.
        around: A site whose surroundings to show, as far as its 30 nearest.
        parties: What the legend calls the Leader and the Follower.

    Returns:
        The axes.

    Raises:
        InputError: If the sites have no coordinates, or the region or the site does not exist.

    Examples:
        >>> from unfairloc.plot import plot_map
        >>> ax = plot_map(ul.solve(ul.generate("towns", 6, 1)), parties=("Us", "Them"))
        >>> ax.get_legend().get_texts()[0].get_text()
        'Us'
    """
    pair = isinstance(parties, list | tuple) and len(parties) == 2
    if not (pair and all(isinstance(party, str) for party in parties)):
        raise InputError(f"parties: expected two names, got {shown(parties)}")
    if isinstance(subject, Instance):
        result, instance = None, subject
    else:
        result = Result.of(subject)
        instance = result.outcome.instance
    view = view_of(instance, result.outcome.assignment.server if result else None, region, around)
    ax = canvas.axes(ax)
    named = [site for site in _by_importance(instance, result) if view.shown_sites[site]]
    size = max(0.03, min(1, (12 / max(1, len(named))) ** 0.65))
    for label, group in _site_groups(instance, result).items():
        _scatter(ax, label, view.sites[[site for site in group if view.shown_sites[site]]], size)
    if len(view.customers):
        _draw_customers(ax, view, instance, result)
    bar = view.frame(ax)
    _legend(ax, parties, has_stores(instance))
    heading = "; ".join(filter(None, [summary.heading(instance), view.title]))
    canvas.set_title(ax, heading, *(_caption(result) if result else []))
    if names is None or names:
        new = len(set(result.outcome.added).intersection(named)) if result else 0
        always = len(named) if names else new * (new <= _LABELS_IN_A_CROWD)
        _name(ax, view.sites[named], [instance.site_names[i] for i in named], size, bar, always)
    return ax


def _by_importance(instance: Instance, result: Result | None) -> list[int]:
    """The sites in use: those that change first, then the Leader's, and then by revenue."""
    if result is None:
        return list(range(instance.num_sites))
    revenue = result.outcome.trade.revenue
    stores = sorted(result.outcome.stores, key=lambda store: store.rank(revenue[store.site]))
    return list(dict.fromkeys(store.site for store in stores))


def _site_groups(instance: Instance, result: Result | None) -> dict[str, Collection[int]]:
    if result is None:
        return {"Site": range(instance.num_sites)}
    stores = result.outcome.stores
    unused = sorted(set(range(instance.num_sites)).difference(store.site for store in stores))
    return {
        label: [store.site for store in stores if store.role == role]
        for role, label in _ROLES.items()
    } | {"Unused site": unused}


def _scatter(ax: Axes, label: str, where: Floats, scale: float | Floats) -> None:
    if len(where):
        style = _STYLES[label]
        edge = style["linewidths"] * min(1, math.sqrt(np.max(scale)))
        style = style | {"s": style["s"] * scale, "linewidths": edge}
        ax.scatter(*where.T, label=label, rasterized=len(where) > _MOST_VECTORS, **style)


def _draw_customers(ax: Axes, view: View, instance: Instance, result: Result | None) -> None:
    from matplotlib.collections import LineCollection

    customers, areas = view.customers[view.shown_customers], _areas(instance, view)
    if result is None:
        _scatter(ax, "Customer", customers, areas)
        return
    if spending := spending_of(result.outcome):
        bands = share_bands(spending.leader[view.shown_customers])
        for at, band in enumerate(SHARE_BANDS):
            _scatter(ax, f"Leader's share {band}", customers[bands == at], areas[bands == at])
        return
    assignment = result.outcome.assignment
    owner, server = assignment.owner[view.shown_customers], assignment.server[view.shown_customers]
    served = server >= 0
    groups = {
        "Leader's customer": served & (owner == Owner.LEADER),
        "Follower's customer": served & (owner == Owner.FOLLOWER),
        "Unserved customer": ~served,
    }
    for label, group in groups.items():
        _scatter(ax, label, customers[group], areas[group])
    if served.sum() <= _MOST_LINKS:
        links = np.stack([customers[served], view.sites[server[served]]], axis=1)
        colours = np.where(owner[served] == Owner.LEADER, LEADER, FOLLOWER).tolist()
        ax.add_collection(LineCollection(list(links), colors=colours, lw=0.5, alpha=0.25, zorder=1))


def _areas(instance: Instance, view: View) -> Floats:
    """Relative marker areas: in proportion to demand, and smaller on a crowded map."""
    if (values := instance.demand) is None:  # the most that a customer can earn stands in for it
        pairs = instance.pairs
        values = row_maxima(np.maximum(pairs.leader_profit, pairs.follower_profit), pairs.starts)
    values = values[view.shown_customers]
    typical = min(1.3, (100 / max(1, len(values))) ** 0.55)
    areas: Floats = typical * np.clip(values * len(values) / (values.sum() or 1), 0.05, 7)
    return areas


def _legend(ax: Axes, parties: Sequence[str], firm: bool) -> None:
    """Each party's marks below its name."""
    from matplotlib.lines import Line2D

    drawn = {layer.get_label(): layer for layer in ax.collections}
    rows: list[tuple[Artist, str, str | None]] = []
    for owner, title in zip(("Leader's ", "Follower's ", "Un"), (*parties, "Neither"), strict=True):
        if labels := [label for label in _STYLES if label in drawn and label.startswith(owner)]:
            rows.append((Line2D([], [], linestyle="none"), short(title), None))
            for label in labels:
                text = label.replace("'s site", "'s new store") if firm else label
                text = label.replace("site", "store") if firm and "closed" in label else text
                rows.append((drawn[label], text.split("'s ")[-1].capitalize(), label))
    rows += [(drawn[label], label, label) for label in ("Site", "Customer") if label in drawn]
    handles, texts, styles = zip(*rows, strict=True)
    blank = ["entry"] * len(rows)  # a name is set afterwards, once it cannot be read as markup
    legend = ax.legend(
        handles, blank, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, labelspacing=0.8
    )
    entries = zip(legend.legend_handles, legend.get_texts(), texts, styles, strict=True)
    for handle, entry, text, style in entries:
        entry.set(text=text, fontweight="normal" if style else "bold", **canvas.PLAIN_TEXT)
        if style and handle:
            look = _STYLES[style]
            handle.set(sizes=[min(150, look["s"])], linewidths=look["linewidths"])


def _name(ax: Axes, where: Floats, names: list[str], size: float, bar: Artist, always: int) -> None:
    from unfairloc.plot.labels import Labels

    most = _MOST_LABELS if len(names) <= _MOST_LABELS else _LABELS_IN_A_CROWD
    tried = slice(max(always, _MOST_TRIED))
    clear: dict[str, Any] = {"markers": where, "radius": 7.5 * math.sqrt(size), "avoided": bar}
    ax.add_artist(
        Labels(ax, where[tried], names[tried], most=max(most, always), always=always, **clear)
    )


def _caption(result: Result) -> list[str]:
    outcome = result.outcome
    leader, follower = (
        summary.profit(outcome, amount)
        for amount in (outcome.leader_profit, outcome.follower_profit)
    )
    lines = [f"Leader's profit {leader}; Follower's {follower}"]
    if result.baseline and result.baseline.plan:
        cases, *rows = (fact.cells for fact in narration.side_by_side(result, PLAIN))
        lines = [f"Gain {narration.gain_text(result, PLAIN)}"]
        for label, cells in zip(summary.profit_labels(TECHNICAL), rows, strict=False):
            pairs = zip(cases, cells, strict=True)
            lines.append(f"{label}: {', '.join(f'{case.lower()} {cell}' for case, cell in pairs)}")
    return lines if result.status == Status.EVALUATED else [*lines, narration.verdict(result)]
