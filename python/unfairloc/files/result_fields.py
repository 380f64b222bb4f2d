"""The fields of a result file and their types. Unknown fields are ignored."""

import dataclasses
import math
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from unfairloc.errors import InputError
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.results.outcome import MOVES
from unfairloc.results.result import Status
from unfairloc.values.fields import flag, text, whole_number
from unfairloc.values.params import Params
from unfairloc.values.wording import check_keys, shown

FORMAT = "unfairloc-result"
VERSION = 1
ROBUST_VERSION = 2  # its status and bounds speak of worst cases, which a reader must know

_Check: TypeAlias = Callable[[Any, str], Any]  # takes a value and its place; gives the value to use


def checked(document: dict[str, Any]) -> dict[str, Any]:
    """The known fields of a parsed result file, each of the right type."""
    if document.get("format") != FORMAT:
        raise InputError(f'is not a result file: it lacks "format": "{FORMAT}"')
    if (version := whole_number(document.get("version"), "version")) not in (
        VERSION,
        ROBUST_VERSION,
    ):
        raise InputError(f"version: this release reads versions 1 and 2, not {shown(version)}")
    absent = dict.fromkeys(("params", "baseline", "gain", "cheaper", "stress", "baseline_stress"))
    fields: dict[str, Any] = _record(_RESULT, regions=[], trusted=[], **absent)(document, "")
    return fields | {key: document.get(key) for key in ("version", "instance", "unfairloc")}


def _expect(holds: bool, what: str, value: object, place: str) -> None:
    if not holds:
        raise InputError(f"{place}: expected {what}, got {shown(value)}")


def _number(value: Any, place: str) -> float:
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    _expect(numeric and abs(value) <= sys.float_info.max, "a finite number", value, place)
    return float(value)


def _status(value: Any, place: str) -> Status:
    check_keys([text(value, place)], list(Status), place)
    return Status(value)


def _settings(value: Any, place: str) -> dict[str, Any]:
    _expect(isinstance(value, dict), "an object", value, place)
    for key, setting in value.items():
        simple = not isinstance(setting, dict | list)
        _expect(simple, "a number, text or null", setting, f"{place}[{shown(key)}]")
    return dict(value)


def _params(value: Any, place: str) -> Params:
    """Settings that this release does not have are passed over."""
    known = {field.name for field in dataclasses.fields(Params)}
    return Params(**{key: one for key, one in _settings(value, place).items() if key in known})


def _amounts(value: Any, place: str) -> dict[str, float]:
    _expect(isinstance(value, dict), "an object", value, place)
    return {key: _number(amount, f"{place}[{shown(key)}]") for key, amount in value.items()}


def _cost(value: Any, place: str) -> str:
    check_keys([text(value, place)], UNCERTAIN_COSTS, place)
    return str(value)


def _or_null(check: _Check, meaning: object) -> _Check:
    return lambda value, place: meaning if value is None else check(value, place)


def _list(check: _Check) -> _Check:
    def entries(value: Any, place: str) -> list[Any]:
        _expect(isinstance(value, list), "a list", value, place)
        return [check(entry, f"{place}[{at}]") for at, entry in enumerate(value)]

    return entries


def _record(checks: Mapping[str, _Check], **defaults: object) -> _Check:
    def fields(value: Any, place: str) -> dict[str, Any]:
        _expect(isinstance(value, dict), "an object", value, place)
        prefix, value = place and f"{place}.", defaults | value
        if missing := [key for key in checks if key not in value]:
            raise InputError(f"{prefix}{missing[0]}: is missing")
        return {key: check(value[key], prefix + key) for key, check in checks.items()}

    return fields


_OUTCOME: dict[str, _Check] = {
    **dict.fromkeys(MOVES, _list(text)),
    **dict.fromkeys(("leader_profit", "follower_profit", "follower_bound"), _number),
    **dict.fromkeys(("opening_cost", "protection_cost", "closing_cost"), _number),
    "exact": flag,
}
_PROGRESS: dict[str, _Check] = {
    "seconds": _number,
    "lower_bound": _or_null(_number, -math.inf),
    "upper_bound": _or_null(_number, math.inf),
    "phase": text,
    **dict.fromkeys(("regions", "proved_regions", "nodes"), whole_number),
}
_REGION: dict[str, _Check] = {
    "sites": _list(text),
    "leader_profit": _or_null(_number, -math.inf),
    "upper_bound": _or_null(_number, math.inf),
    "proved": flag,
}
_STATISTICS: dict[str, _Check] = {
    "seconds": _number,
    **dict.fromkeys(("iterations", "evaluations", "nodes"), whole_number),
}
_CHEAPER: dict[str, _Check] = {
    **dict.fromkeys(("share", "leader_profit"), _number),
    **dict.fromkeys(("closed", "opened"), _list(text)),
    "exact": flag,
}
_DRAWS: dict[str, _Check] = {
    "profits": _list(_number),
    "closings": _list(whole_number),
    **dict.fromkeys(("asked", "seed"), whole_number),
    "demand": _number,
}
_FALL: dict[str, _Check] = {
    "site": text,
    "error": _or_null(_number, math.inf),
    "proved": flag,
    "together": _list(text),
    "loss": _number,
}
_LEVER = {"costs": _list(_record({"cost": _cost, "site": text})), "recovers": _number}
_STRESS: dict[str, _Check] = {
    "uncertainty": lambda value, _: value,  # checked against the instance's sites
    "exact": flag,
    "worst": _record(_OUTCOME),
    "market": _record(dict.fromkeys(UNCERTAIN_COSTS, _amounts)),
    "draws": _record(_DRAWS),
    "falls": _list(_record(_FALL)),
    "levers": _list(_record(_LEVER)),
}
_RESULT: dict[str, _Check] = {
    "status": _status,
    **_OUTCOME,
    **dict.fromkeys(("upper_bound", "gap"), _or_null(_number, math.inf)),
    **dict.fromkeys(("estimate", "baseline"), _or_null(_record(_OUTCOME), None)),
    "gain": _or_null(_number, None),
    "cheaper": _or_null(_record(_CHEAPER), None),
    **dict.fromkeys(("stress", "baseline_stress"), _or_null(_record(_STRESS), None)),
    "fingerprint": text,
    "settings": _settings,
    "params": _or_null(_params, None),
    "statistics": _record(_STATISTICS),
    "history": _list(_record(_PROGRESS, regions=1, proved_regions=0, nodes=0)),
    "regions": _list(_record(_REGION)),
    "trusted": _list(text),
}
