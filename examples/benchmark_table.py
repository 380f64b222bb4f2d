"""The table of results for a paper, in Markdown: a row for each family, size and seed.

`generate` gives the same markets in every release. Usage: python benchmark_table.py [SITES ...]
"""

import sys
from collections.abc import Iterator, Sequence
from itertools import product

import unfairloc as ul

FAMILIES: tuple[ul.Family, ...] = ("classa", "city", "mixed")
HEADINGS = ("Family", "Sites", "Seed", "B(X0)", "Profit", "Bound", "Gap", "Nodes", "Seconds")


def rows(sizes: Sequence[int], seeds: Sequence[int], seconds: float) -> Iterator[Sequence[str]]:
    for family, sites, seed in product(FAMILIES, sizes, seeds):
        market = ul.generate(family, sites, seed)
        result = ul.solve(market, time_limit=seconds, threads=1)
        amounts = ul.upper_bound(market).value, result.outcome.leader_profit, result.upper_bound
        yield (
            *(family, str(sites), str(seed)),
            *(f"{amount:,.0f}" for amount in amounts),
            f"{result.gap:.1%}",
            f"{result.statistics.nodes:,}",
            f"{result.statistics.seconds:.2f}",
        )


if __name__ == "__main__":
    sizes = [int(word) for word in sys.argv[1:]] or [12, 20]
    print(f"| {' | '.join(HEADINGS)} |\n|---|{'---:|' * (len(HEADINGS) - 1)}")
    for row in rows(sizes, seeds=[1, 2], seconds=10):
        print(f"| {' | '.join(row)} |", flush=True)
