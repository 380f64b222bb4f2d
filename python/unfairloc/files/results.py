"""The result file: JSON that an auditor can read, and that reads back."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from msgspec import structs

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.disk.jsonfile import load_json
from unfairloc.errors import InputError
from unfairloc.files import csvfile as csvfile  # implements Table.write_csv
from unfairloc.files import identity, stresses
from unfairloc.files.changes import change_document, changes_of
from unfairloc.files.outcomes import (
    OutcomeRecord,
    check_amounts,
    outcome_document,
    outcome_of,
    replayed,
)
from unfairloc.files.records import or_infinite
from unfairloc.files.result_record import (
    FORMAT,
    ROBUST_VERSION,
    VERSION,
    RegionRecord,
    ResultRecord,
    result_record,
)
from unfairloc.files.stress_record import cheaper_of, stress_of
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.change import has_stores
from unfairloc.results.outcome import MOVES, Outcome
from unfairloc.results.result import Progress, Region, Result, Statistics, Status, relative_gap
from unfairloc.results.stress import Stress
from unfairloc.results.text import money
from unfairloc.results.worth import runner_up
from unfairloc.values import settings
from unfairloc.values.params import Params
from unfairloc.values.paths import PathLike, as_path, reading
from unfairloc.values.wording import warn

_SECONDS = 10  # for valuing again the plan of a file whose game differs


class MismatchError(InputError):
    """A well-formed result that does not hold for the instance."""


def write_result(result: Result | Outcome | Stress, path: PathLike) -> None:
    """Saves a result as JSON that an auditor can read, and that ``read_result`` reads back.

    Args:
        result: A result, an outcome or a stress test.
        path: The file to write. One that exists is replaced, but only once the new one is whole.

    Raises:
        InputError: If the file cannot be written, or is one that the instance was read from.

    Examples:
        >>> import json, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "plan.json")
        ...     ul.write_result(ul.solve(ul.generate("city", 6, 1)), path)
        ...     json.loads(path.read_text())["status"]
        'optimal'
    """
    result = Result.of(result)
    check_writable(path, result.outcome.instance.sources)
    write_json(result_document(result), path)


def read_result(path: PathLike, instance: Instance) -> Result:
    """Reads a saved result, and recomputes both profits from its moves.

    That the saved response is the Follower's best, and that the bound holds, is taken on trust.
    ``verify`` checks the first of these.

    Args:
        path: A file that ``write_result`` or a command saved, in this or any earlier release.
        instance: The market, with the planning options that the result was made with.

    Returns:
        The result. A saved outcome reads as a result of status ``"evaluated"``. So does a file for
        which an earlier release made another game of the same input: its plan is valued again, its
        bound is dropped, and both ``trusted`` and a warning say so.

    Raises:
        InputError: If the file is damaged, is of another instance or contradicts itself.

    Examples:
        >>> import pathlib, tempfile
        >>> market = ul.generate("city", 6, 1)
        >>> result = ul.solve(market)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ul.write_result(result, path := pathlib.Path(folder, "plan.json"))
        ...     ul.read_result(path, market).outcome == result.outcome
        True
    """
    result, same_game = read_claims(path, instance)
    if same_game:
        return result
    warn(f"{as_path(path)}: {result.trusted[-1]}")
    market, threads = instance.valuing_market, settings.threads(None)
    play = _core.respond_from(market, result.outcome.play, _SECONDS, threads)
    return replace(result, outcome=Outcome(instance, play))


def read_claims(path: PathLike, instance: Instance) -> tuple[Result, bool]:
    """The result with its saved moves, and whether it was made for exactly this game."""
    market_of(instance)
    document, record, run = _load(path)
    try:
        if reason := identity.difference(document, instance, "result"):
            slack = identity.slack(document, instance)
            return replace(_without_proof(record, instance, reason, slack), **run), False
        result = replace(_result(record, instance), **run)
        check_claims(result)
        if result.baseline and record.gain != result.gain:
            raise InputError(
                f"gain: is given as {record.gain!r}, but the moves make {result.gain!r}"
            )
    except InputError as error:
        raise MismatchError(f"{as_path(path)}: {error}") from None
    return result, True


def read_plan(path: PathLike, instance: Instance) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The plan and protected sites of a result file, by name: the instance may have changed."""
    record = _load(path)[1]
    with reading(as_path(path)):
        return instance.check_plan(record.plan, record.protected)


def check_claims(result: Result) -> None:
    """Raises ``InputError`` if the status, the bound and the gap contradict the outcome."""
    profit, bound, exact = result.judged.leader_profit, result.upper_bound, result.judged.exact
    for field in ("stress", "baseline_stress"):
        if stress := getattr(result, field):
            with reading(field):
                stresses.check_stress(stress)
    if result.robust and not result.stress:
        raise InputError("stress: a robust result needs one")
    if result.robust and result.stress and result.status == "optimal" and not result.stress.exact:
        raise InputError('status: "optimal" needs a proved worst case')
    if result.status == Status.OPTIMAL and not (exact and bound == profit):
        raise InputError('status: "optimal" needs an exact leader_profit that equals upper_bound')
    if exact and bound < profit:
        raise InputError(f"upper_bound: {bound!r} is below the plan's own profit, {profit!r}")
    gap = relative_gap(profit, bound)
    if exact and not math.isclose(result.gap, gap, abs_tol=1e-12):
        raise InputError(f"gap: is given as {result.gap!r}, but the bounds make it {gap!r}")
    for at, change in enumerate(result.changes):
        if change.instead:
            with reading(f"changes[{at}]: instead"):
                check_claims(change.instead)


