import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

import unfairloc as ul

FIELDS = pytest.mark.parametrize("field", dataclasses.fields(ul.Params), ids=lambda one: one.name)
BAD = {
    "bool": [None, "no", 2, []],
    "int": [None, "1", True, 0, -1, 1.5, math.nan, math.inf, 10**9 + 1],
    "float": [None, "1", True, 0, -1, math.nan, math.inf, 1e10],
}
EXTREMES = {"bool": [False], "int": [1, 200], "float": [1e-9, 1e9]}


@FIELDS
def test_a_bad_value_is_refused_by_name(field):
    for value in BAD[field.type]:
        with pytest.raises(ul.InputError, match=f"params.{field.name}"):
            ul.Params(**{field.name: value})


@FIELDS
def test_no_value_changes_the_optimum(field):
    """In a market that has windows, a price and blocks."""
    sizes = {"lns_sites": 4, "decomposition_sites": 4, "block_sites": 2, "pricing_sites": 4}
    market = ul.generate("city", 9, 1).replace(leader_limit=3)
    optimum = ul.solve(market).upper_bound
    for value in EXTREMES[field.type]:
        params = ul.Params(**sizes | {field.name: value})
        result = ul.solve(market, params=params, time_limit=60 if params.tree else 0.5)
        assert result.outcome.leader_profit <= optimum <= result.upper_bound
        assert result.status == "optimal" or field.name == "tree"


def test_it_is_immutable_and_holds_plain_numbers():
    params = ul.Params(block_sites=np.int64(7), exploration=1, search=np.False_)
    assert json.loads(json.dumps(vars(params))) == vars(pickle.loads(pickle.dumps(params)))
    with pytest.raises(dataclasses.FrozenInstanceError):
        params.block_sites = 8


def test_it_is_saved_with_the_result(tmp_path):
    market, path = ul.generate("city", 6, 1), tmp_path / "result.json"
    params = ul.Params(search=False, exploration=0.1, block_sites=7)
    ul.write_result(ul.solve(market, params=params), path)
    assert ul.read_result(path, market).params == params
    document = json.loads(path.read_text())

    def read(saved):
        path.write_text(json.dumps(document | {"params": saved}))
        return ul.read_result(path, market).params

    assert read({"block_sites": 7, "of_a_later_release": 1}) == ul.Params(block_sites=7)
    assert read(None) is None
    for bad in ({"block_sites": 0}, {"search": "no"}, [], 3):
        with pytest.raises(ul.InputError, match=r"result\.json: .*params"):
            read(bad)


def test_every_row_of_a_study_has_it():
    market, params = ul.generate("city", 6, 1), ul.Params(search=False)
    comparison = ul.compare(market, params=params)
    rows = ul.sweep(market, "closing_cost", [1, 2], params=params).results
    for result in (comparison.unthreatened, comparison.defended, *rows):
        assert result.params == params and result.statistics.iterations == 0
