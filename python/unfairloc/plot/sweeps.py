"""A sweep's profits and plans against its factors or values."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from unfairloc.errors import InputError
from unfairloc.plot import canvas
from unfairloc.results import summary
from unfairloc.results.drawing import FOLLOWER, LEADER, NEUTRAL
from unfairloc.results.result import Result
from unfairloc.results.stress import error_text
from unfairloc.results.text import GLUE, listing, money, rounded
from unfairloc.studies.sweep_result import Sweep
from unfairloc.studies.uncertain.safety import SafetySweep
from unfairloc.values.arrays import Floats
from unfairloc.values.wording import counted, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 10
_TITLE_ROOM = 40
_NAMES = {
    "uncertainty": "How far the Follower's costs may be off",
    "leader_budget": "The Leader's budget",
    "leader_limit": "The Leader's limit",
    "follower_limit": "The Follower's limit",
}


def plot_sweep(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Draws the Leader's profit in each row of a sweep.

    Factors are evenly spaced, so that 0 and infinity have a place, and the Follower's profit is
    drawn too. Against values, each step is marked with what it gains. Against the uncertainty, the
    worst cases are added. Where a plan is not proved optimal, a bar reaches up to its bound. An
    estimate is a lone hollow mark. If the Leader has stores, grey lines show what it earns today
    and by doing nothing.

    Args:
        sweep: What ``sweep`` returned.
        ax: Where to draw. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the first argument is not a ``Sweep``.

    Examples:
        >>> from unfairloc.plot import plot_sweep
        >>> rows = ul.sweep(ul.generate("city", 6, 1), "leader_limit", values=[1, 2])
        >>> plot_sweep(rows).get_ylabel()
        'Profit'
    """
    if not isinstance(sweep, Sweep):
        raise InputError(f"expected a Sweep, got {shown(sweep)}")
    rows = sorted(dict(zip(sweep.levels, sweep.results, strict=True)).items())
    levels, results = [level for level, _ in rows], [result for _, result in rows]
    outcomes = [result.outcome for result in results]
    x = _places(levels) if sweep.values else np.arange(len(rows), dtype=float)
    ax = canvas.axes(ax)
    exact = np.array([outcome.exact for outcome in outcomes])
    leader = np.array([outcome.leader_profit for outcome in outcomes])
    stated = " at the stated costs" if isinstance(sweep, SafetySweep) else ""
    label = f"Leader's profit{stated}"
    ax.plot(x, np.where(exact, leader, np.nan), "s-", color=LEADER, lw=2, label=label)
    if not exact.all():
        ax.plot(x[~exact], leader[~exact], "s", color=LEADER, mfc="white", label="Only estimated")
    if isinstance(sweep, SafetySweep):
        leader = np.array([result.judged.leader_profit for result in results])
        _draw_worst(ax, sweep, x, leader)
    elif sweep.values:
        _mark_steps(ax, sweep, dict(zip(levels, zip(x, leader, strict=True), strict=True)))
    else:
        follower = np.where(exact, [outcome.follower_profit for outcome in outcomes], np.nan)
        ax.plot(x, follower, "^--", color=FOLLOWER, lw=2, label="Follower's profit")
    _draw_without_plan(ax, x, results, stated)
    bounds = np.array([result.upper_bound for result in results])
    if (gaps := exact & (leader < bounds) & (bounds < math.inf)).any():
        bars = x[gaps], leader[gaps], bounds[gaps]
        ax.vlines(*bars, color=LEADER, alpha=0.25, lw=9, label="Up to the Leader's bound")
    _label(ax, sweep, x, rows)
    return ax


def _draw_without_plan(ax: Axes, x: Floats, results: list[Result], stated: str) -> None:
    """The profits of doing nothing and of today."""
    instance = results[0].outcome.instance
    idle = [
        b.leader_profit if (b := r.baseline) and b.plan and b.exact else np.nan for r in results
    ]
    if not np.isnan(idle).all():
        label = summary.baseline_name(instance).capitalize() + stated
        ax.plot(x, idle, ".:", color=NEUTRAL, label=label)
    if instance.existing:
        today = [result.today.leader_profit for result in results]
        ax.plot(x, today, "_-", color=NEUTRAL, lw=1, label="Today")


def _places(values: list[float]) -> Floats:
    """To scale, with no limit a step beyond the largest."""
    finite = [value for value in values if value < math.inf] or [0]
    step = (finite[-1] - finite[0]) / max(1, len(finite) - 1) or 1
    return np.minimum(values, finite[-1] + step, dtype=float)


def _draw_worst(ax: Axes, sweep: SafetySweep, x: Floats, worst: Floats) -> None:
    rows = sorted(dict(zip(sweep.values, sweep.unhedged, strict=True)).items())
    stresses = [*sweep.unhedged, *(result.stress for result in sweep.results)]
    label = "Worst case" if all(one and one.exact for one in stresses) else "Worst case found"
    ax.plot(x, worst, "v--", color=LEADER, lw=2, mfc="white", label=label)
    unhedged = [stress.worst.leader_profit for _, stress in rows]
    label += f" of the plan for {error_text(rows[0][0])}"
    ax.plot(x, unhedged, "x-.", color=FOLLOWER, lw=2, label=label)


def _mark_steps(ax: Axes, sweep: Sweep, points: dict[float, tuple[float, float]]) -> None:
    gains = dict(zip(sweep.values, sweep.step_gains, strict=True))
    for value, gain in gains.items() if len(gains) <= _MOST_TICKS else ():
        if gain:
            style: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "fontsize": 9}
            ax.annotate("+" * (gain > 0) + rounded(gain), points[value], (-4, 6), **style)
    ax.margins(0.06, 0.1)


def _label(ax: Axes, sweep: Sweep, x: Floats, rows: list[tuple[float, Result]]) -> None:
    instance = rows[0][1].outcome.instance
    ticks = []
    for level, result in rows:
        value = "no limit" if level == math.inf else rounded(level)
        value = error_text(level) if isinstance(sweep, SafetySweep) else value
        count = len(result.outcome.added)
        size = f"{count:,} new" if instance.existing else counted(count, "site")
        ticks.append(f"{value if sweep.values else f'{level:g}'}\n{size}")
    every = math.ceil(len(rows) / _MOST_TICKS)
    ax.set_xticks(x[::every], ticks[::every])
    name = _NAMES.get(sweep.field, f"Factor on {sweep.field}")
    ax.set_xlabel(f"{name}, and the sites that the Leader opens")
    unit = summary.money_unit(instance)
    ax.set_ylabel(f"Profit ({unit})" if unit else "Profit", **canvas.PLAIN_TEXT)
    ax.yaxis.set_major_formatter(lambda amount, _: money(round(amount, 12)))
    ax.grid(alpha=0.25)
    ax.legend()
    common = counted(len(set(sweep.always).difference(instance.existing)), "site")
    lead = "What each further step gains" if sweep.values else f"{common} opened in every plan"
    if isinstance(sweep, SafetySweep):
        new = sorted(set(sweep.always).difference(instance.existing))
        named = listing(instance.site_names, new, _TITLE_ROOM).replace(GLUE, " ")
        lead = f"The price of safety. Opened in every plan: {named}"
    canvas.set_title(ax, summary.heading(instance), lead)
