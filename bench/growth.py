"""Time and peak memory by size, on `city`, each call in a process of its own.

Peak is the whole process's, reading the input included. Added is the call's own rise. Both are
read from Linux's /proc.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import unfairloc as ul
from bench.harness import STATUS, Options, Row, alone, duration, peak_memory, profit, timed
from bench.inputs import random_plan


def orders(distances: np.ndarray, limit: float) -> str:
    ul.preference_orders(distances)
    return ""


def subsets(instance: ul.Instance, limit: float) -> str:
    return f"{np.count_nonzero(ul.estimating_subsets(instance)):,} members"


def bound(instance: ul.Instance, limit: float) -> str:
    found = ul.upper_bound(instance)
    return f"{found.value:,.0f}, {'exact' if found.exact else 'valid but not exact'}"


def evaluate(instance: ul.Instance, limit: float) -> str:
    outcome = ul.evaluate(instance, random_plan(instance), time_limit=limit)
    bounded = "exact" if outcome.exact else f"at most {outcome.follower_bound:,.0f}"
    return f"Follower {outcome.follower_profit:,.0f}, {bounded}"


def search(instance: ul.Instance, limit: float) -> str:
    return summary(ul.search(instance, time_limit=limit))


def solve(instance: ul.Instance, limit: float) -> str:
    return summary(ul.solve(instance, time_limit=limit))


def summary(result: ul.Result) -> str:
    estimate = f", another plan {profit(result.estimate)}" if result.estimate else ""
    return f"{profit(result.outcome)}, bound {result.upper_bound:,.0f}{estimate}"


PRIMITIVES = {"preference_orders": orders, "estimating_subsets": subsets, "upper_bound": bound}
TIMED = {"evaluate": evaluate, "search": search, "solve": solve}


def measure(call: str, path: Path, limit: float) -> dict[str, object]:
    subject = np.load(path) if path.suffix == ".npy" else ul.read(path)
    reading = peak_memory()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = peak_memory()
    answer, seconds = timed((PRIMITIVES | TIMED)[call], subject, limit)
    return {
        "Call": f"`{call}`" + (f", limit {limit:g} s" if call in TIMED else ""),
        "Time": duration(seconds),
        "Peak MiB": f"{max(reading, peak_memory()):,.0f}",
        "Added MiB": f"{peak_memory() - before:,.0f}",
        "Answer": answer,
    }


def rows(options: Options) -> Iterator[Row]:
    if not STATUS.exists():
        yield "Skipped: needs Linux's /proc."
        return
    sizes = options.sites([100, 300, 1000], [40])
    for sites in sizes:
        instance = ul.generate("city", sites, 1)
        shape = instance.preferences.shape
        size = sum(m.nbytes for m in (instance.preferences, *[instance.leader_profit] * 2))
        head = {"Sites x customers": f"{sites:,} x {shape[0]:,}", "Input MiB": round(size / 2**20)}
        with tempfile.TemporaryDirectory() as folder:
            market, distances = Path(folder, "market.npz"), Path(folder, "distances.npy")
            ul.write(instance, market)
            offsets = instance.customer_coordinates[:, None] - instance.site_coordinates
            np.save(distances, np.linalg.norm(offsets, axis=2))
            for call in (*PRIMITIVES, *(TIMED if sites == max(sizes) else ["evaluate"])):
                path = distances if call == "preference_orders" else market
                yield head | alone(measure, call, path, options.seconds(15, 0.3))
