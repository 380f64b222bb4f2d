"""Both bounds over time, as the geometry of the page's SVG."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from unfairloc.results.drawing import series
from unfairloc.results.result import Result
from unfairloc.results.text import amounts, rounded
from unfairloc.values.arrays import Floats

_LEFT, _TOP, _RIGHT, _BOTTOM = 96, 12, 620, 250  # inside the view box of page.html
_HEADROOM = 3  # times the last upper bound; looser ones would flatten the rest


@dataclass(frozen=True)
class Chart:
    """Whether early bounds are left out, both bounds' paths, and each tick's place and label."""

    cut: bool
    lower: str
    upper: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    left: int = _LEFT
    right: int = _RIGHT
    bottom: int = _BOTTOM


def chart_of(result: Result) -> Chart | None:
    """Nothing if the run recorded no finite bound."""
    if not result.history:
        return None
    seconds, lower, upper = series(result)
    loose = upper > (_HEADROOM * upper[-1] if upper[-1] > 0 else math.inf)
    cut = bool(np.isfinite(upper[loose]).any())
    upper[loose] = math.inf
    known = np.concatenate([bound[np.isfinite(bound)] for bound in (lower, upper)])
    if not len(known):
        return None
    times, profits = _ticks(0, seconds.max()), _ticks(min(0, known.min()), max(0, known.max()))

    def x(values: Floats) -> Floats:
        return np.round(np.interp(values, times[[0, -1]], (_LEFT, _RIGHT)), 1)

    def y(values: Floats) -> Floats:
        return np.round(np.interp(values, profits[[0, -1]], (_BOTTOM, _TOP)), 1)

    def steps(bound: Floats) -> str:
        finite = np.isfinite(bound)
        corners = dict(zip(x(seconds[finite]), y(bound[finite]), strict=True))  # the last at each x
        moves = [f"H{a}V{b}" if at else f"M{a} {b}h0" for at, (a, b) in enumerate(corners.items())]
        return "".join(moves)

    return Chart(
        cut,
        steps(lower),
        steps(upper),
        list(zip(x(times).tolist(), amounts(times.tolist()), strict=True)),
        list(zip(y(profits).tolist(), map(rounded, profits.tolist()), strict=True)),
    )


def _ticks(low: float, high: float) -> Floats:
    """A few round numbers, from at most ``low`` to at least ``high``."""
    high = high if high > low else low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(size * power for size in (1, 2, 5, 10) if (high - low) / (size * power) <= 6)
    return step * np.arange(math.floor(low / step), math.ceil(high / step) + 1, dtype=np.float64)
