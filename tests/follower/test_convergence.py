"""The tree's prices settle. Its work is counted, so these tests need no clock."""

import math
import random

import pytest

import unfairloc as ul
from unfairloc import _core


@pytest.mark.parametrize(
    ("family", "sites", "limit"),
    [("classa", 100, None), ("classa", 100, 4), ("city", 40, None), ("mixed", 30, None)],
)
def test_knowing_the_answer_does_not_make_its_proof_much_dearer(family, sites, limit):
    """A good incumbent shortens the steps. Against sparse plans many sites share each customer."""
    rng = random.Random(0)
    for seed in range(1, 6):
        market = ul.generate(family, sites, seed).replace(follower_limit=limit).market
        for size in (1, 2, 3, 5):
            plan = sorted(rng.sample(range(sites), size))
            cold = _core.response_work(market, _core.replay(market, plan, [], [], [], False), 10**9)
            answer = _core.respond(market, plan, [], "branch", math.inf)
            assert _core.response_work(market, answer, 3 * cold) < 3 * cold, (seed, plan)
