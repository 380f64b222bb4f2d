"""The clock of one run, from the reading of its files on, and the live line that shows it."""

import logging
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from unfairloc.cli.planning import Planning
from unfairloc.cli.terminal import live_line, note
from unfairloc.market.instance import Instance
from unfairloc.results.result import Progress, Result, Status
from unfairloc.results.text import money, percent, short
from unfairloc.studies.explanation import undone_changes
from unfairloc.studies.sweep import SweepProgress
from unfairloc.studies.sweep_result import level_text
from unfairloc.studies.uncertain.stressing import with_cheaper
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline
from unfairloc.values.wording import warn

# What is kept of the time limit for the checks after a run: this share, and at most these seconds.
_CHECKS_SHARE, _CHECKS_SECONDS = 0.03, 20.0
# Valuing the changes may take this share of the run's time, and at least these seconds.
_WORTH_SHARE, _WORTH_SECONDS = 0.1, 2.0


class Display:
    """Counts reading towards the time limit. It draws only if standard error is a terminal."""

    def __init__(self, time_limit: float | None, log: bool = False) -> None:
        self._time_limit, self._log = time_limit, log
        self._deadline = Deadline(settings.seconds(time_limit))

    def read(self, planning: Planning, source: Path) -> Instance:
        """The file's instance under the planning options."""
        with busy(f"reading {short(source.name)}"):
            instance = planning.read(source)
        if self._time_limit and not self.left():
            warn(f"reading took {self.seconds():.1f} s, which leaves nothing of --time-limit")
        return instance

    def left(self) -> float | None:
        """The time limit for what comes next."""
        return None if self._time_limit is None else self._deadline.remaining()

    def for_the_run(self) -> float | None:
        """The same, less a little for ``with_worth`` and ``with_cheaper``."""
        left = self.left()
        return left and left - min(_CHECKS_SECONDS, _CHECKS_SHARE * left)

    def with_worth(self, result: Result, threads: int | None = None) -> Result:
        """The result with what its changes are worth, unless the user is leaving."""
        if result.status == Status.INTERRUPTED or result.changes or not result.outcome.exact:
            return result
        wanted = max(_WORTH_SECONDS, _WORTH_SHARE * self.seconds())
        seconds = min(wanted, _CHECKS_SECONDS, self._deadline.remaining() / 2)
        with busy("valuing the changes"), suppress(KeyboardInterrupt):
            return replace(result, changes=undone_changes(result, seconds, threads))
        return result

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
        rows: dict[int, SweepProgress] = {}
        latest: list[Progress] = []

        def keep(progress: Progress) -> None:
            if isinstance(progress, SweepProgress):
                rows[progress.row] = progress
            latest[:] = [progress]

        def line() -> str:
            state = sweep_line([*rows.values()]) if rows else "".join(map(progress_line, latest))
            return f"{self.seconds():.1f} s  {state}"

        with _logging() if self._log else live_line(line):
            yield keep if sys.stderr.isatty() and not self._log else None

    def seconds(self) -> float:
        """Since the command began."""
        return self._deadline.elapsed()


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


def busy(doing: str) -> AbstractContextManager[None]:
    """Shows the seconds of work that reports no progress of its own."""
    clock = Deadline()
    return live_line(lambda: f"{clock.elapsed():.1f} s  {doing}")
