"""Split demand: the exact response and `solve` on generated towns, and maximum capture.

A town's stores halve their pull every 3.5 km, and reach 25 km. `--data DIR` adds the published
capture problems: `DIR/hm14/optima.csv` lists `file`, `beta`, `alpha`, `sites` and `value`.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import unfairloc as ul
from bench.harness import Options, Row, duration, profit, timed
from bench.inputs import missing, read_rows

RULE = ul.Huff(decay=0.2, outside=math.exp(-12 / 5))


def towns(sites: int, seed: int) -> ul.Instance:
    """Sites and customers around a town for every six sites, on a map of even density."""
    rng = np.random.default_rng(seed)
    centres = 25 * math.sqrt(sites) * rng.random((max(1, sites // 6), 2))
    stores, homes = (rng.normal(rng.choice(centres, n), 8) for n in (sites, 50 * sites))
    km = np.linalg.norm(homes[:, None] - stores, axis=2)
    costs = 1000 * rng.integers(3000, 5000, (3, sites))
    return ul.Instance.from_distances(km, 1500, *costs, margin=100, radius=25, choice=RULE)


def capture(path: Path, beta: float, alpha: float, sites: int) -> ul.Instance:
    """Haase and Müller's format. The rival stands still, so it is the outside option."""
    sizes, demand, rival, *utilities = (
        np.array(line.split(), float) for line in path.read_text().splitlines()
    )
    weights, outside = (
        np.exp(beta * np.array(utilities[: int(sizes[1])]).T),
        np.exp(alpha * beta * rival),
    )
    return ul.Instance.from_attraction(
        weights, demand, 0, None, None, outside=outside, leader_limit=sites
    )


def rows(options: Options) -> Iterator[Row]:
    for sites in options.sites([12, 50, 150], [6]):
        market = towns(sites, (options.seeds or [1])[0])
        result, seconds = timed(ul.solve, market, time_limit=options.seconds(sites / 5, 10))
        yield {
            "Sites": sites,
            "Profit": profit(result.outcome),
            "Bound": "proved" if result.status == "optimal" else f"{result.upper_bound:,.0f}",
            "`solve`": duration(seconds),
            "`evaluate`": duration(timed(ul.evaluate, market, result.outcome.plan)[1]),
        }
    if reason := missing(options.data, "hm14"):
        yield reason
        return
    for row in read_rows(options.data / "hm14" / "optima.csv"):
        terms = float(row["beta"]), float(row["alpha"]), int(row["sites"])
        market = capture(options.data / "hm14" / row["file"], *terms)
        result, seconds = timed(ul.solve, market, time_limit=options.seconds(5, 5))
        found = {"Found": f"{result.outcome.leader_profit:.6f}", "Status": str(result.status)}
        yield (
            {"File": row["file"], "Beta, alpha, sites": terms, "Published": row["value"]}
            | found
            | {"Time": duration(seconds)}
        )
