"""Every public call matches labelled arguments by their labels.

The calls are found, not listed. A parameter whose type could hold a series must be in ``VALUES``,
and is then tried in every labelled form, or in ``NO_LABELS``.
"""

import dataclasses
import inspect
import re
import warnings

import numpy as np
import pytest

import unfairloc as ul
from unfairloc.market.instance import FIELDS

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
pytestmark = pytest.mark.filterwarnings("error::unfairloc.InputWarning")

NAMES = {"site": ["Mill", "Quay", "Dock", "Park"], "customer": ["north", "south", "east"]}
ROADS = np.array([[1, 2, 4, 7], [3, 2.5, 1, 6], [8, 5, 3, 2]])
SITE, CUSTOMER, BOTH = ("site",), ("customer",), ("customer", "site")
FIRST, SECOND, LAST = (np.arange(4) == site for site in (0, 1, 3))
# For each parameter, what runs along its sides, and a value in the market's order.
VALUES = {
    **dict.fromkeys(("distances", "attraction"), (BOTH, ROADS)),
    **dict.fromkeys(("leader_profit", "follower_profit"), (BOTH, 90 - 10 * ROADS)),
    "preferences": (CUSTOMER, np.argsort(ROADS)),
    **dict.fromkeys(("demand", "outside"), (CUSTOMER, np.array([10, 20, 35]))),
    "customer_coordinates": (CUSTOMER, np.arange(6.0).reshape(3, 2)),
    "site_coordinates": (SITE, np.arange(8.0).reshape(4, 2)),
    "leader_cost": (SITE, np.array([1, 2, 3, 4])),
    "follower_cost": (SITE, np.array([40, 50, 60, 70])),
    "closing_cost": (SITE, np.array([5, 80, 90, 100])),
    "protection_cost": (SITE, np.array([3, 1, 2, 4])),
    "attractiveness": (SITE, np.array([1, 1.1, 5, 2])),
    "sales": (SITE, np.array([100, 200, 150, 50])),
    "uncertainty": (SITE, np.array([0.1, 0.2, 0.3, 0.4])),
    **dict.fromkeys(("plan", "initial"), (SITE, FIRST | SECOND)),
    **dict.fromkeys(
        ("required", "existing", "open", "protected", "drop", "unprotect"), (SITE, FIRST)
    ),
    **dict.fromkeys(("closed", "collection", "protect"), (SITE, SECOND)),
    **dict.fromkeys(("rival", "opened", "add"), (SITE, LAST)),
    "plans": ((None, "site"), np.array([FIRST, SECOND])),
}
NO_LABELS = {
    *("site_names", "customer_names", "sites", "customers"),  # these give the labels
    *("site_columns", "customer_columns", "distance_columns", "owners"),
    *("margin", "follower_margin", "travel_cost", "radius", "leader_budget"),  # single numbers
    *("factors", "values", "fingerprint", "path", "play", "progress"),
    *("preference_orders.distances", "stress.demand", "from_tables.distances"),
}
LOOSE = re.compile(r"Numbers|Sites|Initial|Uncertainty|Array|Any|object|Mapping|Iterable|Sequence")
TERMS = ("leader_cost", "follower_cost", "closing_cost", "protection_cost", "attractiveness")
KEYWORDS = {  # what ** stands for
    "from_tables": (*TERMS, "demand", "required", "existing", "rival", "uncertainty"),
    "replace": FIELDS,
    "from_distances": FIELDS[:-3],
    "from_attraction": FIELDS[:-3],
}


def market():
    values = {key: VALUES[key][1] for key in ("distances", "demand", *TERMS[:4])}
    names = {f"{noun}_names": names for noun, names in NAMES.items()}
    return ul.Instance.from_distances(**values, **names, margin=9, travel_cost=1, uncertainty=0.1)


def public_calls():
    """Records are left out: the library makes them."""
    for name in ul.__all__:
        value = getattr(ul, name)
        if inspect.isfunction(value):
            yield name, None, value
        elif name in ("Instance", "Position"):
            yield name, None, value
            for member, call in inspect.getmembers(value, inspect.isroutine):
                if callable(call) and not member.startswith("_"):
                    yield (
                        member,
                        value if "self" in inspect.signature(call).parameters else None,
                        call,
                    )


def loose_parameters(name, call):
    for parameter in inspect.signature(call).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from (key for key in KEYWORDS[name] if key in VALUES)
        elif LOOSE.search(str(parameter.annotation)):
            yield parameter.name


CASES = {
    f"{name}.{key}": (owner, call, key)
    for name, owner, call in public_calls()
    for key in loose_parameters(name, call)
    if not {key, f"{name}.{key}"} & NO_LABELS
}


