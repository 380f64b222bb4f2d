"""The Follower's hard case: random plans on `mixed`, where profits ignore preferences."""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Row, duration, timed
from bench.inputs import random_plan


def rows(options: Options) -> Iterator[Row]:
    for sites in options.sites([50, 100], [50]):
        for seed in options.seeds or ([1] if options.quick else [1, 2, 3]):
            instance = ul.generate("mixed", sites, seed)
            plan, limit = random_plan(instance, seed), options.seconds(20, 1)
            outcome, seconds = timed(ul.evaluate, instance, plan, time_limit=limit)
            yield {
                "Instance": instance.name,
                "Sites in the plan": len(plan),
                "Time": duration(seconds),
                "Follower's profit": f"{outcome.follower_profit:,.0f}",
                "Its bound": "exact" if outcome.exact else f"{outcome.follower_bound:,.0f}",
            }
