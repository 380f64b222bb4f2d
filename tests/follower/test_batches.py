"""`evaluate_many` under a time limit."""

import random

import literal
import unfairloc as ul
from cases import build, random_plan, recomputed, small_instance


def test_every_plan_has_a_legal_play_and_a_true_bound_whatever_the_time():
    rng, unfinished = random.Random(0), 0
    for _ in range(60):
        data = small_instance(rng, options=True)
        plans = [random_plan(rng, data)[0] for _ in range(4)]
        for seconds in 0, 1e-5, 600:
            batch = ul.evaluate_many(build(data), plans, time_limit=seconds, threads=2)
            assert batch.exact.tolist() == [outcome.exact for outcome in batch]
            unfinished += not batch.exact.all()
            for plan, outcome in zip(plans, batch, strict=True):
                truth, profits = (
                    literal.evaluate_by_enumeration(data, plan),
                    recomputed(data, outcome),
                )
                assert outcome.plan == tuple(plan) and set(data["rival"]) <= set(outcome.opened)
                assert outcome.follower_bound >= truth[1] and (
                    profits == truth or not outcome.exact
                )
        assert batch.exact.all()
    assert unfinished >= 60
