"""The published (5|5)-centroid optima at 100 x 100: time to find them, then to prove them.

`DIR/centroid/optima.csv` has the columns `file` and `optimum`. `--limit` is the proof's.
"""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, profit, timed
from bench.inputs import missing, read_centroid, read_rows
from bench.proof import attempt


def find(instance: ul.Instance, optimum: int, limit: float) -> dict[str, object]:
    """The search is stopped once it has the published value."""
    result, seconds = timed(
        ul.search, instance, time_limit=limit, progress=lambda now: now.lower_bound >= optimum
    )
    return {"`search` finds": profit(result.outcome), "After": duration(seconds)}


def rows(options: Options) -> Iterator[Row]:
    if reason := missing(options.data, "centroid"):
        yield reason
        return
    folder = options.data / "centroid"
    for row in read_rows(folder / "optima.csv")[: 1 if options.quick else None]:
        instance, optimum = read_centroid(folder / row["file"]), int(row["optimum"])
        yield {
            "Instance": row["file"].removesuffix(".txt"),
            "Published": optimum,
            **find(instance, optimum, 1 if options.quick else 10),
            **attempt(instance, options.seconds(15, 1), optimum),
        }
