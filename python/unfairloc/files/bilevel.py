"""The game as MPS and AUX files, for general bilevel solvers such as MibS."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.errors import InputError
from unfairloc.follower.milp.program import Ints, Program
from unfairloc.market.instance import Instance, market_of
from unfairloc.values.paths import PathLike, as_path

MOST_ENTRIES = 10_000_000  # in rows (2) and (9), which grow with customers x sites squared


def write_bilevel(instance: Instance, path: PathLike) -> None:
    """Writes the model (1)-(11) with the planning options to ``path``, and its ``.aux`` beside it.

    Both levels minimise, so the objectives are minus the profits. Such solvers break the Follower's
    ties in the Leader's favour, so their optimum can be above this library's.
    """
    market_of(instance)
    path = as_path(path)
    if path.suffix.lower() != ".mps":
        raise InputError(f"{path}: a bilevel model is written as .mps")
    aux = path.with_suffix(".aux")
    for target in (path, aux):
        check_writable(target, instance.sources)
    market = instance.whole_market()
    profits = market.flat_leader_profit, market.flat_follower_profit
    entries = sum(int((_earning(market, profit)[1] + 1).sum()) for profit in profits)
    if entries > MOST_ENTRIES:
        raise InputError(
            f"{path}: the bilevel model would have {entries:,} coefficients or more; "
            f"the most that is exported is {MOST_ENTRIES:,}"
        )
    model = _Bilevel(market)
    with atomic_write(path) as mps_file, atomic_write(aux) as aux_file:
        mps_file.writelines(f"{line}\n".encode() for line in _mps(model, instance))
        aux_file.writelines(os.fsencode(f"{line}\n") for line in _aux(model, instance, path))


def _earning(market: _core.Market, flat_profit: Ints) -> tuple[Ints, Ints]:
    """Each pair that earns something: its customer, and its place in that customer's order."""
    customer, place = np.nonzero(flat_profit.reshape(market.customers, market.sites))
    return customer, place


class _Bilevel:
    """The Leader's columns and rows come first, then the Follower's."""

    def __init__(self, market: _core.Market) -> None:
        self._market, self.program = market, Program()
        self._order = market.flat_order.reshape(market.customers, market.sites)
        self.names: list[str] = []
        self.costs: list[int] = []  # each column's, to its own party
        program, each = self.program, np.arange(market.sites)
        x = self._add_sites("x", market.leader_cost, market.required)
        w = self._add_sites("w", market.protection_cost)
        leader_sales = self._add_sales("x", market.flat_leader_profit)
        self.leader_columns = program.width
        z = self._add_sites("z", market.follower_cost)
        s = self._add_sites("s", market.closing_cost)
        follower_sales = self._add_sales("z", market.flat_follower_profit)

        self.budget_row, new = -1, x[market.existing == 0]
        if market.leader_budget < _core.UNAVAILABLE:
            self.budget_row, paid = len(program.limits), np.concatenate([new, w])
            program.add_rows(market.leader_budget, (0, paid, np.array(self.costs)[paid]))
        if market.leader_limit < market.sites:
            program.add_rows(market.leader_limit, (0, new, 1))
        program.add_rows(0 * each, (each, w, 1), (each, x, -1))
        self._add_service(leader_sales, own=[(x, 1), (s, -1)], rival=[(z, 1)])  # (3), (2)
        self.leader_rows = len(program.limits)

        if market.follower_limit < market.sites:
            program.add_rows(market.follower_limit, (0, z[market.rival == 0], 1))
        program.add_rows(0 * each + 1, (each, x, 1), (each, s, -1), (each, z, 1))  # (7)
        program.add_rows(0 * each, (each, s, 1), (each, w, 1), (each, x, -1))  # (8)
        self._add_service(follower_sales, own=[(z, 1)], rival=[(x, 1), (s, -1)])  # (10), (9)

    def _add_sites(self, letter: str, costs: Ints, required: NDArray[np.uint8] | int = 0) -> Ints:
        allowed = costs < _core.UNAVAILABLE
        self.names += [f"{letter}_{site}" for site in range(len(costs))]
        self.costs += (costs * allowed).tolist()
        return self.program.add_columns(len(costs), required, allowed)

    def _add_sales(self, letter: str, flat_profit: Ints) -> tuple[Ints, Ints, Ints]:
        """A column for each pair that earns something: its customer, its place and its number."""
        customer, place = _earning(self._market, flat_profit)
        sites = self._order[customer, place]
        self.names += [f"{letter}_{i}_{j}" for i, j in zip(sites, customer, strict=True)]
        self.costs += (-flat_profit[flat_profit != 0]).tolist()
        return customer, place, self.program.add_columns(len(place))

    def _add_service(
        self,
        sales: tuple[Ints, Ints, Ints],
        own: list[tuple[Ints, int]],
        rival: list[tuple[Ints, int]],
    ) -> None:
        """A sale needs the party's own site standing, and no rival's at its place or before."""
        (customer, place, column), order = sales, self._order
        each, sites = np.arange(len(column)), order[customer, place]
        needs = [(each, columns[sites], -sign) for columns, sign in own]
        self.program.add_rows(0 * each, (each, column, 1), *needs)

        reach = np.zeros(len(order), dtype=np.int64)
        np.maximum.at(reach, customer, place + 1)
        sites = order[np.arange(order.shape[1]) < reach[:, None]]
        each, first_row = np.arange(len(sites)), np.cumsum(reach) - reach
        sale = np.repeat(np.arange(len(column)), place + 1)
        before = np.cumsum(place + 1)[sale] - 1 - np.arange(len(sale))
        blocks = [(each, columns[sites], sign) for columns, sign in rival]
        rows = first_row[customer[sale]] + before
        self.program.add_rows(0 * each + 1, (rows, column[sale], 1), *blocks)


