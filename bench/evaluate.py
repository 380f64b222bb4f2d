"""`evaluate` against the paper's two MILPs, written literally and solved by HiGHS."""

from collections.abc import Iterator
from functools import partial

import unfairloc as ul
from bench.harness import Options, Race, Row, capped, typical
from bench.inputs import plain, plans, race_instances
from tests import literal


def profits(instance: ul.Instance, plan: list[int], method: str) -> tuple[float, float]:
    outcome = ul.evaluate(instance, plan, method=method)
    return outcome.leader_profit, outcome.follower_profit


def rows(options: Options) -> Iterator[Row]:
    races: dict[str, Race] = {}
    for instance in race_instances(options):
        for kind, plan in plans(instance):
            cap = options.seconds(40, 2)
            baseline = capped(cap, literal.evaluate_by_milp, plain(instance), plan)
            for method in ("auto", "milp"):
                name = f"`{method}`, {kind} plan"
                ours = typical(partial(profits, plan=plan, method=method), instance.replace)
                yield races.setdefault(name, Race(name)).row(instance.name, baseline, ours)
    yield from (race.mean() for race in races.values())
