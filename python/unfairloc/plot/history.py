"""Both bounds over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

from unfairloc.plot import canvas
from unfairloc.results import summary
from unfairloc.results.drawing import FOLLOWER, LEADER, NEUTRAL, series
from unfairloc.results.result import Result, verdict
from unfairloc.results.text import money

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """Draws the best profit found and the upper bound against time, and returns the axes.

    Raises:
        InputError: If the result has no history, as for a plan that was only evaluated.
    """
    seconds, lower, upper = series(result)
    ax = canvas.axes(ax)
    ax.fill_between(seconds, lower, upper, step="post", color=NEUTRAL, alpha=0.12, lw=0)
    for values, label, colour, line in (
        (upper, "Upper bound", FOLLOWER, "--"),
        (lower, "Best plan found", LEADER, "-"),
    ):
        label = f"{label}: {money(values[-1])}"
        ax.step(seconds, values, line, where="post", color=colour, lw=2, label=label)
        ax.plot(seconds[-1], values[-1], "o", color=colour)
    ax.set(xlabel="Seconds", ylabel="Leader's profit", xlim=(0, None))
    ax.yaxis.set_major_formatter(lambda amount, _: money(round(amount, 12)))
    ax.grid(alpha=0.25)
    ax.legend()
    canvas.set_title(ax, summary.heading(result.outcome.instance), verdict(result))
    return ax
