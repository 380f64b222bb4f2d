"""An audit of a saved result by the solver that did not produce it."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Literal

from unfairloc.disk.paths import PathLike
from unfairloc.errors import InputError
from unfairloc.files.results import MismatchError, check_claims, read_claims
from unfairloc.follower.evaluation import evaluate
from unfairloc.market.instance import Instance, market_of
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.values import settings


@dataclass(frozen=True)
class Verification:
    """What ``verify`` found. True only if the verdict is ``"confirmed"``.

    ``outcome`` is the plan's outcome by HiGHS, or ``None`` if the result failed before that.
    """

    verdict: Literal["confirmed", "mismatch", "undecided"]
    reason: str
    outcome: Outcome | None = None

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    def __str__(self) -> str:
        return f"{self.verdict.capitalize()}: {self.reason}"


def verify(
    instance: Instance, result: Result | Outcome | PathLike, *, time_limit: float | None = None
) -> Verification:
    """Recomputes the value of a result's plan in HiGHS, and compares both profits exactly.

    This confirms what the plan earns, and the baseline if the Leader has stores in it. It does not
    prove again that no other plan earns more.

    Args:
        instance: The market, with the planning options that the result was made with.
        result: A result, an outcome, or the path of a result file.
        time_limit: Seconds, after which the verdict is ``"undecided"``.

    Raises:
        InputError: If the file is not a readable result file.
    """
    market_of(instance)
    end = time.monotonic() + settings.seconds(time_limit)
    try:
        claims = _claimed(instance, result)
    except MismatchError as error:
        return Verification("mismatch", str(error))
    check, today = _checked(claims.outcome, end), claims.baseline
    if not (check and today and today.plan and today.exact and today != claims.outcome):
        return check
    second = _checked(today, end)
    if second.verdict == "mismatch":
        return Verification("mismatch", f"for the baseline, {second.reason}", check.outcome)
    note = (
        "The baseline is confirmed too." if second else "Time ran out before the baseline's turn."
    )
    return replace(check, reason=f"{check.reason} {note}")


def _checked(claim: Outcome, end: float) -> Verification:
    seconds = max(0.0, end - time.monotonic())
    found = evaluate(
        claim.instance, claim.plan, protected=claim.protected, method="milp", time_limit=seconds
    )
    return _judged(claim, found)


def _claimed(instance: Instance, result: Result | Outcome | PathLike) -> Result:
    if not isinstance(result, Result | Outcome):
        return read_claims(result, instance)[0]
    result = Result.of(result)
    theirs = result.outcome.instance
    try:
        if theirs is not instance and instance.fingerprint != theirs.fingerprint:
            raise InputError("the result is of another instance")
        check_claims(result)
    except InputError as error:
        raise MismatchError(str(error)) from None
    return result


def _judged(claim: Outcome, found: Outcome) -> Verification:
    if found.exact and _preference(found) == _preference(claim):
        reason = f"HiGHS also finds {_profits(found)}. Other plans were not looked at."
        return Verification("confirmed", reason, found)
    if found.exact or (claim.exact and _preference(found) > _preference(claim)):
        verb = "claims" if claim.exact else "estimates"
        reason = f"the result {verb} {_profits(claim)}, but HiGHS finds {_profits(found)}."
        return Verification("mismatch", reason, found)
    return Verification("undecided", "time ran out before HiGHS had valued the plan.", found)


def _preference(outcome: Outcome) -> tuple[int, int]:
    """The Follower takes the response for which this is greatest."""
    return outcome.play.follower_profit, -outcome.play.leader_profit


def _profits(outcome: Outcome) -> str:
    leader, follower = outcome.leader_profit, outcome.follower_profit
    return f"{leader:,.15g} for the Leader and {follower:,.15g} for the Follower"
