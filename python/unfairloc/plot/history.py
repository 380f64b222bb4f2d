"""Both bounds over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from unfairloc.errors import InputError
from unfairloc.plot import canvas
from unfairloc.results import summary
from unfairloc.results.drawing import FOLLOWER, LEADER, NEUTRAL
from unfairloc.results.narration import verdict
from unfairloc.results.result import Result
from unfairloc.results.text import money

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADROOM = 3  # times the last upper bound; looser ones would flatten the rest


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """Draws the best profit found and the upper bound against time.

    Early bounds of more than three times the last one run off the top.

    Args:
        result: A result of ``solve``, ``search`` or ``solve_robust``.
        ax: Where to draw. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result has no history, as for a plan that was only evaluated.

    Examples:
        >>> from unfairloc.plot import plot_bounds
        >>> plot_bounds(ul.solve(ul.generate("city", 6, 1))).get_xlabel()
        'Seconds'
    """
    result = Result.of(result)
    if not result.history:
        raise InputError("this result has no history of bounds: only solve and search record one")
    steps = [(step.seconds, step.lower_bound, step.upper_bound) for step in result.history]
    end, *bounds = steps[-1]
    seconds, lower, upper = np.array([*steps, (max(end, result.statistics.seconds), *bounds)]).T
    ax = canvas.axes(ax)
    ax.fill_between(seconds, lower, upper, step="post", color=NEUTRAL, alpha=0.12, lw=0)
    for values, label, colour, line in (
        (upper, "Upper bound", FOLLOWER, "--"),
        (lower, "Best plan found", LEADER, "-"),
    ):
        label = f"{label}: {money(values[-1])}"
        ax.step(seconds, values, line, where="post", color=colour, lw=2, label=label)
        ax.plot(seconds[-1], values[-1], "o", color=colour)
    if 0 < (top := _HEADROOM * upper[-1]) < ax.get_ylim()[1]:
        ax.set_ylim(lower[np.isfinite(lower)].min(initial=0), top)
    profit = "Leader's profit in the worst case" if result.robust else "Leader's profit"
    ax.set(xlabel="Seconds", ylabel=profit, xlim=(0, None))
    ax.yaxis.set_major_formatter(lambda amount, _: money(round(amount, 12)))
    ax.grid(alpha=0.25)
    ax.legend()
    canvas.set_title(ax, summary.heading(result.outcome.instance), verdict(result))
    return ax
