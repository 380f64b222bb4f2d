"""The fields of a result file and their types. Those with a default came with later releases."""

from typing import Any

import msgspec

from unfairloc.errors import InputError
from unfairloc.files.changes import ChangeRecord
from unfairloc.files.outcomes import OutcomeRecord
from unfairloc.files.records import Count, Number, Text, decoded
from unfairloc.files.stress_record import CheaperRecord, StressRecord
from unfairloc.results.result import Status
from unfairloc.values.fields import whole_number
from unfairloc.values.wording import shown

FORMAT = "unfairloc-result"
VERSION = 1
ROBUST_VERSION = 2  # its status and bounds speak of worst cases, which a reader must know


class ProgressRecord(msgspec.Struct):
    """An entry of the history."""

    seconds: Number
    lower_bound: Number | None
    upper_bound: Number | None
    phase: Text
    regions: Count = 1
    proved_regions: Count = 0
    nodes: Count = 0


class RegionRecord(msgspec.Struct):
    """A ``Region``, with its sites by name."""

    sites: list[Text]
    leader_profit: Number | None
    upper_bound: Number | None
    proved: bool


class StatisticsRecord(msgspec.Struct):
    """The ``Statistics``."""

    seconds: Number
    iterations: Count
    evaluations: Count
    nodes: Count


class ResultRecord(OutcomeRecord):
    """The whole file, but for what only ``identity`` reads."""

    version: Any
    status: Status
    upper_bound: Number | None
    gap: Number | None
    estimate: OutcomeRecord | None
    fingerprint: Text
    settings: dict[str, str | int | float | bool | None]
    statistics: StatisticsRecord
    history: list[ProgressRecord]
    params: dict[str, int | float | bool | str | None] | None = None
    regions: tuple[RegionRecord, ...] = ()
    trusted: tuple[Text, ...] = ()
    baseline: OutcomeRecord | None = None
    gain: Number | None = None
    changes: tuple[ChangeRecord, ...] = ()
    cheaper: CheaperRecord | None = None
    stress: StressRecord | None = None
    baseline_stress: StressRecord | None = None


def result_record(document: dict[str, Any]) -> ResultRecord:
    """The known fields of a parsed result file, each of the right type."""
    if document.get("format") != FORMAT:
        raise InputError(f'is not a result file: it lacks "format": "{FORMAT}"')
    version = whole_number(document.get("version"), "version")
    if version not in (VERSION, ROBUST_VERSION):
        raise InputError(f"version: this release reads versions 1 and 2, not {shown(version)}")
    return decoded(document, ResultRecord)
