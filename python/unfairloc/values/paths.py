"""Paths as callers give them, and naming the source of whatever goes wrong."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from unfairloc.errors import InputError
from unfairloc.values.wording import shown

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(value: PathLike) -> Path:
    """The value as a path that the operating system can be asked about."""
    try:
        path = Path(value)
        if b"\0" not in os.fsencode(path):
            return path
    except (TypeError, ValueError):
        pass
    raise InputError(f"expected the path of a file, got {shown(value)}")


@contextmanager
def reading(source: object) -> Iterator[None]:
    """Turns a failure into an ``InputError`` whose message starts with the source."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{source}:", f"{source},")):
            raise
        raise InputError(f"{source}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from error
    except MemoryError:
        raise InputError(f"{source}: too large for the memory that is available") from None
