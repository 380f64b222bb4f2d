"""The compiled core survives garbage in any argument, and damaged bytes in any state."""

import inspect
import pickle
import random
from contextlib import suppress
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest

import unfairloc as ul
from garbage import MARKET, OUTCOME, spoiled
from solver_cases import DEFAULTS, MEMORY, never
from unfairloc import _core

pytestmark = pytest.mark.filterwarnings("ignore:.*masked element")


def states():
    """A sound object of each class that travels between workers."""
    whole, limits = _core.Subproblem(CORE), (10**9, inf, never)
    report, search = _core.search(whole, DEFAULTS, _core.SearchState.fresh(), [], [], 300, *limits)
    root = _core.relax_root(whole, DEFAULTS, _core.RootState(CORE, True), *limits)[1]
    tree = _core.explore(whole, DEFAULTS, root.tree(MEMORY), None, 0, 1, inf, never)[1]
    block, sites, block_tree = _core.make_block(whole, root, [0, 1], MEMORY)
    larger = _core.Subproblem(ul.generate("classa", 18, 1).market)
    cuts = _core.search(larger, DEFAULTS, _core.SearchState.fresh(), [], [], 3000, *limits)[1].cuts(
        5
    )
    ranged = _core.Subproblem(_core.with_ranges(CORE, 4, ONES, ONES))
    play = _core.respond(ranged.market, [1], [], "auto", inf)
    robust = _core.robust_search(
        ranged, DEFAULTS, _core.RobustState(0), play, [], True, -99, 999, inf, never
    )[1]
    falling = play, play, 100, [[2] * 5] * 2
    falls = _core.find_falls(ranged, DEFAULTS, _core.FallsState(0), *falling, 999, inf, never)[1]
    assert len(tree) and len(cuts)
    return SimpleNamespace(**locals())


CORE, LIMITS = MARKET.whole_market(), {"work": 1000, "seconds": 0.01, "stop": never}
ONES = np.ones(5, int)
STATES = states()


def use_tree(tree, subproblem=STATES.whole, incumbent=None):
    tree.nodes()
    tree.merge(_core.explore(subproblem, DEFAULTS, tree.take(9), incumbent, 0, *LIMITS.values())[1])


def use_search(state, subproblem=STATES.whole, plays=()):
    return _core.search(subproblem, DEFAULTS, state, plays, [], 10, *LIMITS.values())[1].cuts(3)


def use_root(root, subproblem=STATES.whole):
    root = _core.relax_root(subproblem, DEFAULTS, root, *LIMITS.values())[1]
    use_tree(root.tree(MEMORY), subproblem)


def use_slacks(root, subproblem=STATES.whole):
    block, _, tree = _core.make_block(subproblem, root, [0, 1], MEMORY)
    use_tree(tree, block)


def use_cuts(pool, capacity=9):
    (tree := _core.RootState(STATES.larger.market, False).tree(MEMORY)).add_cuts(pool, capacity)
    use_tree(tree, STATES.larger)


def use_robust(state, subproblem=STATES.ranged):
    state.proved()
    _core.robust_search(subproblem, DEFAULTS, state, STATES.play, [], True, -99, *LIMITS.values())


def use_falls(state, subproblem=STATES.ranged):
    state.falls()
    _core.find_falls(subproblem, DEFAULTS, state, *STATES.falling, *LIMITS.values())


def use_play(play):
    use_search(STATES.search, plays=[play])
    use_tree(STATES.root.tree(MEMORY), incumbent=play)


def use_restart(subsidy, moves):
    state, params = _core.SearchState.restart(subsidy, moves), ul.Params(lns_sites=1)
    _core.search(STATES.whole, params, state, [], [], 300, 10**6, 1, never)


