"""Errors, warnings, exit codes and live progress."""

import io
import shutil
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NoReturn

import click

from unfairloc.errors import InputError, InputWarning, SolverError
from unfairloc.results.result import Progress
from unfairloc.results.text import money, percent, printable

_REDRAW_SECONDS = 0.1


class Exit(IntEnum):
    """Exit codes other than success."""

    MISMATCH = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    INTERRUPTED = 130
    TERMINATED = 143


class PlainGroup(click.Group):
    """A group whose commands end with one message and an exit code, never with a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
            sys.stdout.reconfigure(errors="backslashreplace")
        terminated = threading.Event()
        try:
            with warnings.catch_warnings(), _sigterm_as_ctrl_c(terminated):
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # the reader has left, and click ends quietly
        except (InputError, ModuleNotFoundError, OSError) as error:
            _stop(f"Error: {error}", Exit.BAD_INPUT)
        except SolverError as error:
            _stop(f"Error: {error}", Exit.NO_ANSWER)
        except MemoryError:
            _stop("Error: out of memory", Exit.NO_ANSWER)
        except KeyboardInterrupt:
            _stop("Interrupted.", Exit.TERMINATED if terminated.is_set() else Exit.INTERRUPTED)


@contextmanager
def _sigterm_as_ctrl_c(received: threading.Event) -> Iterator[None]:
    """Only the first: supervisors may send several, and the next must not cut the saving short."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        if not received.is_set():
            received.set()
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def note(message: str) -> None:
    """One line on standard error."""
    click.echo(printable(message), err=True)


def _stop(message: str, code: Exit) -> NoReturn:
    note(message)
    sys.exit(code)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], bool] | None]:
    """A callback that keeps one line of standard error up to date; none if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    drawn = -_REDRAW_SECONDS

    def show(progress: Progress) -> bool:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW_SECONDS:
            drawn = time.monotonic()
            _overwrite(
                f"{progress.seconds:.1f} s  {progress.phase}  best {money(progress.lower_bound)}  "
                f"bound {money(progress.upper_bound)}  gap {percent(progress.gap)}"
            )
        return False

    try:
        yield show
    finally:
        _overwrite("")


def _overwrite(line: str) -> None:
    width = max(1, shutil.get_terminal_size().columns - 1)
    click.echo(f"\r{line[:width]:{width}}\r", err=True, nl=False)
