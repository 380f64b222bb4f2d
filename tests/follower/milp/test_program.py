from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from unfairloc.follower.milp.program import DIGIT_BITS, Program


def admits(program, binaries):
    """Whether the rows hold, with each row's surplus column as large as it can be."""
    point = np.concatenate([binaries, program.lower[len(binaries) :]])
    for row, limit in enumerate(program.limits):
        columns, values = (part[program.rows == row] for part in (program.columns, program.values))
        slack = limit - values @ point[columns]
        if slack < 0:
            return False
        surplus = columns[(columns >= len(binaries)) & (values == 1)]
        point[surplus] = np.minimum(slack, program.upper[surplus])
    return True


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_digit_rows_admit_exactly_the_points_that_reach_the_amount(rng):
    size, factor = 2 ** rng.randint(1, 48), rng.choice([1, 1, 3])
    picks = (-size, size, size + 1, size - 1, 0, 1)
    form = factor * np.array([rng.choice([*picks, rng.randint(-size, size)]) for _ in range(5)])
    least = int(form @ rng.choices((0, 1), k=5)) + rng.randint(-1, 1)
    program = Program()
    program.add_columns(5, lower=[rng.random() < 0.2, 0, 0, 0, 0])
    program.require(form, least)
    assert np.abs(program.values).max(initial=0) <= 2**DIGIT_BITS
    for point in product(range(program.lower[0], 2), *[(0, 1)] * 4):
        assert admits(program, np.array(point)) == (form @ point >= least)


def test_forbid_cuts_off_one_point():
    program = Program()
    program.add_columns(3)
    program.forbid(np.array([1, 0, 1]))
    assert [p for p in product((0, 1), repeat=3) if not admits(program, np.array(p))] == [(1, 0, 1)]
