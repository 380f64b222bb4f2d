"""Long orders with amounts at the limit, where sums over sites or stages pass 64 bits.

The sanitized run turns any overflow here into a failure, also one that leaves the answer right.
"""

import pytest

import unfairloc as ul
from solver_cases import explore, reach
from unfairloc import _core

LARGEST = _core.MAX_TOTAL // 2 - 10**7


def gates(count, amount):
    """One customer passes so many closable stores, each with a free and richer rival behind it."""
    offers = [amount + site // 2 if site % 2 else 0 for site in range(2 * count)]
    profits = [[100] + [0] * (2 * count - 1)], [offers]
    costs = [0, None] * count, [None, 0] * count, 2
    return ul.Instance([range(2 * count)], *profits, *costs)


@pytest.mark.parametrize("amount", [8_500_000_000, LARGEST])
def test_thousands_of_stages(amount):
    """Closing the first store wins the offer, and no later closing pays."""
    outcome = ul.evaluate(gates(2100, amount), range(0, 4200, 2))
    assert outcome.exact and (outcome.leader_profit, outcome.follower_profit) == (0, amount - 2)


def test_thousands_of_rivals_for_one_customer():
    sites = 5000
    market = ul.Instance([range(sites)], [[LARGEST] * sites], [[LARGEST] * sites], 1, 1, 1)
    outcome = ul.evaluate(market, [sites - 1])
    assert outcome.exact and (outcome.leader_profit, outcome.follower_profit) == (-1, LARGEST - 1)


def test_the_proof_keeps_a_valid_bound_on_a_long_order():
    """The first site cannot be closed, so the optimum is known."""
    sites = 2500
    closing = [None] + [1] * (sites - 1)
    market = ul.Instance(
        [range(sites)], [[LARGEST] * sites], [[LARGEST] * sites], 1, 1, closing
    ).market
    report, tree = explore(market, LARGEST - 2, 10**7)
    assert reach(report, tree) >= LARGEST - 1
    assert report.best is None or report.best.leader_profit <= LARGEST - 1
