"""Nonsense in each argument in turn. The package raises InputError, and the core anything."""

import inspect
import subprocess
import sys
from contextlib import suppress
from decimal import Decimal
from math import inf, nan

import numpy as np
import pytest

import unfairloc as ul
from unfairloc import _core

pytestmark = pytest.mark.filterwarnings("ignore:.*masked element")

MARKET = ul.generate("classa", 5, 1).replace(
    site_coordinates=np.eye(5, 2), customer_coordinates=np.eye(5, 2), geographic=True
)
LARGER = ul.generate("classa", 70, 1)
OUTCOME, FOREIGN = ul.evaluate(MARKET, [1]), ul.evaluate(LARGER, [3, 69])

ATOMS = [
    *(None, True, -1, 0, 5, 2**31, -(2**31), 2**63 - 1, -(2**63), 10**400, 0.5, inf, -inf, nan),
    *(
        "",
        "x",
        "\0",
        "\ud800",
        b"x",
        1j,
        Decimal("NaN"),
        object(),
        lambda *_: 0,
        {},
        {1: 2},
        np.ma.masked,
    ),
    *(np.array(1), np.zeros((0, 3)), np.ones((2, 2, 2), int), np.array([None]), np.ones(4, bool)),
    *(FOREIGN, ul.Result.of(FOREIGN), FOREIGN.play),
]
GARBAGE = [shape for atom in ATOMS for shape in (atom, [atom], [atom] * 2, [[atom]])]


def spoiled(arguments, keys):
    """The arguments with each piece of garbage under each key. Shown if the test fails."""
    for key in keys:
        for value in GARBAGE:
            print(key, ascii(value)[:80])
            yield arguments | {key: value}


SOUND = {
    "instance": MARKET,
    "plan": [1],
    "plans": [[1]],
    "result": OUTCOME,
    "customer": 0,
    "site": 0,
    "family": "classa",
    "sites": 5,
    "seed": 1,
    "distances": [[1, 2]],
    "path": "file.json",
    "iteration_limit": 10,
    "time_limit": 0.01,
    "threads": 1,
    "field": "closing_cost",
    "factors": [2],
}
FUNCTIONS = [item for item in map(vars(ul).get, ul.__all__) if inspect.isfunction(item)]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_public_functions(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ul.write(MARKET, "file.json")
    if function is ul.read_result:
        ul.write_result(OUTCOME, "file.json")
    keys = inspect.signature(function).parameters
    sound = {key: SOUND[key] for key in keys if key in SOUND}
    if function is ul.write_report:
        sound["path"] = "file.html"
    function(**sound)
    for arguments in spoiled(sound, keys):
        with suppress(ul.InputError):
            function(**arguments)


def test_every_pickle_protocol():
    """In a process of its own: pybind11 aborts on protocols 0 and 1 unless told what to do."""
    script = """if True:
        import pickle, unfairloc as ul
        market = ul.generate("city", 5, 1)
        for item in ul.solve(market), ul.evaluate_many(market, [[1]]):
            for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
                assert pickle.loads(pickle.dumps(item, protocol)) == item
    """
    subprocess.run([sys.executable, "-c", script], check=True)


def core_calls():
    """Sound arguments. No garbage goes in `threads`, which the package caps before the core."""
    market, play, ones = MARKET.whole_market(), OUTCOME.play, np.ones(5, int)
    root, order = _core.root_subtree(market), MARKET.preferences.astype(np.uint16).ravel()
    plan = {"market": market, "plan": [1], "protected": []}
    limits = {"threads": 1, "seconds": 0.01, "tick": lambda: True}
    fields = [np.arange(6) * 5, order, *[np.ones(25, int)] * 2, *[ones] * 4, ones == 0, 5, 5, 100]

    def build_and_use(*fields):
        return _core.respond(_core.Market.from_orders(*fields), [1], [], "branch", 0.01)

    def prove(market, records, subtrees, *rest):
        return _core.prove(market, records, _core.Frontier(subtrees), *rest)

    def cover(market, records, sites, *rest):
        return _core.Cover(market, sites).tighten(records, *rest)

    def prove_subtree(bound, uses):
        return prove(market, _core.Records(), [(bound, uses)], 0, 1000, *limits.values())

    def use_record(play):
        records = _core.Records()
        records.offer(play)
        _core.search(market, records, None, [], 0, 10, *limits.values())
        return prove(market, records, [root], 0, 1000, *limits.values())

    def use_unpickled(*state):
        restored = _core.Play(state)
        return _core.assignment(market, restored), use_record(restored)

    start = {"market": market, "records": _core.Records()}
    return {
        build_and_use: dict(enumerate(fields)),
        _core.replay: plan | {"closed": [], "opened": [2], "exact": False, "bound": 9},
        _core.assignment: {"market": market, "play": play},
        _core.respond: plan | {"method": "auto", "seconds": 1},
        _core.respond_many: {
            "market": market,
            "plans": [[1]],
            "parse": lambda _, p: p,
            "threads": 1,
        },
        _core.best_responses: plan | {"limit": 3},
        _core.closing_margins: {"market": market, "play": play, "seconds": 1},
        _core.response_work: {"market": market, "guess": play, "most": 1000},
        _core.preference_orders: {"distances": np.eye(3), "threads": 1},
        _core.capture_sets: {"market": market, "customer": 0, "site": 0},
        _core.estimating_subsets: {"market": market, "seconds": 1, "threads": 1},
        _core.estimating_bound: {
            "market": market,
            "seconds": 1,
            "work": 9,
            "threads": 1,
            "stop": None,
        },
        _core.root_subtree: {"market": market},
        _core.presolve: {"market": market},
        _core.site_regions: {"market": market},
        _core.submarket: {"market": market, "sites": [0, 1, 2, 3, 4]},
        _core.submarkets: {"market": market, "parts": [[0, 1, 2, 3, 4]]},
        _core.with_limits: {"market": market, "limit": 2, "budget": 9},
        _core.respond_from: {"market": market, "guess": play, "seconds": 1, "threads": 1},
        _core.graft: start | {"donor": play, "seconds": 1, "tick": lambda: True},
        cover: start | {"sites": 2, "work": 1000} | limits,
        _core.search: start | {"initial": None, "hints": [], "seed": 0, "moves": 10} | limits,
        prove: start | {"subtrees": [root], "enough": 0, "work": 1000} | limits,
        prove_subtree: dict(enumerate(root)),
        use_record: {"play": play},
        use_unpickled: dict(enumerate(play.__reduce__()[1][0])),
        _core.Batch: {"plays": [play]},
        _core.Batch([play]).__getitem__: {"index": 0},
    }


@pytest.mark.parametrize(
    ("function", "sound"), [pytest.param(*c, id=c[0].__name__) for c in core_calls().items()]
)
def test_the_core_survives(function, sound):
    function(*sound.values())
    for arguments in spoiled(sound, [key for key in sound if key != "threads"]):
        with suppress(TypeError, ValueError, IndexError, OverflowError, RuntimeError):
            function(*arguments.values())
    function(*sound.values())
