"""Published data, which is not in the repository: these tests skip without it."""

from pathlib import Path

import pytest

import unfairloc as ul
from bench.inputs import FacilityLocation, read_centroid, read_rows

DATA = Path(__file__).parents[3] / "shared" / "data"

pytestmark = pytest.mark.skipif(not DATA.exists(), reason=f"the published data is not in {DATA}")


def test_san_francisco():
    result = ul.solve(ul.read(DATA / "san-francisco" / "scenario.toml"))
    assert result.status == "optimal"
    assert result.outcome.leader_profit == pytest.approx(1_385_696, abs=2)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_or_library_up_to_50_sites(method):
    rows = [row for row in read_rows(DATA / "uflp" / "optima.csv") if row["file"][3].isdigit()]
    assert len(rows) == 12
    for row in rows:
        problem = FacilityLocation.read(DATA / "uflp" / row["file"])
        cost = problem.total_cost(ul.evaluate(problem.instance(), [], method=method))
        assert cost == pytest.approx(float(row["optimum"]), abs=0.01), row


def test_centroid_plans_have_their_published_values():
    rows = read_rows(DATA / "centroid" / "optima.csv")
    assert len(rows) == 9
    for row in rows:
        plan = [int(site) - 1 for site in row["plan_from_1"].split()]
        outcome = ul.evaluate(read_centroid(DATA / "centroid" / row["file"]), plan)
        assert outcome.leader_profit == int(row["optimum"]), row
