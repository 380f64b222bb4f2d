"""The module and class names that pickles of earlier releases hold, so that they still load."""

import sys
from types import ModuleType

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
    renamed = sys.modules["unfairloc.market.taste"] = ModuleType("unfairloc.market.taste")
    vars(renamed)["Taste"] = sys.modules["unfairloc.market.preference"].PreferenceRule
