"""Records the files in this folder. Run it with release 0.1 (commit be91cc7) installed:

PYTHONPATH=tests python tests/formats/release/record.py
"""

import json
from pathlib import Path
from unittest import mock

import numpy as np

import release_cases as cases
import unfairloc as ul

HERE = Path(__file__).parent


def save(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (HERE / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def recorded(instance):
    plans = [sorted({*instance.required, *extra}) for extra in ((), (0,), (4, 5, 8))]
    outcomes = [ul.evaluate(instance, plan) for plan in plans if legal(instance, plan)]
    outcomes.append(ul.solve(instance).outcome)
    return cases.facts(instance) | {"outcomes": list(map(cases.facts_of_outcome, outcomes))}


def legal(instance, plan):
    return instance.leader_cost[plan].sum() <= (instance.leader_budget or np.inf)


def save_run(name, instance):
    checkpoint = HERE / f"{name}.checkpoint.json"
    checkpoint.unlink(missing_ok=True)
    result = ul.solve(instance, checkpoint=checkpoint, threads=1, time_limit=2)
    ul.write_result(result, HERE / f"{name}.result.json")


def with_other_last_bits(build):
    """As on a processor whose arc sine is one step up for every third argument."""

    def arcsin(x, exact=np.arcsin):
        return np.where(x.view(np.int64) % 3, exact(x), np.nextafter(exact(x), 2))

    with mock.patch("numpy.arcsin", arcsin):
        return build()


if __name__ == "__main__":
    save("markets.json", {name: recorded(build()) for name, build in cases.MARKETS.items()})
    for name, build in cases.RUNS.items():
        save_run(name, with_other_last_bits(build) if name == "last-bits" else build())
