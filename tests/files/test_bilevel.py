import random
import re

import highspy
import numpy as np
import pytest
from scipy import sparse

import literal
from cases import build, small_instance
from money_cases import converted
from unfairloc import InputError, Instance, generate
from unfairloc.files import bilevel
from unfairloc.files.bilevel import write_bilevel

AUX = re.compile(
    r"@NUMVARS\n(\d+)\n@NUMCONSTRS\n(\d+)\n"
    r"@VARSBEGIN\n((?:\w+ \S+\n)*)@VARSEND\n@CONSTRSBEGIN\n((?:\w+\n)*)@CONSTRSEND\n"
    r"@NAME\n\w+\n@MPS\n(.+)\n"
)


def read_back(path):
    """The program that the AUX file names, and the Follower's columns, costs and rows in it."""
    aux = AUX.fullmatch(path.with_suffix(".aux").read_text(encoding="utf-8"))
    costs, rows = dict(line.split() for line in aux[3].splitlines()), aux[4].split()
    assert (int(aux[1]), int(aux[2]), aux[5]) == (len(costs), len(set(rows)), path.name)
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    lp = highs.getLp()
    columns = [lp.col_names_.index(name) for name in costs]
    return lp, columns, list(map(float, costs.values())), list(map(lp.row_names_.index, rows))


def optimistic_from_files(path):
    """Tries every 0/1 point, knowing nothing of what the columns mean."""
    lp, columns, costs, rows = read_back(path)
    assert set(lp.integrality_) == {highspy.HighsVarType.kInteger}
    assert lp.sense_ == highspy.ObjSense.kMinimize and np.isneginf(lp.row_lower_).all()
    parts = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    matrix = sparse.csc_array(parts, shape=(lp.num_row_, lp.num_col_)).toarray()
    free = np.flatnonzero(np.less(lp.col_lower_, lp.col_upper_))
    points = np.tile(lp.col_lower_, (2 ** len(free), 1))
    points[:, free] = np.arange(len(points))[:, None] >> np.arange(len(free)) & 1
    holds = points @ matrix.T <= np.array(lp.row_upper_) + 1e-9

    leaders = np.delete(points, columns, axis=1)
    choice = (leaders @ 2 ** np.arange(leaders.shape[1])).astype(int)
    cost = np.where(holds[:, rows].all(axis=1), points[:, columns] @ costs, np.inf)
    least = np.full(choice.max() + 1, np.inf)
    np.minimum.at(least, choice, cost)
    rational = holds.all(axis=1) & (cost <= least[choice] + 1e-9)
    return -(points[rational] @ lp.col_cost_).min()


def optimistic_by_enumeration(data):
    def value(plan, protected):
        responses = literal.responses(data, plan, protected)
        return max(literal.payoffs(data, plan, *moves, protected)[::-1] for moves in responses)[1]

    return max(value(*plan) for plan in literal.plans(data))


@pytest.mark.parametrize("options", [False, True])
def test_the_files_hold_the_optimistic_game(tmp_path, options):
    rng, tried, above_pessimistic = random.Random(options), 0, 0
    while tried < 120:
        data = small_instance(rng, options, sites=(1, 3), customers=(1, 3))
        data["follower_cost"] = [cost and cost // 2 for cost in data["follower_cost"]]
        amounts = (data["leader_profit"], data["follower_profit"])
        if np.count_nonzero(amounts) + (3 + options) * len(data["leader_cost"]) > 16:
            continue
        tried += 1
        write_bilevel(build(converted(data, lambda amount: amount / 10)), tmp_path / "game.mps")
        truth = optimistic_by_enumeration(data)
        assert optimistic_from_files(tmp_path / "game.mps") == pytest.approx(truth / 10), data
        above_pessimistic += truth > literal.solve_by_enumeration(data)
    assert above_pessimistic


def test_a_sparse_market_is_written_as_its_matrices_are(tmp_path):
    local = generate("towns", 6, 1)
    fields = ("preferences", "leader_profit", "follower_profit")
    fields += ("leader_cost", "follower_cost", "closing_cost")
    written = []
    for instance in (local, Instance(*(getattr(local, field) for field in fields))):
        write_bilevel(instance, tmp_path / "game.mps")
        written.append([(tmp_path / name).read_text() for name in ("game.mps", "game.aux")])
    assert written[0] == written[1]


def test_costs_that_mean_never_leave_the_optimum(tmp_path):
    never = {"leader_cost": [0.1, 1e15], "follower_cost": [1e15, 0.3], "closing_cost": 1e15}
    write_bilevel(Instance([[0, 1]], [[0.4, 0.9]], [[0.4, 0.4]], **never), tmp_path / "game.mps")
    assert optimistic_from_files(tmp_path / "game.mps") == pytest.approx(0.3)


def test_the_aux_file_names_the_followers_columns_and_rows(tmp_path):
    instance = Instance([[1, 0]], [[9, 0]], [[0, 7]], 1, [2, 3], [4, 5.5])
    write_bilevel(instance, path := tmp_path / "my game.MPS")
    lp, columns, costs, rows = read_back(path)
    named = {lp.col_names_[column]: cost for column, cost in zip(columns, costs, strict=True)}
    assert named == {"z_0": 2, "z_1": 3, "s_0": 4, "s_1": 5.5, "z_1_0": -7}
    assert rows == list(range(5, 11))  # (7) and (8) for each site, (9) and (10) for the sale


def test_the_objective_row_is_last(tmp_path):
    write_bilevel(generate("classa", 5, 1), tmp_path / "game.mps")
    lines = (tmp_path / "game.mps").read_text().splitlines()
    kinds = [line.split()[0] for line in lines[lines.index("ROWS") + 1 : lines.index("COLUMNS")]]
    assert kinds == ["L"] * (len(kinds) - 1) + ["N"]


def test_no_customers(tmp_path):
    empty = np.zeros((0, 2), dtype=int)
    write_bilevel(Instance(empty, empty, empty, 3, 0, 0, required=[0]), tmp_path / "game.mps")
    assert optimistic_from_files(tmp_path / "game.mps") == -3


def test_a_refusal_leaves_no_file(tmp_path, monkeypatch):
    instance = generate("classa", 5, 1)
    (tmp_path / "game.aux").mkdir()
    with pytest.raises(InputError, match=r"game\.aux: cannot be written"):
        write_bilevel(instance, tmp_path / "game.mps")
    with pytest.raises(InputError, match=r"as \.mps"):
        write_bilevel(instance, tmp_path / "other.aux")
    monkeypatch.setattr(bilevel, "MOST_ENTRIES", 5)
    with pytest.raises(InputError, match="coefficients"):
        write_bilevel(instance, tmp_path / "other.mps")
    assert [path.name for path in tmp_path.iterdir()] == ["game.aux"]