def result_document(result: Result, *, quick: bool = False) -> dict[str, Any]:
    """The content of the result file. ``quick`` is that of ``identity.provenance``."""
    instance, second = result.outcome.instance, runner_up(result.changes)
    return {
        "format": FORMAT,
        "version": ROBUST_VERSION if result.robust else VERSION,
        "status": str(result.status),
        **outcome_document(result.outcome),
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "estimate": result.estimate and outcome_document(result.estimate),
        "gain": result.gain,
        "baseline": result.baseline and outcome_document(result.baseline),
        "today": _profits(result.today) if has_stores(instance) else None,
        "changes": [change_document(change) for change in result.changes],
        "runner_up": instance.site_names[second.site] if second else None,
        "cheaper": result.cheaper and stresses.cheaper_document(result.cheaper, instance),
        "stress": result.stress and stresses.stress_document(result.stress),
        "baseline_stress": result.baseline_stress
        and stresses.stress_document(result.baseline_stress),
        "trusted": list(result.trusted),
        "regions": [
            vars(region) | {"sites": [instance.site_names[site] for site in region.sites]}
            for region in result.regions
        ],
        **identity.provenance(instance, quick=quick),
        "settings": dict(result.settings),
        "params": result.params and asdict(result.params),
        "statistics": asdict(result.statistics),
        "history": [
            {key: value for key, value in vars(progress).items() if key not in MOVES}
            for progress in result.history
        ],
    }


def _profits(outcome: Outcome) -> dict[str, float]:
    return {"leader_profit": outcome.leader_profit, "follower_profit": outcome.follower_profit}


def json_text(document: dict[str, Any], indent: int | None = 2) -> str:
    """Strict JSON in ASCII, so that no name can steer a terminal. What is infinite becomes null."""
    return json.dumps(_finite(document), indent=indent, allow_nan=False) + "\n"


def write_json(document: dict[str, Any], path: PathLike, indent: int | None = 2) -> None:
    """Saves ``json_text`` atomically."""
    with atomic_write(path) as file:
        file.write(json_text(document, indent).encode())


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    if hasattr(value, "item"):  # a NumPy number among the settings
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _load(path: PathLike) -> tuple[dict[str, Any], ResultRecord, dict[str, Any]]:
    """The parsed file, its checked fields, and the fields of ``Result`` that tell of the run."""
    with reading(as_path(path)):
        document = load_json(path)
        record = result_record(document)
        return document, record, _run(record)


def _run(record: ResultRecord) -> dict[str, Any]:
    """Settings of the solver that this release does not have are passed over."""
    known = {field.name for field in fields(Params)}
    params: dict[str, Any] = {k: one for k, one in (record.params or {}).items() if k in known}
    history = []
    for step in record.history:
        lower, upper = or_infinite(step.lower_bound, -1), or_infinite(step.upper_bound)
        bounds: dict[str, Any] = {"lower_bound": lower, "upper_bound": upper}
        history.append(Progress(**structs.asdict(step) | bounds))
    return {
        "statistics": Statistics(**structs.asdict(record.statistics)),
        "history": tuple(history),
        "settings": record.settings,
        "params": None if record.params is None else Params(**params),
    }


def _without_proof(record: ResultRecord, instance: Instance, reason: str, slack: float) -> Result:
    """The saved moves as an estimate, if they earn here what the file says."""
    try:
        outcome = replayed(record, instance)
        check_amounts(record, outcome, slack)
    except InputError as error:
        raise InputError(f"is a result of {identity.ANOTHER} ({error})") from None
    note = (
        f"Only the file's plan is used, since {reason}. Its status ({record.status}), profit "
        f"({money(record.leader_profit)}) and upper bound ({money(or_infinite(record.upper_bound))}"
        f") are not trusted; solve again for a proof."
    )
    return replace(Result.of(outcome), trusted=(*record.trusted, note))


def _result(record: ResultRecord, instance: Instance) -> Result:
    outcome = outcome_of(record, instance)
    baseline = _baseline(record.baseline, instance) if record.baseline else None

    def part(field: str, read: Callable[[Any, Outcome], Any], of: Outcome | None) -> Any:
        with reading(field):
            return read(saved, of) if (saved := getattr(record, field)) and of else None

    return Result(
        outcome=outcome,
        upper_bound=or_infinite(record.upper_bound),
        gap=or_infinite(record.gap),
        status=record.status,
        estimate=outcome_of(record.estimate, instance) if record.estimate else None,
        regions=_regions(record.regions, instance),
        trusted=record.trusted,
        baseline=baseline,
        robust=record.version == ROBUST_VERSION,
        stress=part("stress", stress_of, outcome),
        baseline_stress=part("baseline_stress", stress_of, baseline),
        cheaper=part("cheaper", cheaper_of, outcome),
        changes=changes_of(record.changes, outcome),
    )


def _regions(records: Sequence[RegionRecord], instance: Instance) -> tuple[Region, ...]:
    instance.select_sites([site for record in records for site in record.sites], "regions")
    if not all(record.sites for record in records):
        raise InputError("regions: one has no sites")
    return tuple(
        Region(
            instance.select_sites(record.sites, "regions"),
            or_infinite(record.leader_profit, -1),
            or_infinite(record.upper_bound),
            record.proved,
        )
        for record in records
    )


def _baseline(record: OutcomeRecord, instance: Instance) -> Outcome | None:
    """``None`` if the instance lists other stores of today, which need not change the game."""
    outcome = outcome_of(record, instance)
    return outcome if (outcome.plan, outcome.protected) == (instance.baseline_plan, ()) else None
