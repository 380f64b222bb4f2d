"""Tables as a notebook shows them. Whatever a cell holds is text."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from unfairloc.results.text import GLUE

_NO_MATH = "tex2jax_ignore mathjax_ignore"  # "$" in a name is a dollar


def grid(
    caption: str, head: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[int] = ()
) -> str:
    """An HTML table. The columns at the positions in ``right`` align right."""

    def line(tag: str, cells: Sequence[str]) -> str:
        parts = (
            f'<{tag} style="text-align:{"right" if at in right else "left"}{_kept(cell)}">'
            f"{escape(cell.replace(GLUE, ' '))}</{tag}>"
            for at, cell in enumerate(cells)
        )
        return f"<tr>{''.join(parts)}</tr>"

    title = caption and f"<caption>{escape(caption)}</caption>"
    top = f"<thead>{line('th', head)}</thead>" if head else ""
    body = "".join(line("td", row) for row in rows)
    return f'<table class="{_NO_MATH}">{title}{top}<tbody>{body}</tbody></table>'


def _kept(cell: str) -> str:
    """Figures that were aligned with spaces stay so."""
    return ";white-space:pre;font-family:monospace" if GLUE * 2 in cell else ""
