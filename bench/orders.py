"""`preference_orders` against NumPy's stable argsort."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import unfairloc as ul
from bench.harness import Options, Race, Row, typical


def rows(options: Options) -> Iterator[Row]:
    race = Race("`preference_orders`")
    for sites in options.sites([100, 1000], [100]):
        distances = np.random.default_rng(1).random((10 * sites, sites))
        baseline = typical(partial(np.argsort, kind="stable"), distances.copy)
        ours = typical(ul.preference_orders, distances.copy)
        yield race.row(f"{sites:,} sites, {10 * sites:,} customers", baseline, ours)
