"""Imports go one way among the files of a room too: in functions and for type checking alike."""

from graphlib import TopologicalSorter

import pytest

grimp = pytest.importorskip("grimp", reason="it comes with import-linter, in the lint group")


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("unfairloc", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "unfairloc.results.view" in imports["unfairloc.results.outcome"]
    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle
