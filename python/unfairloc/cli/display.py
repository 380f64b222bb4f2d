"""The clock of one run, from the reading of its files on, and the live line that shows it."""

import logging
import math
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import live_line, note
from unfairloc.market.instance import Instance
from unfairloc.results.result import Progress, Result, Status
from unfairloc.results.text import money, percent, short
from unfairloc.studies.sweep import SweepProgress
from unfairloc.studies.sweep_result import level_text
from unfairloc.studies.uncertain.stressing import with_cheaper
from unfairloc.values.wording import warn

_REDRAW_SECONDS = 0.1
_CHEAPER_SHARE, _CHEAPER_SECONDS = 0.03, 20.0  # of the time limit, and at most


class Display:
    """Counts reading towards the time limit. It draws only if standard error is a terminal."""

    def __init__(self, time_limit: float | None, log: bool = False) -> None:
        self._time_limit, self._log, self._began = time_limit, log, time.monotonic()

    def read(self, planning: Planning, source: Path) -> Instance:
        """The file's instance under the planning options."""
        with busy(f"reading {short(source.name)}"):
            instance = planning.read(source)
        if self._time_limit and not self.left():
            warn(f"reading took {self.seconds():.1f} s, which leaves nothing of --time-limit")
        return instance

    def left(self) -> float | None:
        """The time limit for what comes next."""
        return None if self._time_limit is None else max(0.0, self._time_limit - self.seconds())

    def for_the_run(self) -> float | None:
        """The same, less a little for ``with_cheaper``."""
        left = self.left()
        return left and left - min(_CHEAPER_SECONDS, _CHEAPER_SHARE * left)

    def with_cheaper(self, result: Result, threads: int | None = None) -> Result:
        """The result with its profit against a cheaper Follower, unless the user is leaving."""
        if result.status == Status.INTERRUPTED:
            return result
        with busy("trying a cheaper Follower"), suppress(KeyboardInterrupt):
            return with_cheaper(result, self.left(), threads)
        return result

    def noted(self, result: Result) -> Result:
        """The result with the time limit as it was given, and not as reading left it."""
        return replace(result, settings={**result.settings, "time_limit": self._time_limit})

    @contextmanager
    def progress(self) -> Iterator[Callable[[Progress], None] | None]:
        """A callback that keeps the line up to date, unless the log takes its place."""
        drawn, rows = -math.inf, {}

        def show(progress: Progress) -> None:
            nonlocal drawn
            if isinstance(progress, SweepProgress):
                rows[progress.row] = progress
            if self.seconds() - drawn >= _REDRAW_SECONDS:
                drawn = self.seconds()
                line = sweep_line(rows.values()) if rows else progress_line(progress)
                live_line.draw(f"{drawn:.1f} s  {line}")

        try:
            with _logging() if self._log else nullcontext():
                yield show if sys.stderr.isatty() and not self._log else None
        finally:
            live_line.draw("")

    def seconds(self) -> float:
        """Since the command began."""
        return time.monotonic() - self._began


def progress_line(progress: Progress) -> str:
    """The least telling part comes last, where a narrow terminal leaves it out."""
    parts = [progress.phase, f"best {money(progress.lower_bound)}", f"gap {percent(progress.gap)}"]
    if progress.regions > 1:
        parts.append(f"{progress.proved_regions}/{progress.regions} regions proved")
    return "  ".join([*parts, f"bound {money(progress.upper_bound)}"])


def sweep_line(rows: Collection[SweepProgress]) -> str:
    """The rows take turns, so it counts those proved and shows the one furthest from a proof."""
    widest, proved = max(rows, key=lambda row: row.gap), sum(row.gap == 0 for row in rows)
    level = f"factor {widest.factor:g}" if widest.value is None else level_text(widest.value)
    return (
        f"{proved}/{widest.rows} rows proved  widest gap {percent(widest.gap)} at {level}  "
        f"best {money(widest.lower_bound)}  bound {money(widest.upper_bound)}"
    )


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # a log that nobody reads any more must not cost the run
            note(record.getMessage())


@contextmanager
def _logging() -> Iterator[None]:
    logger, handler = logging.getLogger("unfairloc"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


@contextmanager
def busy(doing: str) -> Iterator[None]:
    """Shows the seconds of work that reports no progress of its own."""
    began, done = time.monotonic(), threading.Event()

    def draw() -> None:
        live_line.draw(f"{time.monotonic() - began:.1f} s  {doing}")

    def tick() -> None:
        while not done.wait(_REDRAW_SECONDS):
            draw()

    if not sys.stderr.isatty():
        yield
        return
    draw()
    ticker = threading.Thread(target=tick, name="unfairloc-display", daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
        live_line.draw("")
