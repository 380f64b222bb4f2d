"""Garbage in any argument of a public call gives an InputError, and never a crash."""

import inspect
import subprocess
import sys
from contextlib import suppress

import pytest

import unfairloc as ul
from garbage import MARKET, OUTCOME, spoiled

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*masked element", "ignore:the heuristic failed", "ignore:.*sales"
)

SOUND = {
    "instance": MARKET,
    "plan": [1],
    "plans": [[1]],
    "closed": [],
    "opened": [2],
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
    "uncertainty": 0.05,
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
    if function is ul.calibrate:
        shops = ul.Instance.from_distances([[1, 3, 2], [4, 1, 2]], 9, 1, 2, 3, existing=[0, 1])
        sound = {"instance": shops, "sales": {0: 5, 1: 6}}
    function(**sound)
    for arguments in spoiled(sound, keys):
        with suppress(ul.InputError):
            function(**arguments)


def public_methods():
    move = {"add": [0], "drop": [1], "protect": [], "unprotect": []}
    limits = {"time_limit": 1, "threads": 1}

    def position(**arguments):
        return ul.Position(**arguments).flips()

    def estimate(**arguments):
        return ul.Position(MARKET, [1]).estimate(**arguments)

    def make(**arguments):
        return ul.Position(MARKET, [1]).move(**arguments)

    def node_bound(**arguments):
        return ul.upper_bound(MARKET, method="strengthened", **arguments)

    def huff(**arguments):
        return ul.Instance.from_distances([[1, 3]], 9, 1, 2, 3, choice=ul.Huff(**arguments))

    terms = {"demand": 9, "leader_cost": 1, "follower_cost": 2, "closing_cost": 3, "outside": 1}
    return {
        huff: {"decay": 0.2, "exponent": 1, "outside": 0, "form": "power"},
        ul.Instance.from_attraction: {"attraction": [[1, 2]]} | terms,
        ul.Instance.from_attraction([[1, 2]], **terms).sampled: {"draws": 2, "seed": 0},
        position: {"instance": MARKET, "plan": [1], "protected": []},
        estimate: move | {"cutoff": 0, "penalty": 2},
        make: move,
        ul.Position(MARKET, [1]).evaluate: limits,
        node_bound: {"open": [1], "closed": [2], "cutoff": 0} | limits,
    }


@pytest.mark.parametrize(
    ("function", "sound"), [pytest.param(*c, id=c[0].__name__) for c in public_methods().items()]
)
def test_public_methods(function, sound):
    function(**sound)
    for arguments in spoiled(sound, sound):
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
