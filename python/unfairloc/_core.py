"""Stands in for the compiled core, which Python prefers once it is built. See ``_core.pyi``.

It also lets import-linter, which reads only source files, see the core as a room.
"""

raise ImportError("unfairloc's compiled core is not built: run `pip install .` in the clone")
