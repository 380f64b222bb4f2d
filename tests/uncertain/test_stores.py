"""What a firm with stores is told under uncertain costs."""

import random

import unfairloc as ul
from cases import build, small_instance
from solver_cases import magnified


def test_a_free_store_that_falls_anyway_is_kept():
    """The Follower closes the first store at any costs; the second pays if it is opened."""
    profits = [[8, 0], [0, 40]], [[40, 0], [0, 0]]
    market = ul.Instance([[0, 1], [1, 0]], *profits, [0, 4], [4, None], [4, None], existing=[0])
    for result in (ul.solve(market), ul.solve_robust(market, 0.25)):
        assert (result.status, result.outcome.plan, result.upper_bound) == ("optimal", (0, 1), 36)


def test_ranges_that_cannot_be_added_up_are_refused_before_the_run():
    rng, refused = random.Random(0), 0
    for _ in range(30):
        market, seen = build(magnified(small_instance(rng))[0]), []
        try:
            ul.solve_robust(market, 0.5, progress=seen.append)
        except ul.InputError as error:
            assert "highest costs" in str(error) and not seen
            refused += 1
    assert refused
