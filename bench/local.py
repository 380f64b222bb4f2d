"""Local markets at 1, 10 and 100 times the sites: `towns`, each solved in a process of its own.

Build is the time to generate the market, and Read to load it from `.npz`. The time limit is
`--per-site` seconds a site. Peak is the memory of the process that reads and solves.
"""

import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import unfairloc as ul
from bench.harness import Options, Row, alone, duration, timed
from bench.markets import measure


def rows(options: Options) -> Iterator[Row]:
    ul.generate("towns", 5, 1)  # imports what building needs before the clock starts
    for sites, seed in product(options.sites([50, 500, 5000], [5, 50]), options.seeds or [1]):
        instance, seconds = timed(ul.generate, "towns", sites, seed)
        with tempfile.TemporaryDirectory() as folder:
            ul.write(instance, path := Path(folder, "market.npz"))
            cells = alone(measure, path, options)
        yield {"Instance": instance.name, "Build": duration(seconds), **cells}
