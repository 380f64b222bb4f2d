"""The benchmarks that need no baseline, on cases that are proved at once."""

import shutil
from dataclasses import replace
from pathlib import Path

import unfairloc as ul
from bench import centroid_proofs, local, markets, split, uncertain
from bench.harness import Options, primal_dual_integral

TOWN = Path(__file__).parents[1] / "examples" / "town"


def test_a_folder_of_scenarios_gives_a_row_for_each(tmp_path):
    assert next(markets.rows(Options(markets=[tmp_path]))).startswith("Skipped")
    for name in "ba":
        shutil.copytree(TOWN, tmp_path / name)
    rows = list(markets.rows(Options(markets=[tmp_path], per_site=60)))
    best = ul.solve(ul.read(TOWN / "scenario.toml")).outcome.leader_profit
    expected = [(name, f"{best:,.0f}", "proved") for name in "ab"]
    assert [(row["Market"], row["Profit"], row["Gap"]) for row in rows] == expected


def test_a_local_market_is_solved_from_its_file():
    (row,) = local.rows(Options(sizes=[8], per_site=60))
    best = ul.solve(ul.generate("towns", 8, 1)).outcome.leader_profit
    assert (row["Sites"], row["Profit"], row["Gap"]) == ("8", f"{best:,.0f}", "proved")


def test_both_calls_under_uncertainty_give_a_row():
    (row,) = uncertain.rows(Options(sizes=[8]))
    best = ul.solve_robust(ul.generate("towns", 8, 1), 0.05).upper_bound
    assert row["Worst case"] == row["Afresh"] == f"{best:,.0f}, proved"


def test_a_generated_centroid_is_proved():
    (row,) = centroid_proofs.rows(Options(sizes=[10], openings=[2], seeds=[1]))
    assert (row["p = r"], row["Bound"]) == (2, "proved") and row["Primal-dual integral"].endswith(
        "s"
    )


def test_the_primal_dual_integral_holds_each_gap_until_the_next():
    steps = (1, -5, 10), (3, 5, 10), (7, 9, 10), (17, 10, 10)
    result = ul.Result.of(ul.evaluate(ul.generate("city", 4, 1), []))
    result = replace(result, history=tuple(ul.Progress(*step, "proof") for step in steps))
    assert primal_dual_integral(result) == 1 + 2 + 4 * 0.5 + 10 * 0.1


def test_a_town_with_split_demand_is_proved():
    row, skipped = split.rows(Options(quick=True))
    assert (row["Sites"], row["Bound"]) == (6, "proved") and skipped.startswith("Skipped")
