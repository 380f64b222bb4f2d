"""The checkpoint file: what a later ``solve`` needs to carry on, under a digest."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write
from unfairloc.disk.jsonfile import load_json
from unfairloc.disk.source import parsing, reading
from unfairloc.errors import InputError
from unfairloc.files.results import provenance
from unfairloc.market.instance import Instance
from unfairloc.values import settings
from unfairloc.values.fields import flag
from unfairloc.values.wording import shown

FORMAT = "unfairloc-checkpoint"
VERSION = 1

_MOVES = ("plan", "protected", "closed", "opened")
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
class Checkpoint:
    """The state of a run, in the core's units."""

    best: _core.Play | None
    upper_bound: int
    searched: bool
    tree: SavedTree | None


def write_checkpoint(checkpoint: Checkpoint, instance: Instance, path: Path) -> None:
    """Replaces the file atomically."""
    best, tree = checkpoint.best, checkpoint.tree
    document = {
        "format": FORMAT,
        "version": VERSION,
        **provenance(instance),
        "best": best and {key: getattr(best, key) for key in (*_MOVES, "leader_profit")},
        "upper_bound": checkpoint.upper_bound,
        "searched": checkpoint.searched,
        "tree": tree and _tree_document(tree),
    }
    with atomic_write(path) as file:
        file.write(json.dumps({**document, "digest": _digest(document)}).encode() + b"\n")


def read_checkpoint(path: Path, instance: Instance) -> Checkpoint:
    """Raises ``InputError`` unless the file is an intact checkpoint of this instance."""
    try:
        with reading(path):
            document = load_json(path)
            _check_identity(document, instance)
            with parsing("a checkpoint"):
                return Checkpoint(
                    None if document["best"] is None else _play(document["best"], instance),
                    _units(document["upper_bound"]),
                    flag(document["searched"], "searched"),
                    None if document["tree"] is None else _tree(document["tree"], instance),
                )
    except InputError as error:
        raise InputError(f"{error}; to start afresh, name another checkpoint file") from None


def _digest(document: dict[str, Any]) -> str:
    text = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _check_identity(document: dict[str, Any], instance: Instance) -> None:
    if document.get("format") != FORMAT:
        raise InputError(f'is not a checkpoint: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) != VERSION:
        raise InputError(f"version: this release reads version {VERSION}, not {shown(version)}")
    if document.pop("digest", None) != _digest(document):
        raise InputError("is damaged or was edited: its digest does not match its content")
    if not instance.has_fingerprint(document.get("fingerprint")):
        raise InputError(
            "is a checkpoint of another instance: the data or the planning options differ"
        )


def _tree_document(tree: SavedTree) -> dict[str, Any]:
    return {
        "gap": tree.gap,
        "enough": tree.enough,
        "cut_off": tree.cut_off,
        "bounds": [bound for bound, _ in tree.subtrees],
        "uses": [uses.translate(_TO_DIGITS).decode() for _, uses in tree.subtrees],
    }


def _tree(data: dict[str, Any], instance: Instance) -> SavedTree:
    rows = [row.encode().translate(_FROM_DIGITS) for row in data["uses"]]
    root = np.frombuffer(_core.root_subtree(instance.market)[1], np.uint8)
    if any(len(row) != len(root) for row in rows):
        raise InputError(f"uses: expected {len(root)} digits for each subtree")
    uses = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), len(root))
    if not uses.all() or (uses & ~root).any():
        raise InputError("uses: a subtree does not belong to this instance")
    return SavedTree(
        settings.not_negative(data["gap"], "gap"),
        _units(data["enough"]),
        _units(data["cut_off"]),
        list(zip(map(_units, data["bounds"]), rows, strict=True)),
    )


def _play(data: dict[str, Any], instance: Instance) -> _core.Play:
    plan, protected = instance.check_plan(data["plan"], data["protected"])
    closed, opened = (instance.select_sites(data[move], move) for move in ("closed", "opened"))
    play = _core.replay(instance.market, plan, protected, closed, opened, True)
    if play.leader_profit != (given := data["leader_profit"]):
        raise InputError(
            f"leader_profit: is given as {shown(given)}, but the moves make {play.leader_profit}"
        )
    return play


def _units(value: object) -> int:
    if type(value) is not int or abs(value) > 2**62:
        raise InputError(f"expected a whole amount of money, got {shown(value)}")
    return value
