"""What the topics share: options, clocks, a cap on slow baselines and the wording of figures."""

import multiprocessing
import os
import re
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

import unfairloc as ul

Row: TypeAlias = dict[str, object] | str  # cells by column, or a paragraph

FAMILIES = ("classa", "city", "mixed")  # those with known plans; `towns` has a topic of its own
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
STATUS = Path("/proc/self/status")
TURNS = 20


@dataclass(frozen=True)
class Options:
    """The command line's choices. Each topic has its own defaults, full and quick."""

    quick: bool = False
    data: Path | None = None
    markets: Sequence[Path] = ()
    limit: float | None = None
    per_site: float = 0.1
    sizes: Sequence[int] | None = None
    families: Sequence[str] | None = None
    seeds: Sequence[int] | None = None
    openings: Sequence[int] | None = None

    def seconds(self, full: float, quick: float) -> float:
        return self.limit or (quick if self.quick else full)

    def sites(self, full: Sequence[int], quick: Sequence[int]) -> Sequence[int]:
        return self.sizes or (quick if self.quick else full)

    def instances(self, full: Sequence[int], quick: Sequence[int]) -> Iterator[ul.Instance]:
        """Every family and seed at each size, the smallest first."""
        seeds = self.seeds or ([1] if self.quick else [1, 2])
        cases = product(self.sites(full, quick), self.families or FAMILIES, seeds)
        return (ul.generate(family, sites, seed) for sites, family, seed in cases)


def timed(call: Callable[..., Any], *args: Any, **kwargs: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    value = call(*args, **kwargs)
    return value, time.perf_counter() - start


def typical(call: Callable[[Any], Any], fresh: Callable[[], Any]) -> tuple[Any, float]:
    """The value, and the median time of three calls, each on an input that remembers nothing."""
    runs = [timed(call, fresh()) for _ in range(3)]
    return runs[0][0], statistics.median(seconds for _, seconds in runs)


def in_turns(calls: Sequence[Callable[[], Any]], budget: float) -> list[float]:
    """The least time of each call, repeated for its budget of seconds and at least once.

    The calls take turns, so that a machine whose speed drifts treats them alike.
    """
    times: list[list[float]] = [[] for _ in calls]
    for turn in range(1, TURNS + 1):
        for call, own in zip(calls, times, strict=True):
            left = budget * turn / TURNS - sum(own)
            while left > 0:
                own.append(timed(call)[1])
                left -= own[-1]
    return [min(own) for own in times]


def capped(cap: float, call: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """``timed`` in a new process; ``(None, cap)`` if it had to be stopped."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(callable, [call])  # imports the call's module before the clock starts
        try:
            return pool.apply_async(timed, [call, *args]).get(cap)
        except multiprocessing.TimeoutError:
            return None, cap


def alone(call: Callable[..., Any], *args: Any) -> Any:
    """Calls in a new process, whose peak memory is then the call's. Raises if the process dies."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(call, *args).result()


def peak_memory() -> float:
    """MiB resident at most, or NaN without Linux's /proc. ``getrusage`` would count the parent."""
    found = STATUS.exists() and re.search(r"VmHWM:\s*(\d+)", STATUS.read_text())
    return int(found[1]) / 1024 if found else np.nan


@dataclass
class Race:
    """One call's speed-ups over a baseline. Against a capped baseline they are lower bounds."""

    name: str
    ratios: list[float] = field(default_factory=list)
    cut: bool = False

    def row(self, case: str, baseline: tuple[Any, float], ours: tuple[Any, float]) -> Row:
        (truth, slow), (value, fast) = baseline, ours
        if truth is not None and not np.array_equal(value, truth):
            raise AssertionError(f"{self.name} on {case}: {value}, but the baseline has {truth}")
        self.ratios.append(slow / fast)
        self.cut |= truth is None
        over = "> " * (truth is None)
        return {
            "Case": case,
            "Call": self.name,
            "Baseline": over + duration(slow),
            "unfairloc": duration(fast),
            "Speed-up": over + factor(slow / fast),
        }

    def mean(self) -> Row:
        mean = factor(statistics.geometric_mean(self.ratios))
        return {"Call": self.name, "Geometric mean speed-up": "> " * self.cut + mean}


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if seconds >= size:
            return f"{digits(seconds / size)} {unit}"
    return f"{digits(seconds * 1e6)} µs"


def factor(ratio: float) -> str:
    return f"{digits(ratio)}x"


def digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def primal_dual_integral(result: ul.Result) -> float:
    """The gap, capped at 1, summed over the run's seconds. It is 1 until the first bounds."""
    times = [0, *(step.seconds for step in result.history)]
    gaps = [1, *(min(1, step.gap) for step in result.history)]
    return float(np.dot(np.diff(times), gaps[:-1]))


def profit(outcome: ul.Outcome) -> str:
    return f"{outcome.leader_profit:,.0f}" + ("" if outcome.exact else " (estimate)")
