"""The module names that pickles of release 0.1 hold, so that they still load."""

import sys

_MOVED = {
    "bounds": "leader.bounds",
    "comparison": "studies.comparison",
    "estimating": "leader.estimating",
    "evaluation": "follower.evaluation",
    "families": "market.families",
    "instance": "market.instance",
    "io.instances": "files.instances",
    "io.results": "files.results",
    "io": "files",
    "orders": "market.orders",
    "outcome": "results.outcome",
    "report.table": "results.table",
    "result": "results.result",
    "solving": "leader.solving",
    "verification": "studies.verification",
}


def register() -> None:
    """``pickle`` looks a module up in ``sys.modules``. Call this once the package is imported."""
    for old, new in _MOVED.items():
        sys.modules[f"unfairloc.{old}"] = sys.modules[f"unfairloc.{new}"]
