"""Settings of the manual, which ``make docs`` builds from these pages and the docstrings."""

from pygments.lexers.special import TextLexer

import unfairloc

project = "unfairloc"
author = "The unfairloc developers"
copyright = f"2026 {author}"
release = unfairloc.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
myst_heading_anchors = 4
add_module_names = False
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 200

# Members that only the package's own code uses. The reference leaves them out.
INTERNAL = {
    "assign",
    "check_plan",
    "cost_of",
    "costs_of_choices",
    "fields",
    "given_cost",
    "market",
    "play",
    "profit_of",
    "scale",
    "select_sites",
    "unbound_market",
    "valuing_market",
    "whole_market",
    "worth_paying",
}
autodoc_default_options = {
    "members": True,
    # Inherited members are shown, except those of these classes of Python's own.
    "inherited-members": "object, BaseException, tuple, str, int, Enum, Sequence, Mapping",
    "exclude-members": ", ".join(sorted(INTERNAL)),
}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings say in words what each argument may be
napoleon_numpy_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]


def keep_colons(app, kind, name, thing, options, lines):
    """Napoleon takes what precedes a colon in an attribute's first line for the attribute's type.

    An empty comment in front of that line prevents it.
    """
    if lines and kind in ("attribute", "property"):
        lines[:0] = ["..", ""]


def setup(app):
    app.connect("autodoc-process-docstring", keep_colons, priority=400)  # before Napoleon
    app.add_lexer("csv", TextLexer)  # Pygments has none for CSV
