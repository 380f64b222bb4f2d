"""Exact evaluations a second by `evaluate_many`, on one thread and on two."""

import random
from collections.abc import Iterator
from functools import partial

import unfairloc as ul
from bench.harness import Options, Row, factor, in_turns
from bench.inputs import known, random_plan


def batches(instance: ul.Instance, count: int) -> Iterator[tuple[str, list[list[int]]]]:
    rng, sites = random.Random(1), range(instance.num_sites)
    yield "a sixth of the sites", [random_plan(instance, seed) for seed in range(count)]
    yield "half of the sites", [rng.sample(sites, len(sites) // 2) for _ in range(count)]
    if instance.name in known():
        good = set(known()[instance.name].plan)
        nearby = [list(good ^ set(rng.sample(sites, 2))) for _ in range(count)]
        yield "two changes from a good plan", nearby


def rows(options: Options) -> Iterator[Row]:
    count = 2000 if options.quick else 10_000
    for sites in options.sites([20], [20]):
        instance = ul.generate("classa", sites, 1)
        for kind, plans in batches(instance, count):
            calls = [partial(ul.evaluate_many, instance, plans, threads=n) for n in (1, 2)]
            one, two = in_turns(calls, options.seconds(4, 0.1))
            yield {
                "Instance": instance.name,
                "Plans": kind,
                "One thread": f"{count / one:,.0f}",
                "Two threads": f"{count / two:,.0f}",
                "Speed-up": factor(one / two),
            }
