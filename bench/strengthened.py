"""How much of the distance from the paper's bound to the optimum the strengthened one closes.

Where the best known plan is not proved optimal, the true share is at least the one shown.
"""

import statistics
from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, timed
from bench.inputs import known


def rows(options: Options) -> Iterator[Row]:
    shares: dict[str, list[float]] = {}
    for instance in options.instances([12, 16, 20, 25, 30, 50], [12]):
        paper = ul.upper_bound(instance).value
        best = known().get(instance.name)
        if best is None or paper == best.value:
            continue
        bound, seconds = timed(
            ul.upper_bound, instance, method="strengthened", time_limit=options.limit
        )
        share = (paper - bound.value) / (paper - best.value)
        kind = "optimal" if best.optimal else "best found"
        shares.setdefault(kind, []).append(share)
        yield {
            "Instance": instance.name,
            "Paper's bound": f"{paper:,.0f}",
            "Strengthened": f"{bound.value:,.0f}",
            "Known plan": f"{best.value:,}, {kind}",
            "Closed": f"{share:.0%}",
            "Time": duration(seconds),
        }
    for kind, found in shares.items():
        yield {"Known plan": kind, "Instances": len(found), "Mean": f"{statistics.mean(found):.0%}"}
