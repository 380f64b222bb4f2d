"""Worst cases need orders of preference, so under split demand they refuse and name a way round."""

import pytest

import unfairloc as ul
from unfairloc.studies.uncertain.stressing import with_cheaper, with_stress

MARKET = ul.Instance.from_attraction([[1, 2], [2, 1]], [30, 60], 5, 20, 40)


@pytest.mark.parametrize(
    "call",
    [
        lambda market: ul.stress(market, [0], 0.05, draws=1),
        lambda market: ul.solve_robust(market, 0.05),
        lambda market: ul.sweep(market, "uncertainty", values=[0, 0.05]),
    ],
)
def test_they_refuse_and_the_sampled_market_serves(call):
    with pytest.raises(ul.InputError, match=r"split their spending.*instance\.sampled\(\)"):
        call(MARKET)
    assert call(MARKET.sampled())


def test_none_is_added_unasked():
    result = ul.Result.of(ul.evaluate(MARKET, [0]))
    assert with_stress(with_cheaper(result, None), None) is result
