"""Small markets with uncertain costs, and their worst cases by enumeration in exact fractions."""

from fractions import Fraction

import numpy as np

import cases
import literal
import unfairloc as ul

COSTS = ("follower_cost", "closing_cost")
SHARES = (0, 0.1, 0.25, 0.25, 0.5, 1 / 3, 0.9)
WINDOWS = ul.Params(stress_window=2)


def market(rng, most=5):
    """With every option, and with the Follower's choices close, so that errors matter."""
    if rng.random() < 0.3:
        data = cases.local_instance(rng, (3, most))
    else:
        data = cases.small_instance(rng, sites=(2, most), customers=(3, 8))
    for site, column in enumerate(zip(*data["follower_profit"], strict=True)):
        for cost, part in zip(COSTS, (0.6, 0.4), strict=True):
            amount = round(part * max(0, sum(column)) * rng.uniform(0.3, 1.3))
            data[cost][site] = data[cost][site] and amount
    return cases.with_options(rng, data) if rng.random() < 0.6 else data


def uncertainty(rng, data):
    """One share for all, one for a kind, or one a site."""
    if rng.random() < 0.5:
        return rng.choice(SHARES)
    each = [rng.choice(SHARES) for _ in data["leader_cost"]]
    named = rng.sample(COSTS, rng.randint(1, 2))
    return {cost: rng.choice([rng.choice(SHARES), each]) for cost in named}


def errors(data, shares, scale=1):
    """By which each opening cost and each closing cost may be off."""
    sites, found = len(data["leader_cost"]), []
    for cost in COSTS:
        own = shares.get(cost, 0) if isinstance(shares, dict) else shares
        pairs = zip(np.broadcast_to(own, sites).tolist(), data[cost], strict=True)
        for share, amount in pairs:
            found.append(Fraction(repr(share)) * scale * (amount or 0))
    return found


def possible(data, plan, protected, shares, scale=1, pessimistic=False):
    """The Leader's profit and the closed sites of each response that is optimal at its corner."""
    sites, error = len(data["leader_cost"]), errors(data, shares, scale)
    unit = np.lcm.reduce([one.denominator for one in error], dtype=object)
    responses = list(literal.responses(data, plan, protected))
    payoffs = np.array([literal.payoffs(data, plan, *one, protected) for one in responses], object)
    moves = np.array(
        [
            [i in part for part in (opened, closed) for i in range(sites)]
            for closed, opened in responses
        ]
    )
    error = np.array([int(one * unit) for one in error], object)
    for own, (closed, _), (leader, _) in zip(moves, responses, payoffs, strict=True):
        earned = payoffs[:, 1] * unit - moves @ np.where(own, -error, error)
        mine = earned[(moves == own).all(axis=1)][0]
        if mine == earned.max() and not (pessimistic and payoffs[earned == mine, 0].min() < leader):
            yield leader, set(closed)


def worst(data, plan, protected, shares):
    return min(leader for leader, _ in possible(data, plan, protected, shares))


def whole_ends(data, shares):
    """Whether six more digits hold the ends of all ranges. If not, a tie there may stay open."""
    return all((error * 10**6).denominator == 1 for error in errors(data, shares))


def witnessed(stress, instance):
    """The worst profit, once its market is seen to lie in the range and to give that profit."""
    shares, harmful = stress.uncertainty, stress.worst.instance
    for cost in COSTS:
        share = np.asarray(shares.get(cost, 0) if isinstance(shares, dict) else shares)
        stated, given = getattr(instance, cost), getattr(harmful, cost)
        assert (stated * (1 - share - 1e-12) <= given).all()
        assert (given <= stated * (1 + share + 1e-12)).all()
    again = instance.replace(**{cost: getattr(harmful, cost) for cost in COSTS})
    outcome = ul.evaluate(again, stress.nominal.plan, protected=stress.nominal.protected)
    assert outcome.leader_profit == stress.worst.leader_profit
    return outcome.leader_profit


def towns(sites=30):
    """A market of several regions whose best plan does not survive an error of a fifth."""
    instance = ul.generate("towns", sites, 1)
    return instance, ul.solve(instance).outcome.plan
