"""The checkpoint file: what a later ``solve`` needs to carry on, under a digest."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import msgspec
import numpy as np
from msgspec.structs import replace

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write
from unfairloc.disk.jsonfile import load_json
from unfairloc.disk.source import parsing
from unfairloc.errors import InputError
from unfairloc.files import identity
from unfairloc.files.records import decoded
from unfairloc.market.instance import Instance
from unfairloc.values.fields import whole_number
from unfairloc.values.wording import shown

FORMAT = "unfairloc-checkpoint"
VERSION = 3

Units: TypeAlias = Annotated[int, msgspec.Meta(ge=-(2**62), le=2**62)]
Amount: TypeAlias = Annotated[int, msgspec.Meta(ge=0, le=2**62)]
Site: TypeAlias = Annotated[int, msgspec.Meta(ge=0, le=_core.MAX_SITES)]
Digits: TypeAlias = Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]*\Z")]

_TO_DIGITS = bytes.maketrans(bytes(range(16)), b"0123456789abcdef")
_FROM_DIGITS = bytes.maketrans(b"0123456789abcdef", bytes(range(16)))


class SavedTree(msgspec.Struct):
    """An unfinished proof. Outside its nodes no plan beats both ``cut_off`` and the best.

    A node is a bound, and a hexadecimal digit for each site's possible uses.
    """

    cut_off: Units
    bounds: list[Units]
    uses: list[Digits]

    @classmethod
    def of(cls, cut_off: int, nodes: list[_core.Node]) -> SavedTree:
        """The tree with these open nodes."""
        rows = [uses.translate(_TO_DIGITS).decode() for _, uses in nodes]
        return SavedTree(cut_off, [bound for bound, _ in nodes], rows)

    def nodes(self) -> list[_core.Node]:
        """As the core takes them."""
        if len(self.bounds) != len(self.uses):
            raise InputError("bounds: expected one for each node")
        rows = (row.encode().translate(_FROM_DIGITS) for row in self.uses)
        return list(zip(self.bounds, rows, strict=True))

    def state(self, market: _core.Market, memory: int) -> _core.TreeState:
        """The tree, once its nodes are known to be this market's.

        A file of version 2 may leave a rival's store empty, which no response does.
        """
        rival, nodes = market.rival == 1, []
        for bound, uses in self.nodes():
            if len(uses) != market.sites:
                raise InputError(f"uses: expected {market.sites} digits for each node")
            row = np.frombuffer(uses, np.uint8)
            if (row[rival] != 1).all():
                nodes.append((bound, np.where(rival, row & 14, row).tobytes()))
        state = _core.TreeState(market, nodes, memory)
        state.discard(self.cut_off)
        return state


class SavedBlock(SavedTree):
    """A block of a decomposition bound: its tree, its own sites, and a bound known before."""

    sites: list[Site]
    cap: Units


class SavedPlay(msgspec.Struct):
    """Both parties' moves, and what the Leader is said to earn."""

    plan: list[Site]
    protected: list[Site]
    closed: list[Site]
    opened: list[Site]
    leader_profit: Units

    def replayed(self, market: _core.Market, alike: bool) -> _core.Play:
        """With its profits recomputed. That it is exact is only a claim."""
        play = _core.replay(market, self.plan, self.protected, self.closed, self.opened, True)
        if play.leader_profit != self.leader_profit and not alike:
            raise InputError(
                f"leader_profit: is given as {self.leader_profit}, "
                f"but the moves make {play.leader_profit}"
            )
        return play


class SavedPart(msgspec.Struct):
    """The state of a subproblem; without ``sites``, of the whole market. Moves count within it."""

    sites: list[Site] | None
    limits: tuple[Amount, Amount] | None
    price: tuple[Amount, Amount]
    best: SavedPlay | None
    upper_bound: Units
    searched: bool
    tree: SavedTree | None
    root: bytes | None
    blocks: list[SavedBlock]

    def __post_init__(self) -> None:
        if self.limits:
            sites, budget = self.limits
            self.limits = min(sites, _core.MAX_SITES), min(budget, _core.UNAVAILABLE)


class Checkpoint(msgspec.Struct, omit_defaults=True):
    """The state of a run, in the core's units.

    Attributes:
        ranges: A digest of the uncertain costs, for a robust plan.
        scenario: The ordinary problem that is solved beside a robust one.
    """

    upper_bound: Units
    price: tuple[Amount, Amount] | None
    parts: list[SavedPart]
    ranges: str | None = None
    scenario: Checkpoint | None = None
    version: int = VERSION


def write_checkpoint(checkpoint: Checkpoint, instance: Instance, path: Path) -> None:
    """Replaces the file atomically."""
    document = {"format": FORMAT, "version": VERSION, **identity.provenance(instance)}
    document |= msgspec.to_builtins(checkpoint)
    with atomic_write(path) as file:
        file.write(json.dumps({**document, "digest": _digest(document)}).encode() + b"\n")


def read_checkpoint(path: Path, instance: Instance) -> tuple[Checkpoint, str | None]:
    """The state, and why it was saved for another game of the same input, if it was.

    In that case it holds only moves, which must be valued again.

    Raises:
        InputError: Unless the file is an intact checkpoint of this instance.
    """
    document = load_json(path)
    _check_intact(document)
    alike = identity.difference(document, instance, "checkpoint")
    with parsing("a checkpoint"):
        saved = decoded(_upgraded(document, instance), Checkpoint)
    if saved.ranges and not saved.scenario:
        raise InputError("scenario: a robust run has one")
    if not alike:
        return saved, None
    unknown, unit = _core.UNAVAILABLE, identity.saved_resolution(document, instance)
    for one in saved.parts:
        whole_market = one.sites is None or len(one.sites) == instance.num_sites
        if whole_market and one.price == (0, 0) and one.best:
            profit = instance.profit_of(one.best.replayed(instance.market, True))
            if abs(one.best.leader_profit * unit - profit) > identity.slack(document, instance):
                raise InputError(f"is a checkpoint of {identity.ANOTHER}")
    moves = [
        replace(one, upper_bound=unknown, searched=False, tree=None, root=None)
        for one in saved.parts
    ]
    return replace(saved, upper_bound=unknown, parts=moves, scenario=None), alike


def _upgraded(document: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """Version 1 is a single part. Version 2 names regions, and has neither prices nor blocks."""
    if document["version"] == VERSION:
        return document
    single = [document | {"region": None, "limits": None}]
    parts = []
    for part in single if document["version"] == 1 else document["parts"]:
        sites = None
        if (region := part["region"]) is not None:
            sites = np.flatnonzero(instance.site_regions == whole_number(region, "region")).tolist()
            if not sites:
                raise InputError("parts: one does not belong to this instance")
        parts.append(part | {"sites": sites, "price": (0, 0), "root": None, "blocks": []})
    return document | {"parts": parts, "price": None}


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
