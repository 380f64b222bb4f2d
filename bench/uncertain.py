"""`stress` of the ordinary plan, and `solve_robust`, with the Follower's costs off by 5%.

The markets are those of `--markets DIR`, or else of the family `towns`. Each call gets `--limit`.
Afresh is a second stress test of the robust plan, from another seed: it should find little more.
"""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, profit, timed

SHARE = 0.05


def worst(stress: ul.Stress) -> str:
    return profit(stress.worst) + (", proved" if stress.exact else "")


def measure(instance: ul.Instance, limit: float) -> dict[str, object]:
    plain = ul.solve(instance, time_limit=limit).outcome
    tested, stressing = timed(
        ul.stress, instance, plain.plan, SHARE, protected=plain.protected, time_limit=limit
    )
    result, solving = timed(ul.solve_robust, instance, SHARE, time_limit=limit)
    safe = result.outcome
    afresh = ul.stress(
        instance, safe.plan, SHARE, protected=safe.protected, time_limit=limit / 3, seed=1
    )
    return {
        "Market": instance.name,
        "Sites": f"{instance.num_sites:,}",
        "Ordinary plan": profit(plain),
        "Its worst case": worst(tested),
        "Draws": len(tested.draws),
        "`stress`": duration(stressing),
        "Robust plan": profit(safe),
        "Worst case": worst(result.stress),
        "Afresh": worst(afresh),
        "Gap": "proved" if result.status == "optimal" else f"{result.gap:.1%}",
        "Largest region proved": max((len(r.sites) for r in result.regions if r.proved), default=0),
        "`solve_robust`": duration(solving),
    }


def rows(options: Options) -> Iterator[Row]:
    paths = [path for folder in options.markets for path in sorted(folder.rglob("scenario.toml"))]
    towns = (ul.generate("towns", sites, 1) for sites in options.sites([50, 100, 200], [20]))
    for instance in map(ul.read, paths) if paths else towns:
        yield measure(instance, options.seconds(60, 2))
