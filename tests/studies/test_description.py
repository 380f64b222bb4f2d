import json
import math
import pickle

import numpy as np
import pytest
from click.testing import CliRunner

import unfairloc as ul
from unfairloc.cli import main


def test_the_numbers_are_those_of_the_distances():
    distances = [[1, 3, 9, 9], [2, 9, 9, 9], [9, 9, 4, 9], [8, 7, 9, 9], [9, 9, 9, 1]]
    market = ul.Instance.from_distances(
        distances, [10, 20, 30, 40, 0], 1, 1, None, radius=5, rival=[2]
    )
    found = ul.describe(market)
    assert (found.pairs_in_reach, found.region_sizes, found.idle_sites) == (4, (2, 1, 1), ("3",))
    assert (found.demand, found.unreached_demand, found.unreached_customers) == (100, 40, 1)
    assert (found.reach, found.warnings) == (5, ())
    for words in ("1 the rival's already", "50% of demand within 4, 90% within 7", "40 (40.00%)"):
        assert words in str(found)


def test_matrices_and_empty_markets(market):
    found = ul.describe(market())
    assert (found.num_sites, found.pairs_in_reach, found.demand, found.reach) == (3, 6, None, None)
    for distances, demand in [(np.zeros((0, 2)), []), ([[1, 2]], 0), ([[math.inf] * 2], 1)]:
        assert ul.describe(ul.Instance.from_distances(distances, demand, 1, 1, 1)).idle_sites
    with pytest.raises(ul.InputError, match="expected an Instance"):
        ul.describe("town.toml")


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::unfairloc.InputWarning")
@pytest.mark.parametrize("rows", [slice(1), slice(None)])
def test_absurd_distances_overflow_nothing(planner, rows):
    table = planner.route().distances.drop(index=5)
    table.iloc[rows, 2] = 1.7e308
    planner.distances = table
    assert "as given" in str(ul.describe(ul.read(planner.scenario())))


def test_arrays_are_checked_too():
    market = ul.Instance.from_distances([[900, 4000], [2500, 700]], 1, 1, 1, 1, radius=5)
    assert "Metres and kilometres" in ul.describe(market).warnings[0]


def test_warnings_travel_with_the_instance_and_reach_the_commands(planner):
    def run(*words):
        return CliRunner().invoke(main, [words[0], str(planner.scenario()), *words[1:]])

    clean = run("check", "--strict")
    assert (clean.exit_code, clean.stderr) == (0, "")
    assert "great-circle kilometres" in clean.stdout
    planner.sites.loc[2, ["name", "longitude", "latitude"]] = "Forge\x1b[2J", 0, 0
    market = planner.read("Forge")
    copy = pickle.loads(pickle.dumps(market.replace(leader_limit=2)))
    assert ul.describe(copy).warnings == market.warnings
    told = run("check")
    assert (told.exit_code, run("check", "--strict").exit_code) == (0, 1)
    assert "1 warning:" in told.stdout
    assert "\x1b" not in told.output
    assert json.loads(run("check", "--json").stdout)["warnings"] == list(market.warnings)
    assert run("solve").stderr == told.stderr == f"Warning: {market.warnings[0]}\n"
