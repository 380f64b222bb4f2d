"""The keys with which version 3 of the instance format holds split demand.

A market under Huff's rule has the keys of version 2 and the rule. Its weights are worked out again.
Any other has the weights themselves, and no distances.
"""

from dataclasses import asdict, replace
from typing import Any

from unfairloc.files import sparse
from unfairloc.market.attraction import Attraction, Huff
from unfairloc.market.economics import demand_of
from unfairloc.market.instance import Instance
from unfairloc.market.pairs import Pairs
from unfairloc.market.split_pairs import outside_of, with_choice
from unfairloc.values.arrays import frozen, refuse
from unfairloc.values.fields import whole_number

_RULE = ("decay", "exponent", "outside", "form")
_WEIGHTS = (
    *("num_sites", "starts", "pair_site", "pair_attraction", "pair_leader_profit"),
    *("demand", "outside"),
)
KEYS = (*_RULE, *_WEIGHTS)


def layout_of(document: dict[str, Any]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The keys that the document may have for its pairs, and those that it must."""
    if "pair_attraction" in document:
        return (*_WEIGHTS, "pair_follower_profit"), _WEIGHTS
    return (*sparse.KEYS, *_RULE), (*sparse.NEEDED, *_RULE)


def keys_of(instance: Instance) -> dict[str, Any]:
    """What stands for the three matrices."""
    pairs = instance.pairs
    attraction = pairs.attraction
    assert attraction
    if attraction.rule and pairs.geography:
        rule = asdict(attraction.rule) | {"attractiveness": attraction.sizes}
        return sparse.keys_of(instance, pairs.geography) | rule
    return {
        "num_sites": pairs.num_sites,
        "demand": attraction.demand,
        "outside": attraction.outside,
        **sparse.row_keys(pairs),
        "pair_attraction": attraction.weights,
    }


def pairs_of(document: dict[str, Any]) -> Pairs:
    """The pairs that a document holds, checked."""
    if "pair_attraction" not in document:
        rule = Huff(**{key: document[key] for key in _RULE})
        return with_choice(sparse.pairs_of(document), rule, document.get("attractiveness"))
    pairs = sparse.rows_of(document, whole_number(document["num_sites"], "num_sites"))
    weights = sparse.per_pair(document, "pair_attraction", pairs.order)
    refuse(weights < 0, weights, "pair_attraction", "is negative")
    demand = demand_of(document["demand"], (pairs.num_customers, pairs.num_sites))
    outside = outside_of(document["outside"], pairs.num_customers)
    return replace(pairs, attraction=Attraction(frozen(weights), outside, demand))
