"""Names beside points, each on the side where it covers least."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from unfairloc.plot.canvas import PLAIN_TEXT
from unfairloc.results.text import printable
from unfairloc.values.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Lengths are in typographic points.
_FONT = 8.5
_LONGEST = 28  # letters
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def place_labels(ax: Axes, points: Floats, names: Sequence[str], radius: float) -> None:
    """Names each point, greedily avoiding the markers, the earlier names and the frame.

    ``radius`` is the distance from a marker's centre to its edge.
    """
    from matplotlib.patheffects import withStroke

    ax.apply_aspect()
    per_pixel = 72 / ax.figure.dpi
    centres = ax.transData.transform(points) * per_pixel
    frame = np.array(ax.bbox.extents) * per_pixel
    taken = np.hstack([centres - radius, centres + radius])
    for point, centre, name in zip(points, centres, names, strict=True):
        text = printable(name if len(name) <= _LONGEST else name[: _LONGEST - 3] + "...")
        half = np.array([0.29 * _FONT * len(text) + 1, 0.65 * _FONT])
        offsets = _SIDES * (half + radius)
        boxes = np.hstack([centre + offsets - half, centre + offsets + half])
        side = np.argmin(np.round(_overlap(boxes, taken) - _overlap(boxes, frame[None])))
        taken = np.vstack([taken, boxes[side]])
        ax.annotate(
            text,
            tuple(point),
            tuple(offsets[side]),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            zorder=6,
            **PLAIN_TEXT,
        )


def _overlap(boxes: Floats, others: Floats) -> Floats:
    """The area that each box shares with the others; a box is left, bottom, right, top."""
    low = np.maximum(boxes[:, None, :2], others[None, :, :2])
    high = np.minimum(boxes[:, None, 2:], others[None, :, 2:])
    shared: Floats = np.maximum(high - low, 0).prod(axis=2).sum(axis=1)
    return shared
