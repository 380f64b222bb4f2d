"""Errors, warnings, exit codes and the live line."""

import io
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NoReturn

import click
from rich.console import Console
from rich.live import Live
from rich.text import Text

from unfairloc.errors import InputError, InputWarning, SolverError
from unfairloc.results.text import printable

_REDRAWS = 10  # a second

_above_the_line: list[Console] = []  # while the live line shows, notes go through its console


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


@contextmanager
def live_line(line: Callable[[], str]) -> Iterator[None]:
    """Keeps the last line of standard error up to date, if it is a terminal, then wipes it."""
    if not sys.stderr.isatty():
        yield
        return
    console = Console(file=sys.stderr, force_terminal=True, color_system=None)
    with Live(
        "",  # with anything to draw, it draws at once
        console=console,
        get_renderable=lambda: Text(line(), no_wrap=True, overflow="ellipsis"),
        refresh_per_second=_REDRAWS,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ):
        _above_the_line.append(console)
        try:
            yield
        finally:
            _above_the_line.pop()


def note(message: str) -> None:
    """One line on standard error, which stays."""
    if _above_the_line:
        _above_the_line[-1].print(Text(printable(message)), soft_wrap=True)
    else:
        click.echo(printable(message), err=True)


def _stop(message: str, code: Exit) -> NoReturn:
    note(message)
    sys.exit(code)
