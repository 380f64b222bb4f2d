"""A robust run stops and resumes, and its file passes for no other run."""

import itertools
import random

import pytest

import unfairloc as ul
from cases import build, local_instance


def test_it_ends_on_the_same_optimum_however_often_it_stops(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, stops = random.Random(0), 0
    for number in range(25):
        market = build(local_instance(rng, (6, 9), options=number % 2))
        optimum = ul.solve_robust(market, 0.25).upper_bound
        for calls in (2, 3, 5, 10**9):
            seen = itertools.count(1)
            result = ul.solve_robust(
                market,
                0.25,
                checkpoint=tmp_path / str(number),
                progress=lambda _, seen=seen, calls=calls: next(seen) >= calls,
            )
            assert result.upper_bound >= optimum
            stops += result.status != "optimal"
        assert (result.status, result.stress.worst.leader_profit) == ("optimal", optimum)
    assert stops > 20


def test_another_uncertainty_is_refused(tmp_path):
    market, robust, plain = ul.generate("city", 8, 1), tmp_path / "robust", tmp_path / "plain"
    ul.solve_robust(market, 0.05, checkpoint=robust)
    ul.solve(market, checkpoint=plain)
    for refused in (
        lambda: ul.solve_robust(market, 0.1, checkpoint=robust),
        lambda: ul.solve_robust(market, 0.05, checkpoint=plain),
        lambda: ul.solve(market, checkpoint=robust),
    ):
        with pytest.raises(ul.InputError, match="another uncertainty"):
            refused()
