"""Moved to ``values/paths.py``."""

from unfairloc.values.paths import PathLike as PathLike
from unfairloc.values.paths import as_path as as_path
