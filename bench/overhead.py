"""What one small `evaluate` costs in Python, beyond the same plan's share of a batch."""

from collections.abc import Iterator
from functools import partial

import unfairloc as ul
from bench.harness import Options, Row, duration, in_turns
from bench.inputs import random_plan

COPIES = 200


def one_by_one(instance: ul.Instance, plans: list[list[int]]) -> list[float]:
    return [ul.evaluate(instance, plan).leader_profit for plan in plans]


def rows(options: Options) -> Iterator[Row]:
    budget = options.seconds(1, 0.05)
    for sites in options.sites([6, 12, 20], [6, 20]):
        instance = ul.generate("classa", sites, 1)
        plans = [random_plan(instance)] * COPIES
        calls = [one_by_one, partial(ul.evaluate_many, threads=1)]
        times = in_turns([partial(call, instance, plans) for call in calls], budget)
        single, batched = (seconds / COPIES for seconds in times)
        yield {
            "Instance": instance.name,
            "`evaluate`": duration(single),
            "In a batch": duration(batched),
            "Overhead": duration(single - batched),
        }
