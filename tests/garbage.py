"""Arguments of every wrong kind, and a small market to try them on."""

from decimal import Decimal
from math import inf, nan

import numpy as np

import unfairloc as ul

MARKET = ul.generate("classa", 5, 1).replace(
    site_coordinates=np.eye(5, 2), customer_coordinates=np.eye(5, 2), geographic=True
)
LARGER = ul.generate("classa", 70, 1)
OUTCOME, FOREIGN = ul.evaluate(MARKET, [1]), ul.evaluate(LARGER, [3, 69])

ATOMS = [
    *(None, True, -1, 0, 5, 2**31, -(2**31), 2**63 - 1, -(2**63), 10**400, 0.5, inf, -inf, nan),
    *(
        "",
        "x",
        "\0",
        "\ud800",
        b"x",
        1j,
        Decimal("NaN"),
        object(),
        lambda *_: 0,
        {},
        {1: 2},
        np.ma.masked,
    ),
    *(np.array(1), np.zeros((0, 3)), np.ones((2, 2, 2), int), np.array([None]), np.ones(4, bool)),
    *(FOREIGN, ul.Result.of(FOREIGN), FOREIGN.play),
]
GARBAGE = [shape for atom in ATOMS for shape in (atom, [atom], [atom] * 2, [[atom]])]


def spoiled(arguments, keys):
    """The arguments with each piece of garbage under each key. Shown if the test fails."""
    for key in keys:
        for value in GARBAGE:
            print(key, ascii(value)[:80])
            yield arguments | {key: value}