def core_calls():
    """Sound arguments. No garbage goes in `threads`, which the package caps before the core."""
    market, play, ones = CORE, OUTCOME.play, ONES
    node, order = _core.root_node(market), MARKET.preferences.astype(np.uint16).ravel()
    plan = {"market": market, "plan": [1], "protected": []}
    fields = [np.arange(6) * 5, order, *[np.ones(25, int)] * 2, *[ones] * 4, ones == 0, 5, 5, 100]
    fields += [ones == 0] * 2

    def build_and_use(*fields):
        return _core.respond(_core.Market.from_orders(*fields), [1], [], "branch", 0.01)

    def plant(*arguments):
        return use_tree(_core.TreeState(*arguments))

    def plant_node(bound, uses):
        return plant(market, [(bound, uses)], MEMORY)

    def change_tree(memory, count, bound, other):
        (tree := STATES.root.tree(memory)).discard(bound)
        tree.merge(tree.take(count))
        tree.merge(other)
        return use_tree(tree)

    def change_search(seed, count):
        return use_search(STATES.search.fork(seed)), STATES.search.cuts(count)

    def use_params(*values):
        params = SimpleNamespace(**dict(zip(vars(DEFAULTS), values, strict=True)))
        return _core.search(STATES.whole, params, STATES.search, [], [], 10, *LIMITS.values())

    def use_unpickled(*state):
        restored = _core.Play(state)
        return _core.assignment(market, restored), use_play(restored)

    def use_position(market, start, penalty, cutoff, *move):
        position = _core.Position(market, start)
        position.estimate(*move, penalty, cutoff)
        return position.make(*move), position.flips(), position.plan()

    def build_split(weights, outside):
        split = _core.Market.from_orders(*fields, weights, outside)
        return _core.respond(split, [1], [], "branch", 0.01)

    shares = ul.Instance.from_attraction(np.arange(25).reshape(5, 5), 9, 2, 3, 4).market
    split = {"subproblem": _core.Subproblem(shares), "params": DEFAULTS}
    split_play, split_tree = (
        _core.respond(shares, [1], [], "auto", inf),
        _core.RootState(shares, False).tree(MEMORY),
    )
    annealing = {"best": split_play, "estimate": split_play, "proposals": [([0], [])], "seed": 0}
    partial = {"open": [1], "closed": [2], "cutoff": 0}
    move = {"add": [0], "drop": [1], "protect": [], "unprotect": []}
    task = {"subproblem": STATES.whole, "params": DEFAULTS}
    ranged = task | {"subproblem": STATES.ranged}
    robust = {"state": STATES.robust, "incumbent": STATES.play, "candidates": [], "improve": True}
    drawing = {"guess": STATES.play, "seed": 0, "first": 0, "end": 2, "demand": 0.1}
    falling = dict(zip(("stated", "worst", "last", "outer"), STATES.falling, strict=True))
    restoring = {"guess": STATES.play, "openings": [0], "closings": [1]}
    tree = {"state": _core.RootState(STATES.ranged.market, False).tree(MEMORY)}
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
            "seconds": 1,
        },
        _core.best_responses: plan | {"limit": 3},
        _core.closing_margins: {"market": market, "play": play, "seconds": 1},
        _core.response_work: {"market": market, "guess": play, "most": 1000},
        _core.preference_orders: {"distances": np.eye(3), "threads": 1},
        _core.capture_sets: {"preferences": MARKET.preferences, "customer": 0, "site": 0},
        _core.estimating_subsets: {"market": market, "seconds": 1, "threads": 1},
        _core.Estimator: {"market": market, "seconds": 1, "threads": 1},
        _core.Estimator(market, inf, 1).bound: partial | {"work": 999, "seconds": 1},
        _core.node_bound: {"market": market, "params": DEFAULTS} | partial | {"seconds": 1},
        build_split: {"weights": np.ones(25), "outside": np.ones(5)},
        _core.with_orders: {"market": shares} | dict(enumerate(fields[:4])),
        _core.rival_is_passive: {"market": market},
        _core.has_site_bound: {"market": market},
        _core.has_small_plans: {"market": market},
        _core.has_few_stores: {"market": market},
        _core.has_spare_sites: {"market": market},
        _core.solve_passive: split | {"guess": [1]} | LIMITS,
        _core.search_split: split | annealing | {"moves": 9, "patience": 999} | LIMITS,
        _core.explore_split: split
        | {"state": split_tree, "incumbent": split_play, "seed": 0}
        | LIMITS,
        use_position: {"market": market, "start": play, "penalty": 1, "cutoff": 0} | move,
        _core.Position(market, play).learn: {"answer": play},
        _core.root_node: {"market": market},
        _core.presolve: {"market": market},
        _core.site_regions: {"market": market},
        _core.components: {"market": market},
        _core.submarket: {"market": market, "sites": [0, 1, 2, 3, 4]},
        _core.usage: plan,
        _core.with_terms: {"market": market, "costs": ones, "more": ones, "limit": 2, "budget": 9},
        _core.respond_from: {
            "market": market,
            "guess": play,
            "seconds": 1,
            "threads": 1,
            "roots": 9,
        },
        _core.Subproblem: {"market": market},
        _core.RootState: {"market": market, "ignore_limits": True},
        _core.search: task
        | {"state": STATES.search, "plays": [], "starts": [], "moves": 9}
        | LIMITS,
        _core.estimate: task | LIMITS,
        _core.value_plans: task | {"guesses": [play]} | LIMITS,
        _core.explore: task | {"state": STATES.tree, "incumbent": play, "seed": 0} | LIMITS,
        _core.relax_root: task | {"state": _core.RootState(market, False)} | LIMITS,
        _core.partition: {"market": market, "size": 2},
        _core.tie: {"market": market, "some": [0], "other": [1]},
        _core.make_block: {"whole": STATES.whole, "root": STATES.root, "own": [1], "memory": 9},
        _core.block_value: {"block": STATES.block, "leaders": [0], "followers": [1]},
        _core.with_ranges: {"market": market, "factor": 4, "opening": ones, "closing": ones},
        _core.RobustState: {"seed": 0},
        use_restart: {"subsidy": 0.3, "moves": 9.0},
        _core.robust_search: ranged | robust | {"enough": -99} | LIMITS,
        _core.explore_robust: ranged | tree | {"incumbent": None, "seed": 0} | LIMITS,
        _core.make_draws: ranged | drawing | LIMITS,
        _core.FallsState: {"seed": 0},
        _core.find_falls: ranged | {"state": STATES.falls} | falling | LIMITS,
        _core.respond_near_corner: ranged | restoring | LIMITS,
        plant: {"market": market, "nodes": [node], "memory": MEMORY},
        plant_node: dict(enumerate(node)),
        change_tree: {"memory": MEMORY, "count": 1, "bound": 0, "other": STATES.tree},
        change_search: {"seed": 1, "count": 1},
        use_cuts: {"pool": STATES.cuts, "capacity": 9},
        use_params: vars(DEFAULTS),
        use_play: {"play": play},
        use_unpickled: dict(enumerate(play.__reduce__()[1][0])),
        _core.Batch: {"plays": [play]},
        _core.Batch([play]).__getitem__: {"index": 0},
    }


