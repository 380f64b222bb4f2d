"""Solving many files into one table, from which an interrupted batch resumes."""

import csv
import hashlib
import io
import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import click

from unfairloc.cli.display import Display
from unfairloc.cli.options import Effort
from unfairloc.cli.planning import Planning
from unfairloc.disk.source import parsing
from unfairloc.disk.text import read_utf8
from unfairloc.errors import InputError, Interrupted
from unfairloc.market.instance import Instance
from unfairloc.results.result import Result, Status
from unfairloc.results.table import Cell, Table
from unfairloc.results.text import printable
from unfairloc.values.limits import MAX_TEXT_BYTES
from unfairloc.values.paths import reading
from unfairloc.values.wording import counted

_Row: TypeAlias = dict[str, Cell]

_NUMBERS = ("leader_profit", "upper_bound", "gap", "seconds")
_PRINTED = ("file", "status", *_NUMBERS)
_COLUMNS = (*_PRINTED, "exact", "plan", "protected", "error", "file_key", "run_key")
_FAILED = "error"
_FINISHED = {Status.OPTIMAL, Status.GAP_LIMIT, Status.TIME_LIMIT, Status.ITERATION_LIMIT}


class Batch:
    """A row for each file. Rows that the table already has for other files stay."""

    def __init__(
        self,
        table: Path | None,
        planning: Planning,
        settings: Mapping[str, object],
        checkpoint: Path | None,
    ) -> None:
        self._table, self._planning, self._settings = table, planning, settings
        self._checkpoint = checkpoint
        self._rows: dict[Cell, _Row] = _read_rows(table) if table and os.path.exists(table) else {}

    def solve(self, sources: Sequence[Path], effort: Effort, run: Callable[..., Result]) -> None:
        """Solves what the table lacks, and prints it. A bad file does not stop the others."""
        try:
            for source in sources:
                self._solve(source, Display(effort.time_limit, effort.log), run)
        finally:
            keys = dict.fromkeys(map(_file_key, sources))
            rows = [self._rows[key] for key in keys if key in self._rows]
            click.echo(_table(rows, _PRINTED))
        if errors := [row["error"] for row in rows if row["status"] == _FAILED]:
            raise InputError(f"{counted(len(errors), 'file')} failed; the first: {errors[0]}")

    def _solve(self, source: Path, display: Display, run: Callable[..., Result]) -> None:
        try:
            with reading(source):
                instance = display.read(self._planning, source)
                shares = [] if instance.uncertainty is None else [repr(instance.uncertainty)]
                key = _key(instance.fingerprint, instance.site_names, self._settings, *shares)
                known = self._rows.get(_file_key(source), {})
                if known.get("run_key") == key and known["status"] in _FINISHED:
                    return
                checkpoint = self._checkpoint_of(instance)
                result = run(instance, checkpoint, display, display.left())
        except Interrupted as interruption:
            self._enter(source, _cells(interruption.result))
            raise
        except InputError as error:
            self._enter(source, {"status": _FAILED, "error": printable(str(error))})
        else:
            self._enter(source, _cells(result) | {"run_key": key})
            if checkpoint and self._table and result.status == Status.OPTIMAL:
                checkpoint.unlink(missing_ok=True)

    def _checkpoint_of(self, instance: Instance) -> Path | None:
        return self._checkpoint and Path(f"{self._checkpoint}.{instance.fingerprint[:12]}")

    def _enter(self, source: Path, cells: _Row) -> None:
        key = _file_key(source)
        self._rows[key] = cells | {"file": printable(str(source)), "file_key": key}
        if self._table:
            _table(list(self._rows.values()), _COLUMNS).write_csv(self._table)


def _cells(result: Result) -> _Row:
    outcome = result.judged
    return {
        "status": str(result.status),
        "leader_profit": outcome.leader_profit,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "seconds": round(result.statistics.seconds, 3),
        "exact": str(outcome.exact).lower(),
        "plan": _names(outcome.instance, outcome.plan),
        "protected": _names(outcome.instance, outcome.protected),
    }


def _names(instance: Instance, sites: Sequence[int]) -> str:
    """As ``--plan`` takes them."""
    line = io.StringIO()
    csv.writer(line).writerow(instance.site_names[site] for site in sites)
    return line.getvalue().removesuffix("\r\n")


def _table(rows: Sequence[_Row], columns: Sequence[str]) -> Table:
    return Table({column: [row.get(column) for row in rows] for column in columns})


def _read_rows(path: Path) -> dict[Cell, _Row]:
    with reading(path), parsing("a table of results"):
        text = read_utf8(path, MAX_TEXT_BYTES).decode()
        header, *lines = filter(None, csv.reader(io.StringIO(text, newline="")))
        if tuple(header) != _COLUMNS:
            raise InputError("exists, but is not a table of results, and will not be overwritten")
        rows: list[_Row] = [
            {
                column: float(cell) if cell and column in _NUMBERS else cell or None
                for column, cell in zip(_COLUMNS, line, strict=True)
            }
            for line in lines
        ]
    return {row["file_key"]: row for row in rows}


def _file_key(source: Path) -> str:
    return _key(str(source))


def _key(*parts: object) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return "k" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
