"""The checkpoint file: what a later ``solve`` needs to carry on, under a digest."""

from __future__ import annotations

import base64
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
from unfairloc.values.fields import flag, whole_number
from unfairloc.values.wording import shown

FORMAT = "unfairloc-checkpoint"
VERSION = 3

_DIGITS = b"0123456789abcdef"
_TO_DIGITS = bytes.maketrans(bytes(range(16)), _DIGITS)
_FROM_DIGITS = bytes(max(0, _DIGITS.find(byte)) for byte in range(256))


@dataclass(frozen=True)
class SavedTree:
    """An unfinished proof. Outside ``nodes`` no plan beats both ``cut_off`` and the best."""

    cut_off: int
    nodes: list[_core.Node]

    def state(self, market: _core.Market, memory: int) -> _core.TreeState:
        """The tree, once its nodes are known to be this market's.

        A file of version 2 may leave a rival's store empty, which no response does.
        """
        rival, nodes = market.rival == 1, []
        for bound, uses in self.nodes:
            if len(uses) != market.sites:
                raise InputError(f"uses: expected {market.sites} digits for each node")
            row = np.frombuffer(uses, np.uint8)
            if (row[rival] != 1).all():
                nodes.append((bound, np.where(rival, row & 14, row).tobytes()))
        state = _core.TreeState(market, nodes, memory)
        state.discard(self.cut_off)
        return state


@dataclass(frozen=True)
class SavedBlock:
    """A block of a decomposition bound: its own sites, a bound known before, and its tree."""

    sites: list[int]
    cap: int
    tree: SavedTree


@dataclass(frozen=True)
class SavedPart:
    """The state of a subproblem; without ``sites``, of the whole market. Moves count within it."""

    sites: list[int] | None
    limits: tuple[int, int] | None
    price: tuple[int, int]
    best: dict[str, Any] | None
    upper_bound: int
    searched: bool
    tree: SavedTree | None
    root: bytes | None
    blocks: list[SavedBlock]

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


@dataclass(frozen=True)
class Checkpoint:
    """The state of a run, in the core's units.

    ``alike`` says why it was saved for another game of the same input, if it was. It then holds
    only moves, which must be valued again.
    """

    upper_bound: int
    parts: list[SavedPart]
    price: tuple[int, int] | None = None
    version: int = VERSION
    alike: str | None = None
    ranges: str | None = None  # a digest of the uncertain costs, for a robust plan
    scenario: Checkpoint | None = None  # the ordinary problem that is solved beside that


def saved_moves(play: _core.Play | None) -> dict[str, Any] | None:
    """What a checkpoint holds of a play."""
    return {key: getattr(play, key) for key in (*MOVES, "leader_profit")} if play else None


