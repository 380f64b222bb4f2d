"""The checkpoint file: what a later ``solve`` needs to carry on, under a digest."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write
from unfairloc.disk.jsonfile import load_json
from unfairloc.disk.source import parsing, reading
from unfairloc.errors import InputError
from unfairloc.files import identity
from unfairloc.market.instance import Instance
from unfairloc.results.outcome import MOVES
from unfairloc.values import settings
from unfairloc.values.fields import flag, whole_number
from unfairloc.values.wording import shown

FORMAT = "unfairloc-checkpoint"
VERSION = 2

_DIGITS = b"0123456789abcdef"
_TO_DIGITS = bytes.maketrans(bytes(range(16)), _DIGITS)
_FROM_DIGITS = bytes(max(0, _DIGITS.find(byte)) for byte in range(256))


@dataclass(frozen=True)
class SavedTree:
    """An unfinished proof. Outside ``subtrees`` no plan beats both ``cut_off`` and the best."""

    gap: float
    enough: int
    cut_off: int
    subtrees: list[_core.Subtree]


@dataclass(frozen=True)
class SavedPart:
    """The state of a region, or of the whole market. Its sites count from 0 within it."""

    region: int | None
    limits: tuple[int, int] | None
    best: dict[str, Any] | None
    upper_bound: int
    searched: bool
    tree: SavedTree | None

    def play(self, market: _core.Market, alike: bool) -> _core.Play | None:
        """The best play, with its profits recomputed. That it is exact is only a claim."""
        if self.best is None:
            return None
        with parsing("a checkpoint"):
            plan, protected, closed, opened = (self.best[move] for move in MOVES)
            play = _core.replay(market, plan, protected, closed, opened, True)
            if play.leader_profit != (given := self.best["leader_profit"]) and not alike:
                raise InputError(
                    f"leader_profit: is given as {shown(given)}, "
                    f"but the moves make {play.leader_profit}"
                )
        return play

    def checked_tree(self, market: _core.Market) -> SavedTree | None:
        """The tree, once its subtrees are known to be this market's."""
        rows = [uses for _, uses in self.tree.subtrees] if self.tree else []
        root = np.frombuffer(_core.root_subtree(market)[1], np.uint8)
        if any(len(row) != len(root) for row in rows):
            raise InputError(f"uses: expected {len(root)} digits for each subtree")
        uses = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), len(root))
        if not uses.all() or (uses & ~root).any():
            raise InputError("uses: a subtree does not belong to this instance")
        return self.tree


@dataclass(frozen=True)
class Checkpoint:
    """The state of a run, in the core's units.

    ``alike`` says why it was saved for another game of the same input, if it was. It then holds
    only moves, which must be valued again.
    """

    upper_bound: int
    parts: list[SavedPart]
    alike: str | None = None


def saved_moves(play: _core.Play | None) -> dict[str, Any] | None:
    """What a checkpoint holds of a play."""
    return {key: getattr(play, key) for key in (*MOVES, "leader_profit")} if play else None


def write_checkpoint(checkpoint: Checkpoint, instance: Instance, path: Path) -> None:
    """Replaces the file atomically."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        **identity.provenance(instance),
        "upper_bound": checkpoint.upper_bound,
        "parts": [
            {**vars(part), "tree": part.tree and _tree_document(part.tree)}
            for part in checkpoint.parts
        ],
    }
    with atomic_write(path) as file:
        file.write(json.dumps({**document, "digest": _digest(document)}).encode() + b"\n")


@contextmanager
def resuming(path: Path) -> Iterator[None]:
    """Names the file, and the way out, in whatever is found wrong with a checkpoint."""
    try:
        with reading(path):
            yield
    except InputError as error:
        raise InputError(f"{error}; to start afresh, name another checkpoint file") from None


def read_checkpoint(path: Path, instance: Instance) -> Checkpoint:
    """Raises ``InputError`` unless the file is an intact checkpoint of this instance."""
    document = load_json(path)
    _check_intact(document)
    alike = identity.difference(document, instance, "checkpoint")
    with parsing("a checkpoint"):
        whole = {**document, "region": None, "limits": None}
        parts = [whole] if document["version"] == 1 else document["parts"]
        saved = list(map(_part, parts))
        if not alike:
            return Checkpoint(_units(document["upper_bound"]), saved)
        unknown, unit = _core.UNAVAILABLE, identity.saved_resolution(document, instance)
        for one in saved:
            if one.region is None and one.best and (play := one.play(instance.market, True)):
                error = one.best["leader_profit"] * unit - instance.profit_of(play)
                if abs(error) > identity.slack(document, instance):
                    raise InputError(f"is a checkpoint of {identity.ANOTHER}")
    moves = [replace(one, upper_bound=unknown, searched=False, tree=None) for one in saved]
    return Checkpoint(unknown, moves, alike)


def _part(data: dict[str, Any]) -> SavedPart:
    region, limits = data["region"], data["limits"]
    if limits is not None:
        sites, spent = limits
        limits = whole_number(sites, "limits"), _units(spent)
    return SavedPart(
        None if region is None else whole_number(region, "region"),
        limits,
        data["best"],
        _units(data["upper_bound"]),
        flag(data["searched"], "searched"),
        None if data["tree"] is None else _tree(data["tree"]),
    )


def _digest(document: dict[str, Any]) -> str:
    text = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _check_intact(document: dict[str, Any]) -> None:
    if document.get("format") != FORMAT:
        raise InputError(f'is not a checkpoint: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) not in (1, VERSION):
        raise InputError(f"version: this release reads 1 and {VERSION}, not {shown(version)}")
    if document.pop("digest", None) != _digest(document):
        raise InputError("is damaged or was edited: its digest does not match its content")


def _tree_document(tree: SavedTree) -> dict[str, Any]:
    return {
        "gap": tree.gap,
        "enough": tree.enough,
        "cut_off": tree.cut_off,
        "bounds": [bound for bound, _ in tree.subtrees],
        "uses": [uses.translate(_TO_DIGITS).decode() for _, uses in tree.subtrees],
    }


def _tree(data: dict[str, Any]) -> SavedTree:
    rows = [row.encode().translate(_FROM_DIGITS) for row in data["uses"]]
    return SavedTree(
        settings.not_negative(data["gap"], "gap"),
        _units(data["enough"]),
        _units(data["cut_off"]),
        list(zip(map(_units, data["bounds"]), rows, strict=True)),
    )


def _units(value: object) -> int:
    if type(value) is not int or abs(value) > 2**62:
        raise InputError(f"expected a whole amount of money, got {shown(value)}")
    return value
