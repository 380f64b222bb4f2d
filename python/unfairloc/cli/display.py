"""The clock of one run, from the reading of its files on, and the live line that shows it."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import live_line
from unfairloc.market.instance import Instance
from unfairloc.results.result import Progress, Result
from unfairloc.results.text import money, percent, short
from unfairloc.studies.sweep import SweepProgress
from unfairloc.studies.sweep_result import level_text
from unfairloc.values.wording import warn

_REDRAW_SECONDS = 0.1


class Display:
    """Counts reading towards the time limit. It draws only if standard error is a terminal."""

    def __init__(self, time_limit: float | None) -> None:
        self._time_limit, self._began = time_limit, time.monotonic()

    def read(self, planning: Planning, source: Path) -> Instance:
        """The file's instance under the planning options."""
        with busy(f"reading {short(source.name)}"):
            instance = planning.read(source)
        if self._time_limit and not self.left():
            warn(f"reading took {self._seconds():.1f} s, which leaves nothing of --time-limit")
        return instance

    def left(self) -> float | None:
        """The time limit for what comes next."""
        return None if self._time_limit is None else max(0.0, self._time_limit - self._seconds())

    def noted(self, result: Result) -> Result:
        """The result with the time limit as it was given, and not as reading left it."""
        return replace(result, settings={**result.settings, "time_limit": self._time_limit})

    @contextmanager
    def progress(self) -> Iterator[Callable[[Progress], None] | None]:
        """A callback that keeps the line up to date."""
        drawn = -math.inf

        def show(progress: Progress) -> None:
            nonlocal drawn
            if self._seconds() - drawn >= _REDRAW_SECONDS:
                drawn = self._seconds()
                live_line.draw(progress_line(replace(progress, seconds=drawn)))

        try:
            yield show if sys.stderr.isatty() else None
        finally:
            live_line.draw("")

    def _seconds(self) -> float:
        return time.monotonic() - self._began


def progress_line(progress: Progress) -> str:
    """The least telling part comes last, where a narrow terminal leaves it out."""
    parts = [f"{progress.seconds:.1f} s"]
    if isinstance(progress, SweepProgress):
        value = progress.value
        level = f"factor {progress.factor:g}" if value is None else f"at {level_text(value)}"
        parts.append(f"{level} ({progress.row}/{progress.rows})")
    parts += [progress.phase, f"best {money(progress.lower_bound)}", f"gap {percent(progress.gap)}"]
    if progress.regions > 1:
        parts.append(f"{progress.proved_regions}/{progress.regions} regions proved")
    return "  ".join([*parts, f"bound {money(progress.upper_bound)}"])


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
