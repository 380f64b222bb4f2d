"""Paths as callers give them."""

import os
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
