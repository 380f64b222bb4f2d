"""Instances and plans for the benchmarks, and readers for the published ones."""

import csv
import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import unfairloc as ul
from bench.harness import Options

MATRICES = ("preferences", "leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost")


@dataclass(frozen=True)
class Known:
    """A row of known.csv: an optimal plan, or the best that has been found."""

    value: int
    plan: list[int]
    optimal: bool


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@cache
def known() -> dict[str, Known]:
    """By the name of the generated instance."""
    return {
        "{family}-{sites}-{seed}".format(**row): Known(
            int(row["value"]), [int(site) for site in row["plan"].split()], row["kind"] == "optimal"
        )
        for row in read_rows(Path(__file__).with_name("known.csv"))
    }


def random_plan(instance: ul.Instance, seed: int = 1) -> list[int]:
    """A sixth of the sites."""
    return random.Random(seed).sample(range(instance.num_sites), instance.num_sites // 6)


def plans(instance: ul.Instance) -> Iterator[tuple[str, list[int]]]:
    """A random plan, and a good one if any is known: the Follower finds them very different."""
    yield "random", random_plan(instance)
    if instance.name in known():
        yield "good", known()[instance.name].plan


def race_instances(options: Options) -> Iterator[ul.Instance]:
    """The largest on which the literal model finishes in minutes."""
    full = {"classa": [50, 100], "city": [50, 80], "mixed": [30]}
    for family in options.families or full:
        for sites in options.sites(full.get(family, [50]), [16]):
            yield from (ul.generate(family, sites, seed) for seed in options.seeds or [1])


def plain(instance: ul.Instance) -> dict[str, Any]:
    """A generated instance as the lists of integers that the literal model reads."""
    return {key: getattr(instance, key).astype(int).tolist() for key in (*MATRICES, *COSTS)}


def missing(data: Path | None, folder: str) -> str | None:
    """Why the published instances cannot be read, if they cannot."""
    if data and (data / folder / "optima.csv").exists():
        return None
    return f"Skipped: needs `--data DIR`, with `optima.csv` and its instances in `DIR/{folder}`."


@dataclass(frozen=True)
class FacilityLocation:
    """The uncapacitated problem, which is the Follower's against an empty plan."""

    fixed: np.ndarray
    cost: np.ndarray

    @classmethod
    def read(cls, path: Path) -> "FacilityLocation":
        """OR-Library's format: m n; m x (capacity, fixed cost); n x (demand, m costs)."""
        numbers = np.array(path.read_text().replace("capacity", "0").split(), dtype=float)
        m, n = numbers[:2].astype(int)
        return cls(numbers[3 : 2 + 2 * m : 2], numbers[2 + 2 * m :].reshape(n, m + 1)[:, 1:])

    @property
    def prices(self) -> np.ndarray:
        """High enough that every customer is worth serving."""
        return np.ceil((self.cost + self.fixed).min(axis=1))

    def instance(self) -> ul.Instance:
        profit = (self.prices[:, None] - self.cost).round(5)
        order = ul.preference_orders(self.cost)
        return ul.Instance(order, profit, profit, self.fixed, self.fixed, None)

    def total_cost(self, outcome: ul.Outcome) -> float:
        return self.prices.sum() - outcome.follower_profit


def centroid(distances: np.ndarray, most: int) -> ul.Instance:
    """Each party opens ``most`` sites at no cost, none can be closed, and a customer is worth 1."""
    limits = {"leader_limit": most, "follower_limit": most}
    return ul.Instance.from_distances(distances, 1, 0, 0, None, **limits)


def read_centroid(path: Path) -> ul.Instance:
    """The (5|5)-centroid problem, from a title; m n 0; m x (number, cost, n distances)."""
    return centroid(np.loadtxt(path, skiprows=2)[:, 2:].T, 5)
