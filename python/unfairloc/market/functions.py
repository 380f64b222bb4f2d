"""Elementary functions whose last bit is the same on every processor.

NumPy leaves these to the processor and the C library. Here they are made of additions,
multiplications, divisions and roots, which IEEE 754 fixes. They are slow: see ``Points``.
"""

import math
from fractions import Fraction

import numpy as np

from unfairloc.values.arrays import Floats

_Wide = tuple[Floats, Floats]  # a sum of two doubles, good to about 100 bits
_TERMS = 22  # of a Taylor series: enough up to pi


def sin(x: Floats) -> Floats:
    """The nearest double to the sine, for x from -pi to pi."""
    return _sin(x)[0]


def cos(x: Floats) -> Floats:
    """The nearest double to the cosine, for x from -pi to pi."""
    return _series(x, 0)[0]


def arcsin(x: Floats) -> Floats:
    """The nearest double to the arc sine, for x from 0 to 1: one Newton step from NumPy's."""
    guess = np.arcsin(x)
    high, low = _sin(guess)
    return np.where(x < 1, guess + ((x - high) - low) / np.cos(guess), math.pi / 2)


def hypot(x: Floats, y: Floats) -> Floats:
    """The length of a vector, by Borges's correction of the plain root. The C library of most
    Linux systems gives the same bits."""
    long, exponent = np.frexp(np.maximum(np.abs(x), np.abs(y)))
    short = np.ldexp(np.minimum(np.abs(x), np.abs(y)), -exponent)
    root = np.sqrt(long * long + short * short)
    past_short, past_long = root - short, root - long
    excess = np.where(
        root <= 2 * short,
        long * (2 * past_short - long) + (past_short - 2 * (long - short)) * past_short,
        2 * past_long * (long - 2 * short) + ((4 * past_long - short) * short + past_long**2),
    )
    result: Floats = np.ldexp(root - excess / np.maximum(2 * root, 1), exponent)
    return result


def _sin(x: Floats) -> _Wide:
    return _times(_series(x, 1), (x, 0 * x))


def _series(x: Floats, first: int) -> _Wide:
    """The sum over k of (-x^2)^k / (2k + first)!."""
    square, total = _times((x, 0 * x), (-x, 0 * x)), (0 * x, 0 * x)
    for k in reversed(range(_TERMS)):
        factor = Fraction(1, math.factorial(2 * k + first))
        high, low = _times(total, square)
        head = high + float(factor)
        part = head - high
        low += (high - (head - part)) + (float(factor) - part)
        total = _normal(head, low + float(factor - Fraction(float(factor))))
    return total


def _times(a: _Wide, b: _Wide) -> _Wide:
    (a1, a2), (b1, b2), product = _halves(a[0]), _halves(b[0]), a[0] * b[0]
    error = ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2
    return _normal(product, error + (a[0] * b[1] + a[1] * b[0]))


def _halves(x: Floats) -> _Wide:
    scaled = x * (2**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def _normal(high: Floats, low: Floats) -> _Wide:
    total = high + low
    return total, low - (total - high)
