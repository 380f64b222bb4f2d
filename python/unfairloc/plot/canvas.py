"""What the plots share: colours, new axes, titles and saving."""

from __future__ import annotations

import io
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

_SIZE = 9, 6.5  # inches
_FORMATS = ("png", "svg", "pdf")


def _matplotlib(module: str) -> ModuleType:
    return optional_module(f"matplotlib.{module}", "unfairloc[plot]")


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is None:
        ax = _matplotlib("pyplot").figure(figsize=_SIZE, layout="constrained").add_subplot()
    return ax


def set_title(ax: Axes, *lines: str) -> None:
    """Sets a title in which nothing is read as markup."""
    text = "\n".join(textwrap.shorten(line, 130, placeholder=" ...") for line in lines)
    ax.set_title(text, loc="left", fontsize=11, **PLAIN_TEXT)


def image_format(path: PathLike) -> str:
    """The format that the file's name asks for, once it is known that it can be drawn."""
    path = as_path(path)
    suffix = path.suffix[1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}")
    _matplotlib("figure")
    return suffix


def image(
    draw: Callable[[Any, Axes], Axes],
    subject: object,
    kind: str,
    inches: tuple[float, float] = _SIZE,
) -> bytes:
    """Draws an image of that format, without pyplot and so without a display."""
    figure = _matplotlib("figure").Figure(figsize=inches, layout="constrained")
    draw(subject, figure.add_subplot())
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=120, bbox_inches="tight")
    return buffer.getvalue()


def save(draw: Callable[[Any, Axes], Axes], subject: object, path: PathLike) -> None:
    """Draws into a file."""
    content = image(draw, subject, image_format(path))
    with atomic_write(path) as file:
        file.write(content)
