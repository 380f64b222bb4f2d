"""Names beside points, placed whenever the figure is drawn so that they do not collide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patheffects import withStroke

from unfairloc.plot.canvas import PLAIN_TEXT
from unfairloc.results.text import short
from unfairloc.values.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Annotation

# Lengths are in typographic points; a box is left, bottom, right, top.
_LONGEST = 28  # letters
# Above, below, right and left; then above and below, with one end of the name at the point.
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), *[(0, 1), (0, -1)] * 2])
_SLIDES = np.array([*[(0, 0)] * 4, (0.8, 0), (0.8, 0), (-0.8, 0), (-0.8, 0)])


class Labels(Artist):
    """Gives each name in turn the first side of its point that is free, and hides it if none is.

    Args:
        points, names: What to name, the most important first.
        markers: The points that no name may cover.
        radius: The distance from a marker's centre to its edge.
        avoided: Another artist that no name may cover.
        most: How many names to show.
        always: How many of the first are shown even without a free side, where they cover least.
    """

    def __init__(
        self,
        ax: Axes,
        points: Floats,
        names: Sequence[str],
        *,
        markers: Floats,
        radius: float,
        avoided: Artist,
        most: int,
        always: int,
    ) -> None:
        super().__init__()
        self._ax, self._markers, self._radius = ax, markers, radius
        self._avoided, self._most, self._always = avoided, most, always
        self._texts = [_text(ax, point, name) for point, name in zip(points, names, strict=True)]
        self.set(zorder=5.5, in_layout=False)  # drawn just before the names

    def draw(self, renderer: Any) -> None:
        """Draws nothing itself: only now are the sizes of the axes and the letters known."""
        scale = 1 / renderer.points_to_pixels(1)
        centres = self._ax.transData.transform(self._markers) * scale
        frame, avoided = (
            np.array([artist.get_window_extent(renderer).extents]) * scale
            for artist in (self._ax, self._avoided)
        )
        taken = np.vstack([np.hstack([centres - self._radius, centres + self._radius]), avoided])
        left = self._most
        for at, text in enumerate(self._texts):
            text.set_visible(left > 0)
            if left:
                half = np.array(text.get_window_extent(renderer).size) * scale / 2 + 1
                offsets = _SIDES * (half + self._radius) + _SLIDES * half
                middles = self._ax.transData.transform(text.xy) * scale + offsets
                boxes = np.hstack([middles - half, middles + half])
                covered = _overlap(boxes, taken) + 4 * half.prod() - _overlap(boxes, frame)
                side = np.argmin(np.round(covered))
                text.set_visible(at < self._always or covered[side] < 0.5)
                if text.get_visible():
                    text.set_position(tuple(offsets[side]))
                    taken, left = np.vstack([taken, boxes[side]]), left - 1


def _text(ax: Axes, point: Floats, name: str) -> Annotation:
    return ax.annotate(
        short(name, _LONGEST),
        tuple(point),
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8.5,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
        zorder=6,
        in_layout=False,
        **PLAIN_TEXT,
    )


def _overlap(boxes: Floats, others: Floats) -> Floats:
    """The area that each box shares with the others."""
    low = np.maximum(boxes[:, None, :2], others[None, :, :2])
    high = np.minimum(boxes[:, None, 2:], others[None, :, 2:])
    shared: Floats = np.maximum(high - low, 0).prod(axis=2).sum(axis=1)
    return shared
