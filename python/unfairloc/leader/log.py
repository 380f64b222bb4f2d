"""The solver's log, which goes to the logger ``unfairloc`` at the level INFO."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict

from unfairloc import _core
from unfairloc.leader.decomposition import Decomposition
from unfairloc.results.result import Progress
from unfairloc.results.text import percent

_logger = logging.getLogger("unfairloc")
_LINE = "%9s  %-18s %18s %18s %8s %14s%s"


class Log:
    """Presolve, then a line for each improvement with its source, then where the time went."""

    def __init__(self) -> None:
        self._totals: dict[str, list[float]] = defaultdict(lambda: [0, 0, 0])
        self._rules: Counter[str] = Counter()
        self._headed = False

    def presolve(self, problem: Decomposition) -> None:
        """What is left of the market."""
        if not _logger.isEnabledFor(logging.INFO):
            return
        instance, markets = problem.instance, [own.market for own in problem.components]
        _logger.info(
            f"Presolve: {instance.num_sites:,} sites and {instance.num_customers:,} customers "
            f"leave {sum(market.customers for market in markets):,} customers and "
            f"{sum(len(market.flat_order) for market in markets):,} pairs; subproblems: "
            f"{len(markets):,}, the largest of {max(market.sites for market in markets):,} sites"
        )

    def improvement(self, source: str, now: Progress, row: int, rows: int) -> None:
        """A better plan or bound."""
        if not _logger.isEnabledFor(logging.INFO):
            return
        if not self._headed:
            _logger.info(_LINE, "Time", "Source", "Best plan", "Bound", "Gap", "Regions proved", "")
            self._headed = True
        amounts = f"{now.lower_bound:,.10g}", f"{now.upper_bound:,.10g}", percent(now.gap)
        market = f"  market {row + 1}" if rows > 1 else ""
        regions = f"{now.proved_regions}/{now.regions}"
        _logger.info(_LINE, f"{now.seconds:.2f} s", source, *amounts, regions, market)

    def count(self, source: str, seconds: float, report: _core.Report) -> None:
        """Adds a slice."""
        totals = self._totals[source]
        totals[:] = totals[0] + seconds, totals[1] + 1, totals[2] + report.work
        self._rules.update(report.rules)

    def close(self, seconds: float) -> None:
        """How often each rule of the proofs took effect, and the workers' time by task."""
        if used := [f"{rule} {count:,}" for rule, count in self._rules.items() if count]:
            _logger.info(f"Rules that took effect: {', '.join(used)}")
        total = sum(spent for spent, _, _ in self._totals.values())
        _logger.info(f"Ended after {seconds:.2f} s; the workers had {total:.2f} s:")
        for source, (spent, slices, work) in sorted(self._totals.items(), key=lambda t: -t[1][0]):
            _logger.info(
                f"{spent:9.2f} s {spent / (total or 1):5.0%}  {source:18} "
                f"{slices:7,.0f} slices, work {work:.3g}"
            )
