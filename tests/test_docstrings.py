"""The docstrings, from which the reference is built, are complete, and their examples run."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
from enum import Enum
from functools import cached_property
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import unfairloc
import unfairloc.plot

DOCS = Path(__file__).parents[1] / "docs"
INTERNAL = runpy.run_path(str(DOCS / "conf.py"))["INTERNAL"]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (unfairloc, unfairloc.plot)
    for name in module.__all__
}
# Only the library makes these, so their constructors' arguments are not for users.
MADE_BY_THE_LIBRARY = {"EstimatingModel", "FollowerModel", "Outcome", "Outcomes"}


def ours(thing):
    return getattr(thing, "__module__", "").startswith("unfairloc")


def described(doc, *titles):
    """The names that have an entry in those sections of a Google-style docstring."""
    sections = re.findall(rf"(?m)^(?:{'|'.join(titles)}):\n((?: {{4}}.*\n?)+)", doc)
    entries = re.findall(r"(?m)^ {4}(?! )([\w*, ]+):\s+\S", "".join(sections))
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def function_gaps(function, needs_example=False):
    doc, signature = inspect.getdoc(function), inspect.signature(function)
    if not doc:
        return ["a docstring"]
    gaps = sorted(set(signature.parameters) - {"self"} - described(doc, "Args"))
    if signature.return_annotation not in (None, "None") and "\nReturns:\n" not in doc:
        gaps.append("Returns")
    return gaps + ["an example"] * (needs_example and ">>> " not in doc)


def class_gaps(cls):
    if not cls.__doc__ or cls.__doc__.startswith(f"{cls.__name__}("):  # as dataclasses make it up
        return ["a docstring"]
    bases = [base for base in cls.__mro__ if ours(base)]
    known = set()
    for base in bases:
        known |= described(inspect.cleandoc(base.__doc__ or ""), "Args", "Attributes")
        known.update(re.findall(r'(?m)^ {4}(\w+)(?::| =) .*\n {4}"""', inspect.getsource(base)))
    names = {name for base in bases for name in (*vars(base), *inspect.get_annotations(base))}
    if "__init__" in names and cls.__name__ not in MADE_BY_THE_LIBRARY:
        names |= set(inspect.signature(cls.__init__).parameters) - {"self"}
    gaps = []
    for name in sorted(name for name in names - INTERNAL - known if not name.startswith("_")):
        member = getattr(cls, name, None)
        if isinstance(member, property | cached_property):
            gaps += [name] * (not member.__doc__)
        elif inspect.isroutine(member):
            gaps += [f"{name}: {gap}" for gap in function_gaps(member)]
        elif not (isinstance(member, Enum) and f'"{member.value}"' in cls.__doc__):
            gaps.append(name)
    return gaps


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if ours(thing)])
def test_a_docstring_describes_every_argument_result_and_attribute(name):
    thing = PUBLIC[name]
    gaps = class_gaps(thing) if inspect.isclass(thing) else function_gaps(thing, True)
    assert not gaps, f"{name} lacks {'; '.join(gaps)}"


def test_gaps_are_found():
    def halve(number, *, exactly, **rest) -> float:
        """Halves.

        Args:
            number, **rest: What to halve, and whether
                exactly: this line only continues the entry.
        """

    class Halver:
        """Halves."""

        __module__ = "unfairloc"
        size: int
        run = halve

    assert function_gaps(halve, True) == ["exactly", "Returns", "an example"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(inspect, "getsource", lambda _: "")
        assert class_gaps(Halver) == ["run: exactly", "run: Returns", "size"]


def test_the_reference_has_every_public_name():
    pages = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("reference/*.md"))
    shown = re.findall(r"(?m)^\.\. (?:auto\w+|data):: ([\w.]+)$", pages)
    assert sorted(shown) == sorted(PUBLIC)


def modules_with_examples():
    for found in pkgutil.walk_packages(unfairloc.__path__, "unfairloc."):
        source = Path(found.module_finder.path, f"{found.name.rpartition('.')[2]}.py")
        if source.exists() and ">>> " in source.read_text(encoding="utf-8"):
            yield found.name


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    failed, attempted = doctest.testmod(
        importlib.import_module(name),
        extraglobs={"ul": unfairloc, "np": np},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
        verbose=False,
    )
    assert attempted and not failed
