"""Small markets with split demand, and the formula written out, which judges them."""

import itertools

import numpy as np

import literal
import unfairloc as ul
from cases import with_options

NOBODY, LEADER, FOLLOWER = range(3)


def small_market(rng, sites=(1, 6), customers=(1, 8), options=True, reach=None):
    """Small whole numbers, so that many responses tie; at times weights of any magnitude."""
    m, n = rng.randint(*sites), rng.randint(*customers)
    kind = rng.choice(["ties", "ties", "real", "extreme"])

    def weight():
        if kind == "ties":
            return rng.randint(1, 2)
        return rng.lognormvariate(0, 1.5) if kind == "real" else 10.0 ** rng.randint(-300, 300)

    def row():
        first, density = rng.randrange(m), rng.choice([0.4, 0.8, 1])
        near = [not reach or first <= i < first + reach for i in range(m)]
        return [weight() * (near[i] and rng.random() < density) for i in range(m)]

    def costs(high, missing):
        return [None if rng.random() < missing else rng.randint(0, high) for _ in range(m)]

    dearest = max(2, 10 * n // m)
    data = {
        "attraction": [row() for _ in range(n)],
        "demand": [6 * rng.randint(0, 3) for _ in range(n)],
        "outside": [weight() * rng.randint(0, 1) for _ in range(n)],
        "follower_margin": rng.choice([1, 1, 2, 0.5]),
        "leader_cost": costs(dearest // 2, 0.1),
        "follower_cost": costs(dearest, 0.1),
        "closing_cost": costs(dearest // 2, rng.choice([0.2, 0.2, 1])),
    }
    return with_options(rng, data) if options else data


def build(data):
    return ul.Instance.from_attraction(**data)


def tolerance(data):
    return 1e-9 * sum(data["demand"]) * max(1, data["follower_margin"]) + 1e-12


def cost(data, field):
    return np.array([np.inf if value is None else value for value in data[field]], float)


def payoffs(data, plan, protected, owners):
    """Both parties' profits for each row of owners."""
    weights, demand = np.array(data["attraction"], float), np.array(data["demand"], float)
    ours, theirs = ((owners == party) @ weights.T for party in (LEADER, FOLLOWER))
    total = ours + theirs + data["outside"]
    total[total == 0] = 1
    closed = np.isin(np.arange(weights.shape[1]), plan) & (owners != LEADER)
    paid = np.where(closed, cost(data, "closing_cost"), 0)
    paid += np.where(owners == FOLLOWER, cost(data, "follower_cost"), 0)
    leader = ours / total @ demand - literal.outlay(data, plan, protected)
    return leader, data["follower_margin"] * (theirs / total @ demand) - paid.sum(axis=1)


def all_responses(data, plan, protected=()):
    """Every response as a row of owners, with both profits."""
    rival = data.get("rival", ())

    def possible(site):
        if site in rival:
            return [FOLLOWER]
        if site in protected or (site in plan and data["closing_cost"][site] is None):
            return [LEADER]
        opening = data["follower_cost"][site] is not None
        return [NOBODY] + [FOLLOWER] * opening + [LEADER] * (site in plan)

    owners = np.array(list(itertools.product(*map(possible, range(len(data["leader_cost"]))))))
    if data.get("follower_limit") is not None:
        owners = owners[(owners == FOLLOWER).sum(axis=1) - len(rival) <= data["follower_limit"]]
    return owners, *payoffs(data, plan, protected, owners)


def pessimistic(data, plan, protected=()):
    """The Leader's and the Follower's profit, by trying every response."""
    _, leader, follower = all_responses(data, plan, protected)
    return leader[follower >= follower.max() - tolerance(data)].min(), follower.max()


def optimum(data):
    return max(pessimistic(data, *plan)[0] for plan in literal.plans(data))


def some_plan(rng, data, share=0.3):
    """A legal plan, with protection, without listing all plans."""
    plan, protected = set(data.get("required", ())), set()
    for site in sorted(literal.available(data, "leader_cost")):
        if rng.random() < share and literal.affordable(data, plan | {site}, protected):
            plan.add(site)
        guard = site in plan & literal.available(data, "protection_cost") and rng.random() < 0.2
        if guard and literal.affordable(data, plan, protected | {site}):
            protected.add(site)
    return sorted(plan), sorted(protected)


def close(data, found, expected):
    return np.allclose(found, expected, rtol=0, atol=10 * tolerance(data))
