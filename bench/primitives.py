"""The primitives on which others build: the time of one call, and how good the estimates are.

A market is taken with its known good plan, or else with one from a short `search`. `--markets DIR`
adds the scenarios under it. Half of the sites are fixed as that plan has them. A flip is right if
`Position` calls it stable, it is stable, and its profit is exact.
"""

import random
import runpy
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import unfairloc as ul
from bench.harness import Options, Row, duration, in_turns, timed
from bench.inputs import known

EXAMPLE = Path(__file__).parents[1] / "examples" / "local_search.py"


def cases(options: Options) -> Iterator[tuple[ul.Instance, list[int]]]:
    paths = sorted(path for folder in options.markets for path in folder.rglob("scenario.toml"))
    for instance in (*options.instances([30, 100], [12]), *map(ul.read, paths)):
        if instance.name in known():
            yield instance, known()[instance.name].plan
        else:
            found = ul.search(instance, iteration_limit=300 * instance.num_sites, threads=1)
            yield instance, list(found.outcome.plan)


def moves(instance: ul.Instance, plan: list[int], seconds: float) -> Row:
    outcome, position, sites = (
        ul.evaluate(instance, plan),
        ul.Position(instance, plan),
        instance.num_sites,
    )
    flips = [((), (site,)) if site in plan else ((site,), ()) for site in range(sites)]
    second = int(instance.preferences[0, 1])
    calls = {
        "`replay`": (partial(ul.replay, instance, plan, outcome.closed, outcome.opened), 1),
        "`capture_sets`": (partial(ul.capture_sets, instance, 0, second), 1),
        "`Position`": (partial(ul.Position, instance, plan), 1),
        "`estimate`": (lambda: [position.estimate(*flip) for flip in flips], sites),
        "With a cutoff": (
            lambda: [position.estimate(*flip, cutoff=outcome.leader_profit) for flip in flips],
            sites,
        ),
        "`flips`": (position.flips, 1),
        "`evaluate`": (partial(ul.evaluate, instance, plan, threads=1), 1),
    }
    times = in_turns([call for call, _ in calls.values()], seconds)
    cells = zip(calls.items(), times, strict=True)
    return {"Market": instance.name} | {
        name: duration(t / count) for (name, (_, count)), t in cells
    }


def accuracy(instance: ul.Instance, plan: list[int]) -> Row:
    sites, estimate = instance.num_sites, ul.Position(instance, plan).flips()
    legal = np.isfinite(estimate.profit)
    plans = (np.eye(sites, dtype=bool) ^ np.isin(np.arange(sites), plan))[legal]
    exact, seconds = timed(ul.evaluate_many, instance, plans, threads=1)
    called, stable = estimate.stable[legal], np.array([not one.closed for one in exact])
    right = called & stable & (estimate.profit[legal] == exact.leader_profits)
    return {
        "Market": instance.name,
        "All flips, exactly": duration(seconds),
        "Called stable": f"{called.sum()} of {legal.sum()}",
        "Right, of those": f"{right.sum() / max(1, called.sum()):.0%}",
        "Right, of the stable": f"{right.sum() / max(1, stable.sum()):.0%}",
    }


def bounds(instance: ul.Instance, plan: list[int]) -> Row:
    rng, sites = random.Random(0), instance.num_sites
    halves = [set(rng.sample(range(sites), sites // 2)) for _ in range(9)]
    row: dict[str, object] = {"Market": instance.name}
    for method in ("estimating", "strengthened"):
        bound = partial(ul.upper_bound, instance, method=method)
        runs = [timed(bound, open=half & {*plan}, closed=half - {*plan}) for half in halves]
        row[f"Half fixed, {method}"] = duration(statistics.median(t for _, t in runs))
        row[f"Mean {method} bound"] = f"{statistics.mean(one.value for one, _ in runs):,.0f}"
    return row | {"The plan earns": f"{ul.evaluate(instance, plan).leader_profit:,.0f}"}


def models(instance: ul.Instance, plan: list[int], seconds: float) -> Row:
    row: dict[str, object] = {"Market": instance.name}
    for name, arguments in (("follower_model", [plan]), ("estimating_model", [])):
        model, building = timed(getattr(ul, name), instance, *arguments)
        try:
            answer, solving = timed(model.solve, time_limit=seconds)
        except ul.SolverError:  # no response within the limit
            answer = None
        row[f"`{name}`"] = duration(building)
        row[f"Solving `{name}`"] = duration(solving) if answer and answer.exact else "unfinished"
    return row


def local_search(instance: ul.Instance, seconds: float) -> Row:
    example, seeds = runpy.run_path(str(EXAMPLE))["local_search"], range(3)
    ours = [ul.search(instance, time_limit=seconds, threads=1, seed=seed) for seed in seeds]
    mean = statistics.mean(result.outcome.leader_profit for result in ours)
    theirs = statistics.mean(example(instance, seconds, seed).leader_profit for seed in seeds)
    return {
        "Market": instance.name,
        "Time": duration(seconds),
        "`search`, mean of 3": f"{mean:,.0f}",
        "The example": f"{theirs:,.0f}",
    }


def rows(options: Options) -> Iterator[Row]:
    found, seconds = list(cases(options)), options.seconds(3, 0.05)
    yield from (moves(*case, seconds / 50) for case in found)
    yield from (accuracy(*case) for case in found)
    yield from (bounds(*case) for case in found)
    yield from (models(*case, seconds) for case in found)
    yield from (local_search(instance, seconds) for instance, _ in found)
