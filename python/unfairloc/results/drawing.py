"""What the plots and the page share: the parties' colours, and where and what to draw."""

from __future__ import annotations

import numpy as np

from unfairloc.errors import InputError
from unfairloc.market.instance import Instance
from unfairloc.values.arrays import Array, Floats

# Okabe and Ito's blue and orange: dark against light, so they stay apart in grey too.
LEADER = "#0072B2"
FOLLOWER = "#E69F00"
NEUTRAL = "#767676"
# Customers are paler, so that a site stands out even where they lie thick.
LEADER_TINT = "#79B4DC"
FOLLOWER_TINT = "#F6CD7A"
# Under split demand a customer is coloured by the Leader's share of its spending.
SHARE_BANDS = {
    "under 20%": "#E3CF9F",
    "20% to 40%": "#B5CFE0",
    "40% to 60%": "#79B4DC",
    "60% to 80%": "#3A86BD",
    "80% or more": "#0A4A78",
}

KM_PER_DEGREE = 111.195
_MANY_SITES = 1000


def points(instance: Instance) -> tuple[Floats, Floats]:
    """Where to draw the sites and the customers; no customers if they have no coordinates."""
    sites, customers = instance.site_coordinates, instance.customer_coordinates
    if sites is None:
        raise InputError(
            "a map needs coordinates, and these sites have none: give x and y, or longitude and "
            "latitude, in the scenario, or site_coordinates in the instance"
        )
    both = np.concatenate([sites, np.empty((0, 2)) if customers is None else customers])
    if instance.geographic and np.ptp(both[:, 0] % 360) < np.ptp(both[:, 0]) - 1:
        both[:, 0] %= 360  # the market lies across the 180th meridian
    return both[: len(sites)], both[len(sites) :]


def main_part(sites: Floats, where: Floats) -> Array:
    """A mask of the points that a map opens on. Far islands would leave a whole country small."""
    if len(sites) >= _MANY_SITES:
        low, high = np.quantile(sites, (0.02, 0.98), axis=0)
        near: Array = (np.abs(where - (low + high) / 2) <= 0.64 * (high - low)).all(axis=1)
        if near.any() and np.ptp(where[near], axis=0).prod() < np.ptp(where, axis=0).prod() / 2:
            return near
    return np.ones(len(where), bool)


def share_bands(shares: Floats) -> Array:
    """The position of each share's band in ``SHARE_BANDS``."""
    return np.minimum(shares * len(SHARE_BANDS), len(SHARE_BANDS) - 1).astype(int)
