"""Amounts that a floating-point solver cannot tell apart, for the dicts of ``cases``."""

import literal

MATRICES = ("leader_profit", "follower_profit")
COSTS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost")


def converted(data, convert):
    """The instance with ``convert`` applied to every amount."""

    def each(row):
        return [None if amount is None else convert(amount) for amount in row]

    changed = {name: [each(row) for row in data[name]] for name in MATRICES}
    changed |= {name: each(data[name]) for name in COSTS if name in data}
    for site in data.get("rival", ()):
        changed["follower_cost"][site] = 0
    if data.get("leader_budget") is not None:
        needed = literal.outlay(changed, data["required"], ())
        changed["leader_budget"] = max(needed, convert(data["leader_budget"]))
    return data | changed


def with_near_ties(rng, data):
    """Up to 52 bits in all, with every tie kept or broken by a single unit."""
    factor = rng.randint(2**20, 2 ** rng.choice([21, 32, 43]))
    return converted(data, lambda amount: amount * factor + (rng.random() < 0.3))


def with_two_scales(rng, data):
    """Huge amounts beside tiny ones."""
    return converted(data, lambda amount: amount * rng.choice([1, 1, 2**42 + 1]))


def as_given(rng, data):
    return data


MONEY = (as_given, with_near_ties, with_two_scales)
