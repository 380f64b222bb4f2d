"""Time for `solve` to prove the optimum, by size and family."""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, primal_dual_integral, profit, timed
from bench.inputs import known


def attempt(instance: ul.Instance, limit: float, attained: float | None) -> dict[str, object]:
    """The cells for one `solve`, whose bound must cover a profit known to be attained."""
    result, seconds = timed(ul.solve, instance, time_limit=limit)
    if attained is not None and result.upper_bound < attained:
        raise AssertionError(f"{instance}: the bound {result.upper_bound} is below {attained}")
    return {
        "Profit": profit(result.outcome),
        "Bound": "proved" if result.status == "optimal" else f"{result.upper_bound:,.0f}",
        "Time": duration(seconds),
        "Primal-dual integral": duration(primal_dual_integral(result)),
        "Nodes": f"{result.statistics.nodes:,}",
    }


def rows(options: Options) -> Iterator[Row]:
    for instance in options.instances([20, 25, 30, 35], [16]):
        best = known().get(instance.name)
        cells = attempt(instance, options.seconds(30, 2), best.value if best else None)
        yield {"Instance": instance.name, **cells}
