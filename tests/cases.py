"""Small random instances, full of ties, as the dicts that ``literal`` reads."""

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
    return data | {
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
