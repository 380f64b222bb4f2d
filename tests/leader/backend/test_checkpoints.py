"""Stopping and resuming, and files that must not be resumed."""

import hashlib
import json
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import unfairloc as ul
from cases import build, local_instance
from solver_cases import NO_SEARCH, after
from unfairloc import _core
from unfairloc.leader import saving

TREE = ul.Params(search=False)
SAMPLES = Path(__file__).parents[2] / "formats" / "v1"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture(scope="module")
def halfway(market, tmp_path_factory):
    """The content of a checkpoint from the middle of the proof."""
    path = tmp_path_factory.mktemp("halfway") / "run.checkpoint"
    ul.solve(market, checkpoint=path, progress=after_the_root(), threads=1)
    assert len(json.loads(path.read_text())["parts"][0]["tree"]["uses"]) > 1
    return path.read_bytes()


def after_the_root():
    bounds = set()
    return lambda now: now.phase == "proof" and (bounds.add(now.upper_bound) or len(bounds) > 2)


def signed(document):
    """As the manual describes the digest."""
    content = {key: value for key, value in document.items() if key != "digest"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return json.dumps(content | {"digest": hashlib.sha256(text.encode()).hexdigest()}).encode()


def check_refused(market, path, content, message=None):
    path.write_bytes(content)
    with pytest.raises(ul.InputError, match=message) as caught:
        ul.solve(market, checkpoint=path)
    assert path.name in str(caught.value) and path.read_bytes() == content


def test_resuming_goes_on_where_it_stopped(market, check, halfway, path):
    saved = json.loads(halfway)["upper_bound"]
    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            path.write_bytes(halfway)
            result = ul.solve(market, checkpoint=path, executor=executor)
            check(result)
            assert result.statistics.nodes > 0 and result.history[0].upper_bound <= saved
    again = ul.solve(market, checkpoint=path)
    check(again)
    assert again.statistics.nodes == 0


@pytest.mark.parametrize("spread", [False, True])
def test_every_periodic_save_can_be_resumed(spread, market, check, path, monkeypatch):
    saves, write = [], saving.write_checkpoint
    monkeypatch.setattr(saving, "_SHORTEST_PAUSE", 0)
    monkeypatch.setattr(saving._Saver, "save_if_due", saving._Saver.save)
    monkeypatch.setattr(saving, "write_checkpoint", lambda state, *_: saves.append(state))
    with ThreadPoolExecutor(2) as pool:
        executor = pool if spread else None
        ul.solve(market, checkpoint=path, threads=3, executor=executor, params=TREE)
    unfinished = [one for one in saves if (tree := one.parts[0].tree) and len(tree.nodes) > 1]
    for state in unfinished[len(unfinished) // 2], unfinished[-1]:
        write(state, market, path)
        check(ul.solve(market, checkpoint=path, time_limit=600, params=TREE))


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_saves_the_run(error, market, path):
    def progress(now, stop=after_the_root()):  # noqa: B008
        if stop(now):
            seen.append(now)
            raise error

    seen = []
    with pytest.raises(error):
        ul.solve(market, checkpoint=path, progress=progress)
    resumed = ul.solve(market, checkpoint=path, time_limit=0)
    assert resumed.outcome.leader_profit >= seen[0].lower_bound > 0
    assert resumed.upper_bound <= seen[0].upper_bound


def test_a_search_that_time_cut_short_is_repeated(market, check, path):
    ul.solve(market, checkpoint=path, time_limit=0)
    result = ul.solve(market, checkpoint=path)
    check(result)
    assert result.statistics.iterations > 0


def test_many_stops_under_changing_gaps(tied_markets, tmp_path, request, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, stops = random.Random(0), 0
    optima = [ul.solve(market).upper_bound for market in tied_markets]
    request.getfixturevalue("node_by_node")
    for number, (market, optimum) in enumerate(3 * list(zip(tied_markets, optima, strict=True))):
        gaps = [rng.choice([0, 0.2, 0.9, 2])] * 4 + [rng.choice([0.1, 0.5])] * 3
        for gap in gaps + [0] * 1000:
            settings = {"progress": after(stops % 4 + 3), "params": NO_SEARCH}
            result = ul.solve(market, gap=gap, checkpoint=tmp_path / str(number), **settings)
            assert result.outcome.leader_profit <= optimum <= result.upper_bound
            if result.status == "optimal":
                break
            stops += 1
        assert result.status == "optimal"
    assert stops > 100


def test_another_instance_is_refused_but_new_names_are_not(market, check, halfway, path):
    for other in (ul.generate("classa", 23, 2), market.replace(leader_limit=2)):
        check_refused(other, path, halfway, "another instance")
    renamed = market.replace(site_names=[f"site {n}" for n in range(23)])
    check(ul.solve(renamed, checkpoint=path, time_limit=0), proved=False)


def test_a_damaged_file_is_refused(market, halfway, path):
    rng = random.Random(0)
    for _ in range(100):
        at = rng.randrange(len(halfway) - 1)
        check_refused(market, path, halfway[:at])
        if halfway[at : at + 1].isalnum():
            other = b"7" if halfway[at : at + 1] != b"7" else b"1"
            check_refused(market, path, halfway[:at] + other + halfway[at + 1 :])
    document = json.loads(halfway)
    document["parts"][0]["tree"] |= {"bounds": [], "uses": []}
    check_refused(market, path, json.dumps(document).encode(), "digest")


@pytest.mark.parametrize(
    ("part", "change"),
    [
        (None, {"version": 4}),
        (None, {"upper_bound": 10**30}),
        (None, {"parts": [[]]}),
        ("part", {"tree": []}),
        ("part", {"sites": [1]}),
        ("part", {"limits": [1, 1]}),
        ("best", {"leader_profit": 10**6}),
        ("best", {"plan": [99]}),
        ("best", {"plan": [0], "closed": [1]}),
        ("tree", {"bounds": [1]}),
        ("tree", {"cut_off": "none"}),
        *(("tree", {"bounds": [1], "uses": [row]}) for row in ("7", "f" * 23, "z" * 23, 7)),
    ],
)
def test_nonsense_under_a_good_digest_is_refused(part, change, market, halfway, path):
    document = json.loads(halfway)
    assert json.loads(signed(document)) == document
    own = document["parts"][0]
    {None: document, "part": own}.get(part, own.get(part)).update(change)
    check_refused(market, path, signed(document))


def test_an_unrelated_file_is_refused(market, path, tmp_path):
    ul.write_result(ul.evaluate(market, []), path)
    for content in (path.read_bytes(), b"", b"notes\n", b"[]", bytes(range(256))):
        check_refused(market, path, content)
    ul.write(market, source := tmp_path / "market.json")
    check_refused(ul.read(source), source, source.read_bytes(), "is an input")


def test_a_failing_disk_does_not_cost_the_run(market, check, tmp_path):
    (folder := tmp_path / "gone").mkdir()
    with pytest.warns(ul.InputWarning, match="not saved") as caught:
        result = ul.solve(
            market,
            checkpoint=folder / "run",
            progress=lambda _: shutil.rmtree(folder, ignore_errors=True),
        )
    check(result)
    assert len(caught) == 1


def test_the_version_1_sample_resumes(path):
    shutil.copy(SAMPLES / "checkpoint.json", path)
    market = ul.generate("classa", 12, 1)
    saved = json.loads(path.read_text())
    result = ul.solve(market, checkpoint=path)
    assert result.status == "optimal"
    assert saved["best"]["leader_profit"] < result.upper_bound == ul.solve(market).upper_bound


def test_a_response_that_is_not_the_followers_best_is_refused(market, halfway, path):
    document, plan = json.loads(halfway), [3, 9]
    idle = _core.replay(market.market, plan, [], [], [], True)
    moves = {"plan": plan, "protected": [], "closed": [], "opened": []}
    document["parts"][0]["best"] = moves | {"leader_profit": idle.leader_profit}
    check_refused(market, path, signed(document), "better response")


def test_a_resumed_result_says_what_it_rests_on(market, path):
    assert ul.solve(market, checkpoint=path).trusted == ()
    resumed = ul.solve(market, checkpoint=path)
    assert resumed.status == "optimal" and path.name in resumed.trusted[0]
    assert path.name in str(resumed)


def test_finished_regions_are_kept(path):
    market = ul.generate("towns", 40, 1)
    first = ul.solve(market, checkpoint=path, progress=lambda now: now.proved_regions > 2)
    kept = [region for region in first.regions if region.proved]
    resumed = ul.solve(market, checkpoint=path, progress=lambda _: True)
    assert len(kept) > 2 and set(kept) <= set(resumed.regions)


def test_regions_under_limits_stop_and_resume(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, stops = random.Random(1), 0
    for number in range(40):
        market = build(local_instance(rng, (8, 12), options=True))
        optimum = ul.solve(market).upper_bound
        for calls in (1, 2, 3, 4, 6, 10**9):
            result = ul.solve(market, checkpoint=tmp_path / str(number), progress=after(calls))
            assert result.history[-1].lower_bound <= optimum <= result.upper_bound
            stops += result.status != "optimal"
        assert (result.status, result.upper_bound) == ("optimal", optimum)
    assert stops > 20


def test_the_version_2_sample_resumes(path):
    shutil.copy(SAMPLES.with_name("v2") / "checkpoint.json", path)
    market = ul.generate("towns", 30, 1).replace(leader_limit=3)
    saved = json.loads(path.read_text())
    result = ul.solve(market, checkpoint=path)
    assert saved["version"] == 2 and any(part["limits"] for part in saved["parts"])
    assert result.status == "optimal" and result.upper_bound == ul.solve(market).upper_bound