REFUSALS = TypeError, ValueError, IndexError, OverflowError, RuntimeError, AttributeError


@pytest.mark.parametrize(
    ("function", "sound"), [pytest.param(*c, id=c[0].__name__) for c in core_calls().items()]
)
def test_the_core_survives(function, sound):
    function(*sound.values())
    for arguments in spoiled(sound, [key for key in sound if key != "threads"]):
        with suppress(*REFUSALS):
            function(*arguments.values())
    function(*sound.values())


def test_no_function_of_the_core_is_left_out():
    functions = {name for name, item in vars(_core).items() if inspect.isbuiltin(item)}
    assert functions and functions <= {function.__name__ for function in core_calls()}


USES = {
    "tree": ("tree", use_tree),
    "block's tree": ("block_tree", lambda tree: use_tree(tree, STATES.block)),
    "search": ("search", use_search),
    "root": ("root", use_root),
    "slacks": ("root", use_slacks),
    "robust": ("robust", use_robust),
    "falls": ("falls", use_falls),
    "cuts": ("cuts", use_cuts),
    "report": ("report", lambda report: use_play(report.best)),
    "subproblem": ("whole", lambda own: use_tree(STATES.root.tree(MEMORY), own)),
    "block": ("block", lambda own: use_tree(pickle.loads(pickle.dumps(STATES.block_tree)), own)),
}


@pytest.mark.parametrize("use", USES)
def test_states_survive_damaged_bytes(use):
    rng, (name, function) = random.Random(0), USES[use]
    kind, (sound,) = getattr(STATES, name).__reduce__()
    function(kind(sound))
    for cut in rng.sample(range(len(sound)), min(50, len(sound))):
        with pytest.raises(ul.InputError):
            kind(sound[:cut])
    for _ in range(1500):
        at = rng.randrange(len(sound))
        new = rng.choice([b"\0", b"\1", b"\x7f", b"\x80", b"\xff", b"\xff" * 8, rng.randbytes(4)])
        print(at, new)
        with suppress(*REFUSALS):
            function(kind((sound[:at] + new + sound[at + len(new) :])[: len(sound)]))


@pytest.mark.parametrize("sites", [3, 5, 70])
def test_states_survive_another_market(sites):
    other = _core.Subproblem(ul.generate("city", sites, 1).market)
    for subproblem in (other, STATES.block):
        for state, use in (
            ("tree", use_tree),
            ("search", use_search),
            ("root", use_root),
            ("root", use_slacks),
            ("robust", use_robust),
            ("falls", use_falls),
        ):
            with suppress(*REFUSALS):
                use(pickle.loads(pickle.dumps(getattr(STATES, state))), subproblem)
