"""Time for `solve` to prove the (r|p)-centroid with p = r, on generated markets.

The points are drawn evenly from a square, and each is a site and a customer of weight 1.
"""

import math
import random
from collections.abc import Iterator
from itertools import product

import numpy as np

from bench.harness import Options, Row
from bench.inputs import centroid
from bench.proof import attempt


def distances(count: int, seed: int) -> np.ndarray:
    unit = random.Random(seed).random
    points = [(unit(), unit()) for _ in range(count)]
    return np.array([[math.dist(one, other) for other in points] for one in points])


def rows(options: Options) -> Iterator[Row]:
    openings = options.openings or ([3] if options.quick else [5, 10, 15])
    seeds = options.seeds or ([1] if options.quick else [1, 2, 3])
    for sites, most, seed in product(options.sites([100], [20]), openings, seeds):
        instance = centroid(distances(sites, seed), most)
        cells = attempt(instance, options.seconds(60, 1), None)
        yield {"Sites x customers": f"{sites} x {sites}", "p = r": most, "Seed": seed, **cells}
