"""The estimating problem by the core's own branch and bound, which needs no HiGHS."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from unfairloc import _core
from unfairloc.values.cores import usable_cores

if TYPE_CHECKING:
    from unfairloc.market.instance import Instance

# Work is counted in customer-site pairs looked at, so that it ends alike on every machine.
WORK_FOR_A_START = 5e8  # a second or two
WORK_FOR_A_BOUND = 1e10


def estimating_bound(
    instance: Instance,
    seconds: float,
    stop: Callable[[], bool] | None = None,
    *,
    work: float = WORK_FOR_A_START,
    threads: int | None = None,
) -> tuple[int, tuple[int, ...], bool]:
    """A valid bound in the core's units, a plan that obeys the options, and whether it is B(X0).

    Stops early after ``seconds``, after ``work``, or when ``stop``, which is polled on the calling
    thread, returns true. Only ``seconds`` and ``stop`` can make two runs differ.
    """
    units, plan, exact = _core.estimating_bound(
        instance.whole_market(), seconds, work, threads or usable_cores(), stop
    )
    return units, tuple(plan), exact