def forms(key, stray):
    """The value with labels, in reverse order. With ``stray``, one of them is wrong."""
    nouns, values = VALUES[key]
    frame = pd.DataFrame(values)
    for side, noun in enumerate(nouns):
        if noun:
            names = ["Nowhere" if stray and noun == nouns[-1] else NAMES[noun][0], *NAMES[noun][1:]]
            frame = frame.set_axis(names, axis=side).take(range(len(names))[::-1], axis=side)
    rows = {"name": list(frame.index)} if nouns[0] else {}
    found = [pl.DataFrame(rows | {str(heading): list(cells) for heading, cells in frame.items()})]
    found += [frame] if values.ndim == 2 else [frame[0], frame[0].to_dict()]
    return [wrapped(key, form) for form in found]


def wrapped(key, value):
    return {"closing_cost": value} if key == "uncertainty" else value


def run(case, value, folder):
    owner, call, key = CASES[case]
    name, instance = case.split(".")[0], market()
    parameters = inspect.signature(call).parameters
    others = {key: value for key, (_, value) in VALUES.items()} | {
        "self": instance
        if owner is ul.Instance
        else owner and owner(instance, [0, 1], protected=[0] * (key == "unprotect")),
        "instance": instance,
        "field": "field",
        "closed": (),
        "opened": (),
        "protected": (),
        "path": folder / "market.json",
        "sites": {"name": NAMES["site"]},
        "customers": {"name": NAMES["customer"]},
    }
    needed = [
        p.name for p in parameters.values() if p.default is p.empty and p.kind < p.VAR_KEYWORD
    ]
    given = {parameter: others[parameter] for parameter in needed if parameter != key}
    given |= {setting: 1 for setting in ("threads", "draws") if setting in parameters}
    if name == "search":
        given["iteration_limit"] = 1
    elif name == "calibrate":
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*sales (of|say|do not)")
            return call(instance.replace(existing=range(4)), value).sales.tolist()
    elif name == "read":
        ul.write(instance, others["path"])
    elif name == "from_tables":
        given |= {term: others[term] for term in ("distances", "demand", *TERMS)}
    elif name in ("Instance", "from_distances", "from_attraction"):
        # The first labelled matrix sets the order, and must agree with the names.
        given |= {f"{noun}_names": names for noun, names in NAMES.items()}
    result = call(**given | {key: value})
    return seen(given["self"] if result is None else result)


def seen(value):
    """What a result says, without its timings."""
    if isinstance(value, ul.Instance):
        return repr(value.fields(*FIELDS[-3:])), value.fingerprint
    if isinstance(value, ul.Outcome):
        return value.plan, value.protected, value.closed, value.opened
    if isinstance(value, ul.Outcomes | ul.Responses):
        return list(map(seen, value))
    parts = [getattr(value, part, None) for part in ("uncertainty", "nominal", "outcome")]
    if any(part is not None for part in parts):
        return [repr(parts[0]), *map(seen, filter(None, parts[1:]))]
    if hasattr(value, "highs"):
        return seen(value.solve())
    return repr(
        dataclasses.astuple(value) if isinstance(value, ul.Bound) else getattr(value, "plan", value)
    )


def test_the_calls_are_found():
    assert {"evaluate.plan", "replace.rival", "fix.open", "solve.initial"} <= CASES.keys()
    assert [case for case, (*_, key) in CASES.items() if key not in VALUES] == []


@pytest.mark.parametrize("case", CASES)
def test_labels_are_matched_or_refused(case, tmp_path):
    name, key = case.split(".")
    right = run(case, wrapped(key, VALUES[key][1]), tmp_path)
    sets_the_order = VALUES[key][0] == BOTH and name != "replace"
    for form in forms(key, stray=False):
        if sets_the_order:
            with pytest.raises(ul.InputError, match="in another order"):
                run(case, form, tmp_path)
        else:
            assert run(case, form, tmp_path) == right
    for form in forms(key, stray=True):
        with pytest.raises(
            ul.InputError, match="in another order" if sets_the_order else "'Nowhere'"
        ):
            run(case, form, tmp_path)


def test_a_second_matrix_follows_the_first():
    profits = pd.DataFrame(VALUES["leader_profit"][1], NAMES["customer"], NAMES["site"])
    orders = pd.DataFrame(np.argsort(ROADS), profits.index)
    made = ul.Instance(orders[::-1], profits, profits.iloc[::-1, ::-1], 1, 1, 1)
    assert made.follower_profit.tolist() == profits.to_numpy().tolist()
    assert made.preferences.tolist() == np.argsort(ROADS).tolist()