def _mps(model: _Bilevel, instance: Instance) -> Iterator[str]:
    program = model.program

    def number(row: int, value: int) -> float:
        return instance.scale.amount(value) if row == model.budget_row else value

    yield from ("NAME unfairloc FREE", "ROWS")
    yield from (f" L R{row}" for row in range(len(program.limits)))
    yield from (" N OBJ", "COLUMNS", " MARKER 'MARKER' 'INTORG'")
    by_column = np.argsort(program.columns, kind="stable")
    starts = np.searchsorted(program.columns[by_column], np.arange(1, program.width))
    for column, entries in enumerate(np.split(by_column, starts)):
        name, cost = model.names[column], model.costs[column] * (column < model.leader_columns)
        rows, values = program.rows[entries].tolist(), program.values[entries].tolist()
        for row, value in zip(rows, values, strict=True):
            if value:
                yield f" {name} R{row} {number(row, value)}"
        yield f" {name} OBJ {instance.scale.amount(cost)}"
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    for row, limit in enumerate(program.limits.tolist()):
        if limit:
            yield f" RHS R{row} {number(row, limit)}"
    yield "BOUNDS"
    for name, lower, upper in zip(model.names, program.lower, program.upper, strict=True):
        yield f" {'FX' if lower == upper else 'UP'} BOUND {name} {upper}"
    yield "ENDATA"


def _aux(model: _Bilevel, instance: Instance, mps: Path) -> Iterator[str]:
    """MibS's name-based form. It has no keyword for the sense: the Follower minimises."""
    columns = range(model.leader_columns, model.program.width)
    rows = range(model.leader_rows, len(model.program.limits))
    yield from ("@NUMVARS", str(len(columns)), "@NUMCONSTRS", str(len(rows)), "@VARSBEGIN")
    for column in columns:
        yield f"{model.names[column]} {instance.scale.amount(model.costs[column])}"
    yield from ("@VARSEND", "@CONSTRSBEGIN")
    yield from (f"R{row}" for row in rows)
    yield from ("@CONSTRSEND", "@NAME", "unfairloc", "@MPS", mps.name)
