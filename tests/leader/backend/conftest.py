import random

import pytest

import unfairloc as ul
from cases import build, varied_instance


@pytest.fixture(scope="session")
def market():
    """Its proof takes some slices."""
    return ul.generate("classa", 20, 1)


@pytest.fixture(scope="session")
def check(market):
    """Asserts that a result is valid for ``market`` and, if it must be proved, optimal."""
    usual = ul.solve(market).outcome

    def check(result, proved=True):
        assert all(s.lower_bound <= usual.leader_profit <= s.upper_bound for s in result.history)
        assert result.status == "optimal" or not proved
        if result.status == "optimal":
            assert result.outcome.leader_profit == result.upper_bound == usual.leader_profit

    return check


@pytest.fixture
def tied_markets():
    rng = random.Random(7)
    return [build(varied_instance(rng, (6, 10), options=n % 2)) for n in range(30)]


@pytest.fixture
def node_by_node(monkeypatch):
    """Ends each slice of a tree after a node or so."""
    explore = ul._core.explore
    monkeypatch.setattr(ul._core, "explore", lambda *given: explore(*given[:-3], 1, *given[-2:]))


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