def write_checkpoint(checkpoint: Checkpoint, instance: Instance, path: Path) -> None:
    """Replaces the file atomically."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        **identity.provenance(instance),
        **_state_document(checkpoint),
    }
    with atomic_write(path) as file:
        file.write(json.dumps({**document, "digest": _digest(document)}).encode() + b"\n")


def _state_document(state: Checkpoint) -> dict[str, Any]:
    parts = list(map(_part_document, state.parts))
    robust = {
        "ranges": state.ranges,
        "scenario": state.scenario and _state_document(state.scenario),
    }
    return {"upper_bound": state.upper_bound, "price": state.price, "parts": parts} | (
        robust if state.ranges else {}
    )


def _state(data: dict[str, Any], version: int, instance: Instance) -> Checkpoint:
    parts = [{**data, "region": None, "limits": None}] if version == 1 else data["parts"]
    saved = [_part(one if version == VERSION else _upgraded(one, instance)) for one in parts]
    price, ranges = data.get("price"), data.get("ranges")
    scenario = _state(data["scenario"] | {"ranges": None}, version, instance) if ranges else None
    bound = _units(data["upper_bound"])
    return Checkpoint(bound, saved, price and _pair(price), version, None, ranges, scenario)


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
        saved = _state(document, document["version"], instance)
        if not alike:
            return saved
        unknown, unit = _core.UNAVAILABLE, identity.saved_resolution(document, instance)
        for one in saved.parts:
            whole_market = one.sites is None or len(one.sites) == instance.num_sites
            if (
                whole_market
                and one.price == (0, 0)
                and one.best
                and (play := one.play(instance.market, True))
            ):
                error = one.best["leader_profit"] * unit - instance.profit_of(play)
                if abs(error) > identity.slack(document, instance):
                    raise InputError(f"is a checkpoint of {identity.ANOTHER}")
    moves = [
        replace(one, upper_bound=unknown, searched=False, tree=None, root=None)
        for one in saved.parts
    ]
    return replace(saved, upper_bound=unknown, parts=moves, alike=alike, scenario=None)


def _upgraded(part: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """Versions 1 and 2 name a region, and have neither prices nor blocks."""
    sites = None
    if (region := part["region"]) is not None:
        sites = np.flatnonzero(instance.site_regions == whole_number(region, "region")).tolist()
        if not sites:
            raise InputError("parts: one does not belong to this instance")
    return part | {"sites": sites, "price": (0, 0), "root": None, "blocks": []}


def _part(data: dict[str, Any]) -> SavedPart:
    sites, limits, tree, root = (data[key] for key in ("sites", "limits", "tree", "root"))
    return SavedPart(
        None if sites is None else _sites(sites),
        None if limits is None else _limits(limits),
        _pair(data["price"]),
        data["best"],
        _units(data["upper_bound"]),
        flag(data["searched"], "searched"),
        None if tree is None else _tree(tree),
        None if root is None else base64.b64decode(root, validate=True),
        [
            SavedBlock(_sites(one["sites"]), _units(one["cap"]), _tree(one))
            for one in data["blocks"]
        ],
    )


def _part_document(part: SavedPart) -> dict[str, Any]:
    return vars(part) | {
        "tree": part.tree and _tree_document(part.tree),
        "root": part.root and base64.b64encode(part.root).decode(),
        "blocks": [
            {"sites": block.sites, "cap": block.cap, **_tree_document(block.tree)}
            for block in part.blocks
        ],
    }


def _sites(data: list[Any]) -> list[int]:
    return [min(whole_number(site, "sites"), _core.MAX_SITES) for site in data]


def _pair(data: list[Any]) -> tuple[int, int]:
    first, second = (whole_number(_units(value), "limits or price") for value in data)
    return first, second


def _limits(data: list[Any]) -> tuple[int, int]:
    sites, budget = _pair(data)
    return min(sites, _core.MAX_SITES), min(budget, _core.UNAVAILABLE)


def _digest(document: dict[str, Any]) -> str:
    text = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _check_intact(document: dict[str, Any]) -> None:
    if document.get("format") != FORMAT:
        raise InputError(f'is not a checkpoint: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) not in (1, 2, VERSION):
        raise InputError(f"version: this release reads 1 to {VERSION}, not {shown(version)}")
    if document.pop("digest", None) != _digest(document):
        raise InputError("is damaged or was edited: its digest does not match its content")


def _tree_document(tree: SavedTree) -> dict[str, Any]:
    return {
        "cut_off": tree.cut_off,
        "bounds": [bound for bound, _ in tree.nodes],
        "uses": [uses.translate(_TO_DIGITS).decode() for _, uses in tree.nodes],
    }


def _tree(data: dict[str, Any]) -> SavedTree:
    rows = [row.encode().translate(_FROM_DIGITS) for row in data["uses"]]
    return SavedTree(
        _units(data["cut_off"]),
        list(zip(map(_units, data["bounds"]), rows, strict=True)),
    )


def _units(value: object) -> int:
    if type(value) is not int or abs(value) > 2**62:
        raise InputError(f"expected a whole amount of money, got {shown(value)}")
    return value
