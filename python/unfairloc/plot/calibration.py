"""Fitted against known sales."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from unfairloc.errors import InputError
from unfairloc.plot import canvas
from unfairloc.results.drawing import LEADER, NEUTRAL
from unfairloc.results.text import rounded, share, short
from unfairloc.studies.calibrating.calibration import Calibration
from unfairloc.values.wording import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED = 3


def plot_calibration(calibration: Calibration, ax: Axes | None = None) -> Axes:
    """Draws each store's fitted sales against its known sales, and names the worst fits.

    Args:
        calibration: What ``calibrate`` returned.
        ax: Where to draw. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If ``calibration`` is something else.

    Examples:
        >>> import warnings
        >>> from unfairloc.plot import plot_calibration
        >>> market = ul.Instance.from_distances([[1, 3], [4, 1]], 50, 0, 0, None, existing=[0, 1])
        >>> with warnings.catch_warnings(action="ignore"):
        ...     plot_calibration(ul.calibrate(market, [90, 95])).get_xlabel()
        'Known sales'
    """
    if not isinstance(calibration, Calibration):
        raise InputError(f"calibration: expected what calibrate returns, got {shown(calibration)}")
    ax, known, fitted = canvas.axes(ax), calibration.sales, calibration.fitted
    top = 1.1 * max(known.max(), fitted.max())
    ax.plot([0, top], [0, top], color=NEUTRAL, lw=1, label="A perfect fit")
    ax.scatter(known, fitted, color=LEADER, label=f"Fitted: off by {share(calibration.error)}")
    if len(known) > 1:
        label = f"Left out of the fit: off by {share(calibration.left_out_error)}"
        ax.scatter(
            known, calibration.left_out, 70, facecolor="none", edgecolor=NEUTRAL, label=label
        )
    for at in np.argsort(-np.abs(fitted / known - 1))[:_NAMED].tolist():
        name = short(calibration.instance.site_names[calibration.stores[at]])
        offset, side = ((-6, 5), "right") if fitted[at] > known[at] else ((6, -12), "left")
        place = known[at], fitted[at]
        ax.annotate(name, place, offset, textcoords="offset points", ha=side, **canvas.PLAIN_TEXT)
    ax.set(xlabel="Known sales", ylabel="Fitted sales", xlim=(0, top), ylim=(0, top))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(lambda amount, _: rounded(amount))
    ax.grid(alpha=0.25)
    ax.legend()
    canvas.set_title(ax, "Huff's rule against the stores' sales")
    return ax
