"""What the plots share: colours, new axes, titles and saving."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from unfairloc.disk.atomic import atomic_write
from unfairloc.errors import InputError
from unfairloc.values.extras import optional_module
from unfairloc.values.paths import PathLike, as_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # "$" in a name is a dollar

_FIGURE: dict[str, Any] = {"figsize": (9, 6.5), "layout": "constrained"}
_FORMATS = ("png", "svg", "pdf")


def _matplotlib(module: str) -> ModuleType:
    return optional_module(f"matplotlib.{module}", "unfairloc[plot]")


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is None:
        ax = _matplotlib("pyplot").figure(**_FIGURE).add_subplot()
    return ax


def set_title(ax: Axes, *lines: str) -> None:
    """Sets a title in which nothing is read as markup."""
    text = "\n".join(textwrap.shorten(line, 90, placeholder=" ...") for line in lines)
    ax.set_title(text, loc="left", fontsize=11, **PLAIN_TEXT)


def image_format(path: PathLike) -> str:
    """The format that the file's name asks for, once it is known that it can be drawn."""
    path = as_path(path)
    suffix = path.suffix[1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}")
    _matplotlib("figure")
    return suffix


def save(draw: Callable[[Any, Axes], Axes], subject: object, path: PathLike) -> None:
    """Draws into a file, without pyplot and so without a display."""
    suffix = image_format(path)
    figure = _matplotlib("figure").Figure(**_FIGURE)
    draw(subject, figure.add_subplot())
    with atomic_write(path) as file:
        figure.savefig(file, format=suffix, dpi=120, bbox_inches="tight")
