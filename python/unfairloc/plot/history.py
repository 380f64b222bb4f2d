"""Both bounds over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from unfairloc.errors import InputError
from unfairloc.plot import canvas
from unfairloc.results import summary
from unfairloc.results.result import Result, Status
from unfairloc.results.text import money, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """Draws the best profit found and the upper bound against time, and returns the axes.

    Raises:
        InputError: If the result has no history, as for a plan that was only evaluated.
    """
    seconds, lower, upper = series(result)
    ax = canvas.axes(ax)
    ax.fill_between(seconds, lower, upper, step="post", color=canvas.NEUTRAL, alpha=0.12, lw=0)
    for values, label, colour, line in (
        (upper, "Upper bound", canvas.FOLLOWER, "--"),
        (lower, "Best plan found", canvas.LEADER, "-"),
    ):
        label = f"{label}: {money(values[-1])}"
        ax.step(seconds, values, line, where="post", color=colour, lw=2, label=label)
        ax.plot(seconds[-1], values[-1], "o", color=colour)
    ax.set(xlabel="Seconds", ylabel="Leader's profit", xlim=(0, None))
    ax.yaxis.set_major_formatter(lambda amount, _: money(round(amount, 12)))
    ax.grid(alpha=0.25)
    ax.legend()
    gap = "" if result.status == Status.OPTIMAL else f"; gap {percent(result.gap)}"
    canvas.set_title(ax, summary.heading(result.outcome.instance), summary.status(result) + gap)
    return ax


def series(result: Result) -> np.ndarray[tuple[int, ...], np.dtype[np.float64]]:
    """Three rows: seconds, lower bounds and upper bounds, carried on to the end of the run."""
    result = Result.of(result)
    if not result.history:
        raise InputError("this result has no history of bounds: only solve and search record one")
    points = [(step.seconds, step.lower_bound, step.upper_bound) for step in result.history]
    end, *bounds = points[-1]
    return np.array([*points, (max(end, result.statistics.seconds), *bounds)]).T
