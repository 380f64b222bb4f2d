"""Small random instances, full of ties, as the dicts that ``literal`` reads."""

import itertools

import literal
import unfairloc as ul


def build(data):
    return ul.Instance(**{k: v for k, v in data.items() if k not in ("format", "version")})


def small_instance(rng, options=False, sites=(1, 6), customers=(1, 9)):
    """Arbitrary orders and profits; ``options`` adds every planning option at random."""
    m, n = rng.randint(*sites), rng.randint(*customers)

    def amounts(high, missing=0):
        return [None if rng.random() < missing else rng.randint(0, high) for _ in range(m)]

    data = {
        "preferences": [rng.sample(range(m), m) for _ in range(n)],
        "leader_profit": [amounts(5) for _ in range(n)],
        "follower_profit": [amounts(3) for _ in range(n)],
        "leader_cost": amounts(3, 0.15 * options),
        "follower_cost": amounts(7, 0.15 * options),
        "closing_cost": amounts(5, 0.15),
    }
    return with_options(rng, data) if options else data


def with_options(rng, data):
    """The instance with random planning options that can be met."""
    m = len(data["leader_cost"])
    dearest = max(3, *(cost or 0 for cost in data["leader_cost"]))
    required = [i for i in sorted(literal.available(data, "leader_cost")) if rng.random() < 0.2]
    data = data | {
        "required": required,
        "protection_cost": [
            None if rng.random() < 0.4 else rng.randint(0, dearest) for _ in range(m)
        ],
        "leader_limit": rng.choice([None, len(required) + rng.randint(0, max(2, m // 3))]),
        "follower_limit": rng.choice([None, None, 0, 1, 2]),
        "leader_budget": rng.choice(
            [None, literal.outlay(data, required, ()) + rng.randint(0, dearest * max(2, m // 3))]
        ),
    }
    return with_stores(rng, data)


def with_stores(rng, data):
    """The instance with stores of today: on neither side, on one or on both."""
    theirs, ours = rng.choice([0, 0.25]), rng.choice([0, 0.4])
    sites = range(len(data["leader_cost"]))
    rival = [i for i in sites if i not in data.get("required", ()) and rng.random() < theirs]
    data = data | {
        "rival": rival,
        "leader_cost": [None if i in rival else data["leader_cost"][i] for i in sites],
        "follower_cost": [0 if i in rival else data["follower_cost"][i] for i in sites],
    }
    usable = sorted(literal.available(data, "leader_cost"))
    return data | {"existing": [i for i in usable if rng.random() < ours]}


def varied_instance(rng, sites, options=False):
    """Customers on a plane, with costs in proportion to what a site can earn.

    Preferences are by distance or noisy; profits are flat, falling or arbitrary, in amounts small
    enough to tie often or large enough not to.
    """
    m = rng.randint(*sites)
    n, top = rng.randint(m, 3 * m), rng.choice([1, 3, 10, 1000])
    noise, shape = rng.choice([0, 0, 1, 5]), rng.choice(["flat", "falling", "arbitrary"])
    points = [complex(rng.random(), rng.random()) for _ in range(m)]

    def order():
        home = complex(rng.random(), rng.random())
        keys = [abs(point - home) * (1 + noise * rng.random()) for point in points]
        return sorted(range(m), key=keys.__getitem__)

    def profits(ranking):
        reach = rng.randint(1, m)
        ranked = [rng.randint(0, top) for _ in range(m)]
        if shape == "flat":
            ranked = [rng.randint(1, top)] * reach + [0] * (m - reach)
        if shape == "falling":
            ranked.sort(reverse=True)
        return [ranked[ranking.index(site)] for site in range(m)]

    def costs(shares, missing):
        high = max(1, round(rng.choice(shares) * top * n / m))
        low = rng.choice([0, high // 2])
        return [None if rng.random() < missing else rng.randint(low, high) for _ in range(m)]

    preferences = [order() for _ in range(n)]
    leader = [profits(ranking) for ranking in preferences]
    data = {
        "preferences": preferences,
        "leader_profit": leader,
        "follower_profit": rng.choice([leader, [profits(ranking) for ranking in preferences]]),
        "leader_cost": costs([0.5, 1, 2], 0.1 * options),
        "follower_cost": costs([1, 2, 4], 0.1 * options),
        "closing_cost": costs([0.5, 2, 4], rng.choice([0, 0, 0.2, 1])),
    }
    return with_options(rng, data) if options else data


def local_instance(rng, sites, options=False):
    """Sites along a road, in towns that may or may not touch. Customers reach a few neighbours.

    Some repeat an order or the start of one, and for some a site that earns nothing is in the way.
    """
    m, top = rng.randint(*sites), rng.choice([2, 4, 30])
    falling, reach = rng.random() < 0.6, rng.choice([1.5, 2.5, 4])
    places = list(itertools.accumulate(rng.choice([0.5, 1, 1, 1, 9]) for _ in range(m)))
    preferences, leader, follower = [], [], []
    for _ in range(rng.randint(m, 3 * m)):
        home = rng.choice(places) + rng.choice([-0.7, -0.2, 0.3, 0.6])
        order = sorted(range(m), key=lambda site: abs(places[site] - home))
        near = sum(abs(place - home) < reach for place in places) - rng.choice([0, 0, 1])
        preferences.append(order)
        for rows in (leader, follower):
            ranked = [rng.randint(0, top) for _ in range(near)] + [0] * (m - max(0, near))
            ranked = sorted(ranked, reverse=True) if falling else ranked
            rows.append([ranked[order.index(site)] for site in range(m)])

    def costs(high, missing):
        return [None if rng.random() < missing else rng.randint(0, high) for _ in range(m)]

    data = {
        "preferences": preferences,
        "leader_profit": leader,
        "follower_profit": rng.choice([leader, follower]),
        "leader_cost": costs(top, 0.1 * options),
        "follower_cost": costs(3 * top, 0.1 * options),
        "closing_cost": costs(2 * top, 0.1),
    }
    return with_options(rng, data) if options else data


def is_legal(data, plan, protected):
    """Whether the Leader may choose it."""
    return (
        set(data.get("required", ())) <= set(plan) <= literal.available(data, "leader_cost")
        and set(protected) <= set(plan) & literal.available(data, "protection_cost")
        and literal.affordable(data, plan, protected)
    )


def random_plan(rng, data):
    """A legal plan and its protected sites."""
    plan, protected, density = set(data.get("required", ())), set(), rng.choice([0.2, 0.5])
    for site in sorted(literal.available(data, "leader_cost")):
        if rng.random() < density and literal.affordable(data, plan | {site}, protected):
            plan.add(site)
    for site in sorted(literal.available(data, "protection_cost") & plan):
        if rng.random() < 0.3 and literal.affordable(data, plan, protected | {site}):
            protected.add(site)
    return sorted(plan), sorted(protected)


def replayed(data, outcome):
    """The profits of an outcome that must be exact, after recomputing them from its moves."""
    assert outcome.exact
    return recomputed(data, outcome)


def recomputed(data, outcome):
    """The same for one that may be an estimate."""
    play = literal.payoffs(data, outcome.plan, outcome.closed, outcome.opened, outcome.protected)
    assert play == (outcome.leader_profit, outcome.follower_profit)
    return play


def check_method(rng, data, method, judge="enumerate"):
    """Both methods finish, with the same profits, on a few random plans."""
    market = build(data)
    for _ in range(4):
        plan, protected = random_plan(rng, data)
        first, second = (
            replayed(data, ul.evaluate(market, plan, protected=protected, method=chosen))
            for chosen in (method, judge)
        )
        assert first == second, (data, plan, protected)
