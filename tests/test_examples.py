"""The programs in `examples/`: they run, use only public names, and give right answers."""

import ast
import itertools
import random
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import literal
import unfairloc as ul
from cases import build, random_plan, replayed, small_instance

EXAMPLES = Path(__file__).parents[1] / "examples"
RUNS = {  # the arguments, and the lines printed
    "local_search": (["0.1"], 1),
    "implicit_enumeration": (["7"], 2),
    "side_constraint": (["8"], 5),
    "benchmark_table": (["5"], 8),
}


def function_of(example, name=None):
    return runpy.run_path(str(EXAMPLES / f"{example}.py"))[name or example]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_it_is_short_public_and_runs(path, monkeypatch, capsys):
    text, (arguments, lines) = path.read_text(encoding="utf-8"), RUNS[path.stem]
    assert len(text.splitlines()) <= 60 and "from unfairloc" not in text
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert getattr(node.value, "id", None) != "ul" or node.attr in ul.__all__
    monkeypatch.setattr(sys, "argv", [path.name, *arguments])
    runpy.run_path(str(path), run_name="__main__")
    assert len(capsys.readouterr().out.splitlines()) == lines


@pytest.mark.parametrize("method", ["estimating", "strengthened"])
def test_implicit_enumeration_finds_the_optimum(method):
    rng, solve = random.Random(0), function_of("implicit_enumeration")
    for _ in range(60):
        data = small_instance(rng, options=True) | {"protection_cost": None}
        best, _ = solve(build(data), method)
        assert best.leader_profit == literal.solve_by_enumeration(data), data


def test_the_follower_keeps_to_its_budget():
    rng, respond = random.Random(0), function_of("side_constraint", "respond_within")
    for _ in range(30):
        data, budget = small_instance(rng), rng.randint(0, 6)
        plan = random_plan(rng, data)[0]
        plays = [
            literal.payoffs(data, plan, closed, opened)
            for closed, opened in literal.responses(data, plan)
            if budget
            >= sum(data["closing_cost"][i] for i in closed)
            + sum(data["follower_cost"][i] for i in opened)
        ]
        truth = min(plays, key=lambda play: (-play[1], play[0]))
        assert replayed(data, respond(build(data), plan, budget)) == truth, data


@pytest.mark.parametrize("stores", [{}, {"existing": [0, 1], "rival": [2, 3]}])
def test_the_local_search_finds_a_small_optimum(stores):
    """Its clock ticks once a round here, so that the test does not depend on the machine."""
    market, search = ul.generate("city", 14, 1).replace(**stores), function_of("local_search")
    search.__globals__["time"] = SimpleNamespace(monotonic=itertools.count().__next__)
    outcome = search(market, 40)
    assert outcome.exact and outcome.leader_profit == ul.solve(market).outcome.leader_profit


def test_the_local_search_passes_over_plans_that_are_too_slow_to_value(monkeypatch):
    evaluate, seen = ul.Position.evaluate, []

    def too_slow(position, *, time_limit, threads):
        assert time_limit < 5
        seen.append(evaluate(position, time_limit=0, threads=threads))
        return seen[-1]

    monkeypatch.setattr(ul.Position, "evaluate", too_slow)
    search = function_of("local_search")
    search.__globals__["time"] = SimpleNamespace(monotonic=itertools.count().__next__)
    assert search(ul.generate("mixed", 30, 1), 5).exact
    assert not all(outcome.exact for outcome in seen)
