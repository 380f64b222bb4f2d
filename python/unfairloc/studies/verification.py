"""An audit of a saved result by the solver that did not produce it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from unfairloc.errors import InputError
from unfairloc.files.results import MismatchError, check_claims, read_claims
from unfairloc.follower.evaluation import evaluate
from unfairloc.market.instance import Instance, market_of
from unfairloc.market.uncertainty import UNCERTAIN_COSTS
from unfairloc.results.outcome import Outcome
from unfairloc.results.result import Result
from unfairloc.results.spending import tolerance
from unfairloc.results.stress import Stress
from unfairloc.values import settings
from unfairloc.values.deadline import Deadline
from unfairloc.values.paths import PathLike


@dataclass(frozen=True)
class Verification:
    """What ``verify`` found. It is true only if the verdict is ``"confirmed"``.

    Attributes:
        verdict: ``"confirmed"`` if the profits agree exactly, ``"mismatch"`` if the result does not
            hold, and ``"undecided"`` if time ran out.
        reason: What was checked, or what does not hold, in words.
        outcome: The plan's outcome by HiGHS, or ``None`` if the result failed before that.

    Examples:
        >>> market = ul.generate("city", 6, 1)
        >>> check = ul.verify(market.replace(closing_cost=1), ul.solve(market))
        >>> bool(check), check.verdict, check.reason
        (False, 'mismatch', 'the result is of another instance')
    """

    verdict: Literal["confirmed", "mismatch", "undecided"]
    reason: str
    outcome: Outcome | None = None

    def __bool__(self) -> bool:
        return self.verdict == "confirmed"

    def __str__(self) -> str:
        return f"{self.verdict.capitalize()}: {self.reason}"


def verify(
    instance: Instance,
    result: Result | Outcome | Stress | PathLike,
    *,
    time_limit: float | None = None,
) -> Verification:
    """Recomputes the value of a result's plan in HiGHS, and compares both profits exactly.

    Under split demand, profits agree if they are within a billionth of the market's worth.

    This confirms what the plan earns, and the baseline if the Leader has stores in it. Of a worst
    case it confirms that the market lies in the range, and what the plan earns there. It does not
    prove again that no other plan earns more, or that no other market does more harm, and it
    does not solve the plans of ``changes`` again.

    Args:
        instance: The market, with the planning options that the result was made with.
        result: A result, an outcome, a stress, or the path of a result file.
        time_limit: The seconds after which the verdict is ``"undecided"``. By default there is no
            limit.

    Returns:
        The verdict and its reason.

    Raises:
        InputError: If the file is not a readable result file.

    Examples:
        >>> market = ul.generate("city", 6, 1)
        >>> ul.verify(market, ul.solve(market)).verdict
        'confirmed'
    """
    market_of(instance)
    deadline = Deadline(settings.seconds(time_limit))
    try:
        claims = _claimed(instance, result)
    except MismatchError as error:
        return Verification("mismatch", str(error))
    check, today = _checked(claims.outcome, deadline), claims.baseline
    others = {
        "the worst case": claims.stress and claims.stress.worst,
        "the baseline": today if today and today.plan and today != claims.outcome else None,
        "the baseline's worst case": claims.baseline_stress and claims.baseline_stress.worst,
    }
    for name, claim in others.items():
        needed = claims.stress and claim is claims.stress.worst
        if not (check and claim and (claim.exact or needed)):
            continue
        further = _checked(claim, deadline)
        if further.verdict == "mismatch" or (needed and not further):
            return Verification(further.verdict, f"for {name}, {further.reason}", check.outcome)
        late = f"Time ran out before {name}'s turn."
        note = f"{name.capitalize()} is confirmed too." if further else late
        note += " Other markets were not looked at." if needed else ""
        check = replace(check, reason=f"{check.reason} {note}")
    return check


def _checked(claim: Outcome, deadline: Deadline) -> Verification:
    seconds = deadline.remaining()
    found = evaluate(
        claim.instance, claim.plan, protected=claim.protected, method="milp", time_limit=seconds
    )
    return _judged(claim, found)


def _claimed(instance: Instance, result: Result | Outcome | Stress | PathLike) -> Result:
    if not isinstance(result, Result | Outcome | Stress):
        return read_claims(result, instance)[0]
    result = Result.of(result)
    theirs = result.outcome.instance
    try:
        if theirs is not instance and instance.fingerprint != theirs.fingerprint:
            raise InputError("the result is of another instance")
        check_claims(result)
        for stress in filter(None, (result.stress, result.baseline_stress)):
            market = stress.worst.instance
            costs = {cost: getattr(market, cost) for cost in UNCERTAIN_COSTS}
            if instance.replace(**costs).digest != market.digest:
                raise InputError("the worst market differs in more than the Follower's costs")
    except InputError as error:
        raise MismatchError(str(error)) from None
    return result


def _judged(claim: Outcome, found: Outcome) -> Verification:
    lead = _lead(found, claim)
    if found.exact and not lead:
        reason = f"HiGHS also finds {_profits(found)}. Other plans were not looked at."
        return Verification("confirmed", reason, found)
    split = claim.instance.split_demand  # there, a worse response from HiGHS disproves nothing
    if (found.exact and not split) or (lead > 0 and (claim.exact or found.exact)):
        verb = "claims" if claim.exact else "estimates"
        reason = f"the result {verb} {_profits(claim)}, but HiGHS finds {_profits(found)}."
        return Verification("mismatch", reason, found)
    if split:
        reason = "HiGHS could not prove a response, in the time or at its precision."
        return Verification("undecided", reason, found)
    return Verification("undecided", "time ran out before HiGHS had valued the plan.", found)


def _lead(one: Outcome, other: Outcome) -> int:
    """Positive if the Follower prefers the first response, negative if the second, and else 0."""
    slack = one.instance.scale.units(tolerance(one.instance))
    earned = one.play.follower_profit - other.play.follower_profit
    harm = other.play.leader_profit - one.play.leader_profit
    return next((lead for lead in (earned, harm) if abs(lead) > slack), 0)


def _profits(outcome: Outcome) -> str:
    leader, follower = outcome.leader_profit, outcome.follower_profit
    return f"{leader:,.15g} for the Leader and {follower:,.15g} for the Follower"
