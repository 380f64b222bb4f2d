"""One instance among Python threads and forks, and exceptions that cross the core."""

import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import unfairloc as ul

PLANS = [[0, 3, 7], [1, 2], [4, 5, 6, 8], []]


def profits(outcome):
    return outcome.leader_profit, outcome.follower_profit, outcome.exact


def evaluating(method):
    return lambda market: profits(ul.evaluate(market, PLANS[0], method=method))


CALLS = {
    **{method: evaluating(method) for method in ("auto", "enumerate", "branch", "milp")},
    "many": lambda market: list(map(profits, ul.evaluate_many(market, PLANS * 20, threads=3))),
    "responses": lambda market: list(map(profits, ul.best_responses(market, PLANS[0]))),
    "subsets": lambda market: ul.estimating_subsets(market).tolist(),
    "bound": ul.upper_bound,
    "strengthened": lambda market: ul.upper_bound(market, method="strengthened").value,
    "search": lambda market: ul.search(market, iteration_limit=2000, threads=3).outcome.plan,
    "solve": lambda market: ul.solve(market, threads=3).outcome.plan,
    "table": lambda market: str(ul.evaluate(market, PLANS[2]).site_table(margins=True)),
}


def answers(market, names=CALLS):
    return {name: CALLS[name](market) for name in names}


@pytest.fixture(scope="module")
def market():
    return ul.generate("mixed", 10, 1)


@pytest.fixture(scope="module")
def expected(market):
    return answers(market.replace())


def test_threads_share_an_instance_that_nobody_has_used(market, expected):
    fresh, names, start = market.replace(), list(CALLS), threading.Barrier(6)

    def work(thread):
        start.wait(60)
        first = thread // 2 * 4  # pairs make the same call at once, beside other calls
        return answers(fresh, names[first:] + names[:first])

    with ThreadPoolExecutor(start.parties) as pool:
        assert list(pool.map(work, range(start.parties))) == [expected] * start.parties


@pytest.mark.skipif(sys.platform != "linux", reason="fork is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("busy", [False, True], ids=["after a solve", "during a solve"])
def test_a_forked_child_uses_the_instance_that_it_inherits(market, expected, busy):
    context = multiprocessing.get_context("fork")
    running, done = threading.Event(), threading.Event()
    results = context.Queue()
    child = context.Process(target=lambda: results.put(answers(market)), daemon=True)

    def progress(now):
        if now.phase == "search":
            running.set()
        return done.is_set() or (not busy and running.is_set())

    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(ul.search, market, time_limit=300, threads=2, progress=progress)
        try:
            assert running.wait(60) if busy else search.result()
            child.start()
        finally:
            done.set()
    assert results.get(timeout=120) == expected
    child.join()


class Failure(Exception):
    pass


class Untruthful:
    def __bool__(self):
        raise Failure


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("phase", ["bound", "search", "proof"])
@pytest.mark.parametrize("kind", [Failure, SystemExit, StopIteration, MemoryError])
def test_what_progress_raises_comes_out_unchanged(threads, phase, kind):
    error, later = kind("from the callback"), count()

    def progress(now):
        if now.phase == phase:
            next(later)
            raise error

    with pytest.raises(kind) as raised:
        ul.solve(ul.generate("classa", 16, 1), threads=threads, progress=progress)
    assert raised.value is error
    assert next(later) == 1, "the callback was called again after it had failed"


def test_an_answer_of_progress_that_is_neither_true_nor_false(market):
    with pytest.raises(Failure):
        ul.search(market, time_limit=300, progress=lambda _: Untruthful())


def test_progress_runs_on_the_callers_thread_and_may_call_the_library(market, expected):
    seen = []

    def progress(_):
        seen.append((threading.get_ident(), CALLS["many"](market)))

    assert ul.solve(market, threads=3, progress=progress).outcome.plan == expected["solve"]
    assert seen and all(call == (threading.get_ident(), expected["many"]) for call in seen)


@pytest.mark.parametrize("where", ["plans", "plan"])
def test_what_an_iterator_raises_comes_out(market, where):
    def failing(items):
        yield from items
        raise Failure

    with pytest.raises(Failure):
        ul.evaluate_many(market, failing(PLANS) if where == "plans" else [[1], failing([2])])
