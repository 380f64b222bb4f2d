"""The competitive-location format of the Sobolev Institute's library.

One number a line: m, n, the ranks r_ij and the profits p_ij (each a row a site), f_i and g_i.
"""

import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from unfairloc.disk.text import read_utf8
from unfairloc.errors import InputError
from unfairloc.values.arrays import Floats
from unfairloc.values.fields import first_non_permutation, whole_number
from unfairloc.values.limits import MAX_AMOUNT, MAX_TEXT_BYTES, check_size
from unfairloc.values.wording import counted, shown

_HINT = "an instance is .json, .npz or .toml, and any other file is read in the Sobolev format"


def load_sobolev(path: Path) -> dict[str, Any]:
    """The constructor's arguments: nothing can be closed, and names count from 1."""
    data = read_utf8(path, MAX_TEXT_BYTES)
    head = list(islice(_numbers(data), 2))
    if len(head) < 2:
        raise InputError(f"does not start with the numbers of sites and customers; {_HINT}")
    m, n = (whole_number(size, f"line {_line(data, at)}") for at, size in enumerate(head))
    check_size(n, m, "the first two numbers")
    values = _body(data, m, n)
    ranks, profit = (values[at : at + m * n].reshape(m, n).T for at in (0, m * n))
    costs = values[2 * m * n :]
    if (customer := first_non_permutation(ranks)) is not None:
        raise InputError(
            f"the ranks of customer {customer + 1}, from line {_line(data, 2 + customer)} on, do "
            f"not hold each of 0 to {m - 1} once: {shown(ranks[customer].tolist())}"
        )
    if (costs < 0).any():
        line = _line(data, 2 + 2 * m * n + int(np.argmax(costs < 0)))
        raise InputError(f"line {line}: the cost {costs[costs < 0][0]:g} is negative")
    return {
        "preferences": np.argsort(ranks, axis=1).astype(np.int32),
        "leader_profit": profit,
        "follower_profit": profit,
        "leader_cost": costs[:m],
        "follower_cost": costs[m:],
        "closing_cost": None,
        "name": path.stem.encode(errors="replace").decode(),
        "site_names": range(1, m + 1),
        "customer_names": range(1, n + 1),
    }


def _body(data: bytes, m: int, n: int) -> Floats:
    expected = 2 * m * n + 2 * m
    values = np.fromiter(islice(_numbers(data), 2, expected + 3), np.float64)
    if len(values) != expected:
        raise InputError(
            f"{counted(m, 'site')} and {counted(n, 'customer')} take {expected:,} more numbers, "
            f"but the file has {'more' if len(values) > expected else f'{len(values):,}'}"
        )
    return values


def _words(data: bytes) -> Iterator[tuple[int, bytes]]:
    for line, text in enumerate(io.BytesIO(data), 1):
        for word in text.split():
            yield line, word


def _line(data: bytes, position: int) -> int:
    return next(islice(_words(data), position, None))[0]


def _numbers(data: bytes) -> Iterator[float]:
    for line, word in _words(data):
        try:
            value = float(word)
        except ValueError:
            found = shown(word[:100].decode(errors="replace"))
            raise InputError(f"line {line}: {found} is not a number; {_HINT}") from None
        if not abs(value) <= MAX_AMOUNT:
            raise InputError(f"line {line}: {value:g} is not a number up to {MAX_AMOUNT:g}")
        yield value
