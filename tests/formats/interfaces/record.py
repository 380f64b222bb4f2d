"""Records a release's public names, commands and flags, and a pickle of each public type.

Run it with that release installed, and never again afterwards:

PYTHONPATH=tests python tests/formats/interfaces/record.py 0.3

Release 0.1 is commit be91cc7, 0.2 is 1582ec7 and 0.3 is 128b16c. Of 0.2 only the names are kept.
The pickles of 0.1 are of ``generate("city", 4, 1)``.
"""

import gzip
import json
import pickle
import sys
from pathlib import Path

import release_cases as cases
import unfairloc as ul


def save(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def public_values(instance, folder):
    """One of each, and the files that the runs save."""
    steps, one = [], {"threads": 1}
    result = ul.solve(instance, checkpoint=folder / "checkpoint.json", **one)
    robust = ul.solve_robust(instance, checkpoint=folder / "robust.checkpoint.json", **one)
    swept = ul.sweep(instance, "closing_cost", [0.5, 1], progress=steps.append, **one)
    ul.write_result(result, folder / "result.json")
    ul.write_result(robust, folder / "robust.result.json")
    outcome = result.outcome
    return [
        *(instance, robust, outcome, outcome.assignment, outcome.site_table(), outcome.shares),
        *(result.status, result.statistics, result.history[-1], result.regions[0], ul.Owner.LEADER),
        *(ul.evaluate_many(instance, [[0], [2, 3]]), ul.best_responses(instance, [0])),
        *(ul.upper_bound(instance), ul.capture_sets(instance, 0, 2), ul.verify(instance, result)),
        *(ul.compare(instance, **one), ul.Interrupted(result), ul.describe(instance)),
        *(swept, steps[-1], ul.stress(instance, outcome.plan, draws=40, **one), ul.Params()),
        *(kind("why") for kind in (ul.InputError, ul.InputWarning, ul.SolverError)),
    ]


if __name__ == "__main__":
    folder = Path(__file__).parent / sys.argv[1]
    folder.mkdir(exist_ok=True)
    save(folder / "interface.json", cases.interface())
    save(folder / "commands.json", cases.flags())
    if sys.argv[1] != "0.2":
        values = {type(v).__name__: v for v in public_values(cases.with_stores(), folder)}
        pickles = {name: pickle.dumps(value, 4) for name, value in values.items()}
        (folder / "pickles.gz").write_bytes(gzip.compress(pickle.dumps(pickles, 4), mtime=0))
        save(folder / "attributes.json", {name: cases.attributes(v) for name, v in values.items()})
