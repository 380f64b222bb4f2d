import random

import pytest

import unfairloc as ul
from cases import build, varied_instance


@pytest.fixture(scope="session")
def market():
    """Its proof takes some slices."""
    return ul.generate("classa", 23, 1)


@pytest.fixture(scope="session")
def check(market):
    """Asserts that a result is valid for ``market`` and, if it must be proved, the usual one."""
    usual = ul.solve(market).outcome

    def check(result, proved=True):
        assert all(s.lower_bound <= usual.leader_profit <= s.upper_bound for s in result.history)
        assert result.status == "optimal" or not proved
        if result.status == "optimal":
            assert result.outcome.leader_profit == result.upper_bound == usual.leader_profit
            assert result.settings["time_limit"] or result.outcome.plan == usual.plan

    return check


@pytest.fixture
def tied_markets():
    rng = random.Random(7)
    return [build(varied_instance(rng, (6, 10), options=n % 2)) for n in range(30)]


@pytest.fixture
def no_search(monkeypatch):
    """Leaves it to the tree to find the optimum, so that a subtree that goes missing shows."""
    monkeypatch.setattr("unfairloc.leader.phases.search", lambda *_, **__: None)


@pytest.fixture
def node_by_node(monkeypatch):
    """Ends each call of the core's proof after a node or so, as a very short slice would."""
    prove = ul._core.prove

    def briefly(market, records, frontier, enough, _work, _threads, seconds, tick):
        nodes = records.work()[2]
        for power in range(8, 62):
            if records.work()[2] == nodes and not frontier.empty():
                prove(market, records, frontier, enough, 2**power, 1, seconds, tick)

    monkeypatch.setattr(ul._core, "prove", briefly)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=quiet,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
