"""The result file: JSON that an auditor can read, and that reads back."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from unfairloc import _core
from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.disk.jsonfile import load_json
from unfairloc.disk.paths import PathLike, as_path
from unfairloc.disk.source import reading
from unfairloc.errors import InputError
from unfairloc.files import csvfile as csvfile  # implements Table.write_csv
from unfairloc.files import identity, result_fields, stresses
from unfairloc.files.outcomes import check_amounts, outcome_document, outcome_of, replayed
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.outcome import MOVES, Outcome
from unfairloc.results.result import Progress, Region, Result, Statistics, Status, relative_gap
from unfairloc.results.stress import Stress
from unfairloc.results.text import money
from unfairloc.values import settings
from unfairloc.values.wording import warn

_SECONDS = 10  # for valuing again the plan of a file whose game differs


class MismatchError(InputError):
    """A well-formed result that does not hold for the instance."""


def write_result(result: Result | Outcome | Stress, path: PathLike) -> None:
    """Saves a result, an outcome or a stress as JSON. The instance's files are never replaced."""
    result = Result.of(result)
    check_writable(path, result.outcome.instance.sources)
    write_json(result_document(result), path)


def read_result(path: PathLike, instance: Instance) -> Result:
    """Reads a result of this instance, and recomputes both profits from the saved moves.

    That the saved response is the Follower's best, and that the bound holds, is taken on trust:
    ``verify`` checks the first. A saved outcome reads as a result of status ``"evaluated"``.
    So does a file for which an earlier release made another game of the same input: its plan is
    valued again, its bound is dropped, and ``trusted`` says so.

    Raises:
        InputError: If the file is damaged, is of another instance or contradicts itself.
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
    data = _load(path)
    try:
        if reason := identity.difference(data, instance, "result"):
            return _without_proof(data, instance, reason), False
        result = _result(data, instance)
        check_claims(result)
        if result.baseline and data["gain"] != result.gain:
            raise InputError(
                f"gain: is given as {data['gain']!r}, but the moves make {result.gain!r}"
            )
    except InputError as error:
        raise MismatchError(f"{as_path(path)}: {error}") from None
    return result, True


def read_plan(path: PathLike, instance: Instance) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The plan and protected sites of a result file, by name: the instance may have changed."""
    data = _load(path)
    with reading(as_path(path)):
        return instance.check_plan(data["plan"], data["protected"])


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


def result_document(result: Result) -> dict[str, Any]:
    """The content of the result file."""
    instance = result.outcome.instance
    return {
        "format": result_fields.FORMAT,
        "version": result_fields.ROBUST_VERSION if result.robust else result_fields.VERSION,
        "status": str(result.status),
        **outcome_document(result.outcome),
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        "estimate": result.estimate and outcome_document(result.estimate),
        "gain": result.gain,
        "baseline": result.baseline and outcome_document(result.baseline),
        "cheaper": result.cheaper and stresses.cheaper_document(result.cheaper, instance),
        "stress": result.stress and stresses.stress_document(result.stress),
        "baseline_stress": result.baseline_stress
        and stresses.stress_document(result.baseline_stress),
        "trusted": list(result.trusted),
        "regions": [
            vars(region) | {"sites": [instance.site_names[site] for site in region.sites]}
            for region in result.regions
        ],
        **identity.provenance(instance),
        "settings": dict(result.settings),
        "params": result.params and asdict(result.params),
        "statistics": asdict(result.statistics),
        "history": [
            {key: value for key, value in vars(progress).items() if key not in MOVES}
            for progress in result.history
        ],
    }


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


def _load(path: PathLike) -> dict[str, Any]:
    with reading(as_path(path)):
        return result_fields.checked(load_json(path))


def _without_proof(data: dict[str, Any], instance: Instance, reason: str) -> Result:
    """The saved moves as an estimate, if they earn here what the file says."""
    try:
        outcome = replayed(data | {"exact": False, "follower_bound": math.inf}, instance)
        check_amounts(data, outcome, identity.slack(data, instance))
    except InputError as error:
        raise InputError(f"is a result of {identity.ANOTHER} ({error})") from None
    note = (
        f"Only the file's plan is used, since {reason}. Its status ({data['status']}), profit "
        f"({money(data['leader_profit'])}) and upper bound ({money(data['upper_bound'])}) are not "
        f"trusted; solve again for a proof."
    )
    return replace(
        Result.of(outcome),
        statistics=Statistics(**data["statistics"]),
        history=tuple(Progress(**entry) for entry in data["history"]),
        settings=data["settings"],
        params=data["params"],
        trusted=(*data["trusted"], note),
    )


def _result(data: dict[str, Any], instance: Instance) -> Result:
    outcome = outcome_of(data, instance)
    baseline = data["baseline"] and _baseline(data["baseline"], instance)

    def part(field: str, read: Callable[[Any, Outcome], Any], of: Outcome | None) -> Any:
        with reading(field):
            return read(data[field], of) if data[field] and of else None

    return Result(
        outcome=outcome,
        upper_bound=data["upper_bound"],
        gap=data["gap"],
        status=data["status"],
        statistics=Statistics(**data["statistics"]),
        history=tuple(Progress(**entry) for entry in data["history"]),
        settings=data["settings"],
        params=data["params"],
        estimate=data["estimate"] and outcome_of(data["estimate"], instance),
        regions=_regions(data["regions"], instance),
        trusted=tuple(data["trusted"]),
        baseline=baseline,
        robust=data["version"] == result_fields.ROBUST_VERSION,
        stress=part("stress", stresses.stress_of, outcome),
        baseline_stress=part("baseline_stress", stresses.stress_of, baseline),
        cheaper=part("cheaper", stresses.cheaper_of, outcome),
    )


def _regions(entries: list[dict[str, Any]], instance: Instance) -> tuple[Region, ...]:
    instance.select_sites([site for entry in entries for site in entry["sites"]], "regions")
    for entry in entries:
        if not entry["sites"]:
            raise InputError("regions: one has no sites")
        entry["sites"] = instance.select_sites(entry["sites"], "regions")
    return tuple(Region(**entry) for entry in entries)


def _baseline(data: dict[str, Any], instance: Instance) -> Outcome | None:
    """``None`` if the instance lists other stores of today, which need not change the game."""
    outcome = outcome_of(data, instance)
    return outcome if (outcome.plan, outcome.protected) == (instance.baseline_plan, ()) else None
