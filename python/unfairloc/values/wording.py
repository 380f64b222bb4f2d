"""Text for people: names as they look, and pieces of error messages and warnings."""

import difflib
import inspect
import re
import reprlib
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice

import numpy as np

from unfairloc.errors import InputError, InputWarning

_INVISIBLE = re.compile("[\0\u200b\u200e\u200f\u2060\ufeff]")
_GATHERED: ContextVar[tuple[list[str], ...]] = ContextVar("gathered", default=())
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxlevel = 2


def shown(value: object) -> str:
    """The value as a message quotes it: short, and with control characters escaped."""
    try:
        return _BRIEF.repr(value.item() if isinstance(value, np.generic) else value)
    except ValueError:  # Python refuses to print integers of thousands of digits
        return "a huge number"


def plain(text: str) -> str:
    """The text with one form of each accent and of space, so that what looks alike is equal."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def listed(values: Collection[object], most: int = 8) -> str:
    """The first few values, and how many more there are."""
    text = ", ".join(map(shown, islice(values, most)))
    return text if len(values) <= most else f"{text} and {len(values) - most:,} more"


def counted(count: int, noun: str) -> str:
    """``1 site``, ``2 sites``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A clause that offers the nearest known word, or nothing where none is near."""
    folded = {name[:80].casefold(): name for name in islice(known, 5000)}
    near = isinstance(word, str) and difflib.get_close_matches(word[:80].casefold(), folded, n=1)
    return f"; did you mean {shown(folded[near[0]])}?" if near else ""


def check_keys(keys: Iterable[object], known: Collection[str], what: str) -> None:
    """Refuses the first key that is not known."""
    for key in keys:
        if not isinstance(key, str) or key not in known:
            hint = suggestion(key, known) or f"; the known ones are {', '.join(known)}"
            raise InputError(f"unknown {what} {shown(key)}{hint}")


@contextmanager
def gathering() -> Iterator[list[str]]:
    """Keeps what this thread warns of meanwhile. Each warning is still issued, but only once."""
    messages: list[str] = []
    token = _GATHERED.set((*_GATHERED.get(), messages))
    try:
        yield messages
    finally:
        _GATHERED.reset(token)


def warn_of(messages: Iterable[str], place: str = "") -> bool:
    """Warns of each message, after the place if one is given. Says whether there was any."""
    found = [f"{place}: {message}" if place else message for message in messages]
    for message in found:
        warn(message)
    return bool(found)


def warn(message: str) -> None:
    """Issues an ``InputWarning`` that points at the caller's own line."""
    if any(message in messages for messages in _GATHERED.get()):
        return
    for messages in _GATHERED.get():
        messages.append(message)
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("unfairloc."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
