"""The part of a market that a map shows, with its frame and scale bar."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from unfairloc.errors import InputError
from unfairloc.results.drawing import KM_PER_DEGREE, main_part, points
from unfairloc.results.text import money, short
from unfairloc.values.fields import whole_number
from unfairloc.values.wording import counted

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from unfairloc.market.instance import Instance
    from unfairloc.values.arrays import Array, Floats

_NEIGHBOURS = 30


@dataclass(frozen=True, eq=False)
class View:
    """Every point of the market, masks of those that are shown, and the frame's two corners."""

    sites: Floats
    customers: Floats
    shown_sites: Array
    shown_customers: Array
    corners: Floats
    geographic: bool
    title: str

    def frame(self, ax: Axes) -> Artist:
        """Makes the axes true to scale, and returns their scale bar."""
        from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

        squeeze = _squeeze(self.corners, self.geographic)
        xlabel, ylabel = ("Longitude", "Latitude") if self.geographic else ("x", "y")
        xlim, ylim = self.corners.T
        ax.set(xlim=xlim, ylim=ylim, xlabel=xlabel, ylabel=ylabel, aspect=1 / squeeze)
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.locator_params(nbins=5)
        per_x, unit = (KM_PER_DEGREE * squeeze, " km") if self.geographic else (1, "")
        length = _round_below(np.ptp(xlim) * per_x / 5)
        bar: Artist = AnchoredSizeBar(
            ax.transData, length / per_x, money(length) + unit, "lower left", pad=0.4, sep=4
        )
        bar.findobj(lambda part: hasattr(part, "set_linewidth"))[0].set(linewidth=3)
        return ax.add_artist(bar)


def view_of(instance: Instance, server: Array | None, region: object, around: object) -> View:
    """The whole market, one region with the customers that it serves, or a site's neighbours."""
    sites, customers = points(instance)
    geographic, title = instance.geographic, ""
    own_sites, own_customers = np.ones(len(sites), bool), np.ones(len(customers), bool)
    if region is not None and around is not None:
        raise InputError("give either region or around")
    if region is not None:
        own_sites = instance.site_regions == _region(instance, region)
        framed, title = sites[own_sites], f"region {region}"
        if server is not None and len(customers):
            served = np.append(own_sites, False)[server]
            framed = np.concatenate([framed, customers[served]])
            own_customers = served | (server < 0)
    elif around is not None:
        (centre,) = instance.select_sites([around], "around")
        offsets = (sites - sites[centre]) * (_squeeze(sites[[centre]], geographic), 1)
        framed = sites[np.argsort(np.hypot(*offsets.T), kind="stable")[:_NEIGHBOURS]]
        title = f"around {short(instance.site_names[centre])}"
    else:
        framed = np.concatenate([sites, customers])
        framed = framed[main_part(sites, framed)]
    low, high = corners = _corners(framed, geographic)
    inside = [((low <= where) & (where <= high)).all(axis=1) for where in (sites, customers)]
    shown = own_sites & inside[0], own_customers & inside[1]
    if not title and not shown[0].all():
        title = f"{counted(int((~shown[0]).sum()), 'far site')} not shown"
    return View(sites, customers, *shown, corners, geographic, title)


def _region(instance: Instance, region: object) -> int:
    number, count = whole_number(region, "region"), int(instance.site_regions.max()) + 1
    if not 0 <= number < count:
        raise InputError(
            f"region: there is no region {number}; the market has {counted(count, 'region')}, "
            "numbered from 0"
        )
    return number


def _squeeze(where: Floats, geographic: bool) -> float:
    """How long a step in x is against one in y, in the middle of these points."""
    middle = (where[:, 1].min() + where[:, 1].max()) / 2
    return max(0.05, math.cos(math.radians(middle))) if geographic else 1


def _corners(framed: Floats, geographic: bool) -> Floats:
    """With a margin, and never a thin strip."""
    low, high = framed.min(axis=0), framed.max(axis=0)
    squeeze = _squeeze(framed, geographic), 1
    span = (high - low) * squeeze
    half = 0.55 * np.maximum(span, 0.55 * span.max() or 1) / squeeze
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])


def _round_below(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length))
    return max((step for step in (2, 5) if step * power <= length), default=1) * power
