"""Reading and writing files."""

from unfairloc.io.instances import read, write

__all__ = ["read", "write"]
