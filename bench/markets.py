"""`solve` with default settings on real markets, each in a process of its own.

`--markets DIR` holds a folder for each market, with its `scenario.toml`. The time limit is
`--per-site` seconds a site. Peak is the whole process's memory, reading included.
"""

from collections.abc import Iterator
from pathlib import Path

import unfairloc as ul
from bench.harness import (
    Options,
    Row,
    alone,
    duration,
    peak_memory,
    primal_dual_integral,
    profit,
    timed,
)


def measure(path: Path, options: Options) -> dict[str, object]:
    """The cells for reading one file and solving it."""
    instance, reading = timed(ul.read, path)
    limit = options.limit or options.per_site * instance.num_sites
    result, solving = timed(ul.solve, instance, time_limit=limit)
    return {
        "Sites": f"{instance.num_sites:,}",
        "Customers": f"{instance.num_customers:,}",
        "Profit": profit(result.outcome),
        "Bound": f"{result.upper_bound:,.0f}",
        "Gap": "proved" if result.status == "optimal" else f"{result.gap:.1%}",
        "Regions proved": f"{sum(r.proved for r in result.regions):,} of {len(result.regions):,}",
        "Primal-dual integral": duration(primal_dual_integral(result)),
        "Read": duration(reading),
        "Solve": duration(solving),
        "Peak MiB": f"{peak_memory():,.0f}",
    }


def rows(options: Options) -> Iterator[Row]:
    scenarios = [
        path for folder in options.markets for path in sorted(folder.rglob("scenario.toml"))
    ]
    if not scenarios:
        yield "Skipped: needs `--markets DIR`, with a `scenario.toml` in it or in its folders."
    for path in scenarios:
        yield {"Market": path.absolute().parent.name} | alone(measure, path, options)
