"""Errors, warnings, exit codes and the live line."""

import io
import shutil
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NoReturn

import click

from unfairloc.errors import InputError, InputWarning, SolverError
from unfairloc.results.text import printable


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


class LiveLine:
    """The last line of standard error, which is drawn again and again, from any thread."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._drawn = False

    def draw(self, line: str) -> None:
        """Replaces the line; an empty one wipes it."""
        with self.lock:
            if line or self._drawn:
                self._drawn = bool(line)
                width = max(1, shutil.get_terminal_size().columns - 1)
                while len(line) > width and "  " in line:  # half a number would mislead
                    line = line.rpartition("  ")[0]
                click.echo(f"\r{line[:width]:{width}}\r", err=True, nl=False)


live_line = LiveLine()


def note(message: str) -> None:
    """One line on standard error, which stays."""
    with live_line.lock:
        live_line.draw("")
        click.echo(printable(message), err=True)


def _stop(message: str, code: Exit) -> NoReturn:
    note(message)
    sys.exit(code)
