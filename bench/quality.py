"""The profit that `search` finds, by its time limit: a separate run for each."""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, profit
from bench.inputs import known


def rows(options: Options) -> Iterator[Row]:
    limits = [options.seconds(8, 0.2) / share for share in (64, 16, 4, 1)]
    for instance in options.instances([50, 100], [30]):
        best = known().get(instance.name)
        yield {
            "Instance": instance.name,
            **{f"{t:.3g} s": profit(ul.search(instance, time_limit=t).outcome) for t in limits},
            "known.csv": f"{best.value:,}" if best else "",
        }
