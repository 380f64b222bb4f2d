"""Small markets of every input kind, and what is compared of them with release 0.1.

``formats/release/record.py`` runs this under that release, so only its interface is used here.
"""

import hashlib
import inspect
import random
import warnings
from math import inf

import numpy as np

import unfairloc as ul

ARRAYS = (
    *("preferences", "leader_profit", "follower_profit"),
    *("leader_cost", "follower_cost", "closing_cost", "protection_cost"),
)
COSTS = {"leader_cost": "rent", "follower_cost": "rent", "closing_cost": 2500}
PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")


def places(axes, corner, side, decimals, sites=12, customers=70):
    unit = random.Random(f"{axes}{side}").random

    def table(letter, count, column, low, high):
        columns = {"name": [f"{letter}{row}" for row in range(count)]}
        for axis, start in zip(axes, corner, strict=True):
            columns[axis] = [round(start + side * unit(), decimals) for _ in range(count)]
        return columns | {column: [int(low + (high - low) * unit()) for _ in range(count)]}

    return table("s", sites, "rent", 800, 3000), table("c", customers, "demand", 0, 90)


def located(axes, corner, side, decimals, size=(), **terms):
    tables = places(axes, corner, side, decimals, *size)
    return ul.Instance.from_tables(*tables, **COSTS | {"margin": 20} | terms)


def roads():
    """Whole minutes, some of them 0, and infinite where there is no route."""
    unit = random.Random("roads").random
    return np.array(
        [
            [int(30 * unit()) if abs(j // 6 - i) < 3 and j % 9 else inf for i in range(12)]
            for j in range(70)
        ]
    )


def routed(distances):
    sites, customers = places(PLANE, (0, 0), 50, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ul.InputWarning)
        return ul.Instance.from_tables(
            sites, customers, distances, margin=20, travel_cost=1, **COSTS
        )


def long_table():
    pairs = np.argwhere(np.isfinite(roads()))[::-1]
    return {
        "customer": [f"c{j}" for j, _ in pairs],
        "site": [f"s{i}" for _, i in pairs],
        "distance": [float(roads()[j, i]) for j, i in pairs],
    }


def labelled_matrix():
    return {"name": [f"c{j}" for j in range(70)]} | {f"s{i}": roads()[:, i] for i in range(12)}


def from_array(distances, **terms):
    demand = np.arange(70) % 7 * 10.5
    return ul.Instance.from_distances(distances, demand, 900, 800, 700, margin=20, **terms)


def matrices():
    """Profits that rise and fall along the order, behind sites that earn nothing."""
    profits = np.nan_to_num(roads(), posinf=0) % 5
    orders = ul.preference_orders(np.roll(roads(), 1, axis=1))
    return ul.Instance(orders, profits, (profits * 3) % 4, 6, 7, 4, protection_cost=2)


def globe(**terms):
    return located(GLOBE, (-93, 41), 0.9, 5, travel_cost=0.8, **terms)


def with_stores():
    """This one needs release 0.3."""
    market = located(GLOBE, (-93, 41), 0.5, 5, (7, 20), travel_cost=0.6, leader_cost=900)
    return market.replace(existing=[0], rival=[1], leader_limit=3, uncertainty=0.1, currency="$")


def continent():
    """Most pairs earn, at distances whose rounding hangs on the last bits of the arc sine."""
    terms = {"margin": 2000, "travel_cost": 0.4, "leader_limit": 1, "follower_limit": 0}
    return located(GLOBE, (-120, 10), 45, 5, (150, 65), **terms)


MARKETS = {
    "plane": lambda: located(PLANE, (-20, 300), 100, 3, travel_cost=0.9),
    "grid": lambda: located(PLANE, (0, 0), 12, 0, radius=3),
    "metres": lambda: located(PLANE, (4e5, 5e6), 9e4, 1, travel_cost=0.001, radius=15e3),
    "globe": globe,
    "margins": lambda: globe(follower_margin=26.5),
    "pole": lambda: located(GLOBE, (176, 86), 4, 4, travel_cost=0.3),
    "no reach": lambda: located(GLOBE, (2, 48), 1, 5),
    "limits": lambda: globe(required=["s3"], leader_limit=4, follower_limit=2, leader_budget=7e3),
    "dear closing": lambda: globe(closing_cost=1e6),
    "replaced": lambda: globe().replace(closing_cost=333.3).fix(open=[1], closed=[2]),
    "long table": lambda: routed(long_table()),
    "labelled matrix": lambda: routed(labelled_matrix()),
    "array": lambda: from_array(roads(), travel_cost=1.1, radius=12),
    "float32": lambda: from_array((roads() / 10).astype(np.float32), travel_cost=9),
    "matrices": matrices,
    **{name: lambda f=name: ul.generate(f, 9, 2) for name in ("classa", "city", "mixed")},
}
RUNS = {
    "globe": globe,
    "last-bits": continent,
    "never": lambda: globe(closing_cost=1e11),
    "cents": lambda: ul.Instance([[0, 1]] * 100, [[0.4, 0]] * 100, [[0, 0]] * 100, 10, 5, 1e15),
}


def sha(*arrays):
    """Of the values and the types."""
    text = repr([(array.dtype.name, array.tolist()) for array in arrays])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def facts(instance):
    return {
        "fingerprint": instance.fingerprint,
        "resolution": instance.resolution,
        **{field: sha(getattr(instance, field)) for field in ARRAYS},
        "subsets": sha(ul.estimating_subsets(instance)),
        "bound": ul.upper_bound(instance).value,
    }


def facts_of_outcome(outcome):
    who = outcome.assignment
    return {
        "moves": [list(getattr(outcome, move)) for move in ("plan", "closed", "opened")],
        "protected": list(outcome.protected),
        "profits": [outcome.leader_profit, outcome.follower_profit],
        "assignment": sha(who.owner, who.favourite, who.server, who.revenue),
    }


def parameters(call):
    """Name, kind and default of each."""
    try:
        found = inspect.signature(call).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def interface():
    """The parameters of each public name, members of classes included."""
    import unfairloc.plot

    result = {}
    for module in (ul, unfairloc.plot):
        for name in module.__all__:
            value, title = getattr(module, name), f"{module.__name__}.{name}"
            result[title] = [] if name in ("Owner", "Status") else parameters(value)
            for base in getattr(value, "__mro__", ()):
                if base.__module__.startswith("unfairloc"):
                    for member in (*vars(base), *inspect.get_annotations(base)):
                        if not member.startswith("_"):
                            found = getattr(value, member, None)
                            result[f"{title}.{member}"] = parameters(found)
    return result


def attributes(value):
    """The public attributes that are numbers, words or tuples of them, as JSON holds them."""
    found = {name: getattr(value, name, None) for name in dir(value) if not name.startswith("_")}
    return {
        name: list(entry) if type(entry) is tuple else entry
        for name, entry in found.items()
        if all(
            type(one) in (int, float, bool, str)
            for one in (entry if type(entry) is tuple else [entry])
        )
    }


def flags():
    """Each command's arguments in order, and its options."""
    from unfairloc.cli import main

    return {
        name: {
            "arguments": [p.nargs for p in command.params if p.param_type_name == "argument"],
            "options": sorted(
                flag
                for p in command.params
                for flag in (*p.opts, *p.secondary_opts)
                if p.param_type_name == "option"
            ),
        }
        for name, command in main.commands.items()
    }
