"""A sweep's profits and plans against its factors."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from unfairloc.errors import InputError
from unfairloc.plot import canvas
from unfairloc.results import summary
from unfairloc.results.drawing import FOLLOWER, LEADER
from unfairloc.results.text import money
from unfairloc.studies.sweep import Sweep
from unfairloc.values.wording import counted, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_sweep(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """Draws both profits at each factor, and returns the axes.

    The factors are evenly spaced, so that 0 and infinity have a place. Where a plan is not proved
    optimal, a bar reaches up to its bound.
    """
    if not isinstance(sweep, Sweep):
        raise InputError(f"expected a Sweep, got {shown(sweep)}")
    rows = sorted(zip(sweep.factors, sweep.results, strict=True), key=lambda row: row[0])
    outcomes = [result.outcome for _, result in rows]
    note = "" if all(outcome.exact for outcome in outcomes) else " (in part estimated)"
    ax = canvas.axes(ax)
    leader, follower = ([o.leader_profit for o in outcomes], [o.follower_profit for o in outcomes])
    ax.plot(leader, "s-", color=LEADER, lw=2, label="Leader's profit" + note)
    ax.plot(follower, "^--", color=FOLLOWER, lw=2, label="Follower's profit" + note)
    bounds = [result.upper_bound for _, result in rows]
    if gaps := [at for at, bound in enumerate(bounds) if leader[at] < bound < math.inf]:
        low, high = ([values[at] for at in gaps] for values in (leader, bounds))
        ax.vlines(gaps, low, high, color=LEADER, alpha=0.25, lw=9, label="Up to the Leader's bound")
    ticks = [f"{factor:g}\n{counted(len(result.outcome.plan), 'site')}" for factor, result in rows]
    ax.set_xticks(range(len(rows)), ticks)
    ax.set(xlabel=f"Factor on {sweep.field}, and the size of the Leader's plan", ylabel="Profit")
    ax.yaxis.set_major_formatter(lambda amount, _: money(round(amount, 12)))
    ax.grid(alpha=0.25)
    ax.legend()
    common = f"{counted(len(sweep.always), 'site')} in every plan"
    canvas.set_title(ax, summary.heading(outcomes[0].instance), common)
    return ax
