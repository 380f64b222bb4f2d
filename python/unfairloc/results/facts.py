"""The statements that make up a narration, and how they are laid out as text.

A result is narrated once, as a list of facts. The summary prints them in the paper's words with
amounts in full. The page shows the same facts to a director, with rounded amounts and linked sites.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from unfairloc.results.text import GLUE, ROOM, columns, fits, listing, money, rounded

Rows: TypeAlias = list[tuple[str, str]]
# The page shows "worth" as a table and "shares" as a bar, in place of those facts.
Topic: TypeAlias = Literal["plan", "worth", "profit", "shares", "rival", "proof", "technical"]


@dataclass(frozen=True)
class Voice:
    """Who is spoken to: a researcher, or in ``plain`` words the Leader."""

    plain: bool

    def pick(self, technical: str, plain: str) -> str:
        """One of two wordings of the same thing."""
        return plain if self.plain else technical

    def number(self, amount: float) -> str:
        """An amount without its currency."""
        return rounded(amount) if self.plain else money(amount)

    @property
    def follower(self) -> str:
        """The Follower, inside a sentence."""
        return self.pick("the Follower", "the rival")


TECHNICAL, PLAIN = Voice(plain=False), Voice(plain=True)


class Named(NamedTuple):
    """Sites to name. If they are too many, the ``first`` are named after the words of ``lead``."""

    sites: Sequence[int]
    first: Sequence[int] = ()
    lead: str = "among them"


Phrase: TypeAlias = Sequence[str | Named]


class Fact(NamedTuple):
    """A label and what is said under it: a phrase, or else the ``cells`` of a row of figures."""

    topic: Topic
    label: str
    phrase: Phrase = ()
    cells: Sequence[str] = ()


def phrase_text(phrase: Phrase, names: Sequence[str], room: int = ROOM) -> str:
    """A phrase as a cell for ``columns``. A list of sites gets ``room`` letters."""

    def text(part: Named) -> str:
        order = part.sites if fits(names, part.sites, room) else part.first or part.sites
        return listing(names, order, room, part.lead)

    return "".join(part if isinstance(part, str) else text(part) for part in phrase)


def rows_of(facts: Iterable[Fact], names: Sequence[str], room: int = ROOM) -> Rows:
    """Each fact's label and text. Rows of figures are aligned with each other."""
    facts = list(facts)
    figures = [fact.cells for fact in facts if fact.cells]
    aligned = columns(figures, right=range(len(figures[0]))) if figures else ""
    lines = iter(aligned.replace(" ", GLUE).splitlines())
    return [
        (fact.label, next(lines) if fact.cells else phrase_text(fact.phrase, names, room))
        for fact in facts
    ]
