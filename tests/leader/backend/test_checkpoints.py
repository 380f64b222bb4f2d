"""Stopping and resuming, and files that must not be resumed."""

import base64
import hashlib
import json
import math
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import unfairloc as ul
from cases import build, local_instance, varied_instance
from solver_cases import NO_SEARCH, after, finely, tiny, whole_optimum
from unfairloc import _core
from unfairloc.files import resuming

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


def check_refused(market, path, content, message=None, params=None):
    path.write_bytes(content)
    with pytest.raises(ul.InputError, match=message) as caught:
        ul.solve(market, checkpoint=path, params=params)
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
def test_every_periodic_save_can_be_resumed(spread, path, monkeypatch):
    optimum = ul.solve(market := ul.generate("classa", 16, 1)).upper_bound
    saves, write = [], resuming.write_checkpoint
    monkeypatch.setattr(resuming, "_SHORTEST_PAUSE", 0)
    monkeypatch.setattr(resuming._Saver, "save_if_due", resuming._Saver.save)
    monkeypatch.setattr(resuming, "write_checkpoint", lambda state, *_: saves.append(state))
    with ThreadPoolExecutor(2) as pool:
        executor = pool if spread else None
        ul.solve(market, checkpoint=path, threads=3, executor=executor, params=NO_SEARCH)
    unfinished = [one for one in saves if (tree := one.parts[0].tree) and len(tree.uses) > 1]
    for state in unfinished[len(unfinished) // 2], unfinished[-1]:
        write(state, market, path)
        result = ul.solve(market, checkpoint=path, time_limit=600, params=NO_SEARCH)
        assert (result.status, result.upper_bound) == ("optimal", optimum)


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
    for other in (ul.generate("classa", 20, 2), market.replace(leader_limit=2)):
        check_refused(other, path, halfway, "another instance")
    renamed = market.replace(site_names=[f"site {n}" for n in range(20)])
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
        *(("tree", {"bounds": [1], "uses": [row]}) for row in ("7", "f" * 20, "z" * 20, 7)),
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


OLD = {
    "v1": lambda: ul.generate("classa", 12, 1),
    "v2": lambda: ul.generate("towns", 30, 1).replace(leader_limit=3),
    "v3": lambda: ul.generate("city", 12, 2).replace(leader_limit=2, rival=[9], existing=[0]),
}
IN_BLOCKS = tiny(block_sites=3)


@pytest.mark.parametrize("params", [ul.Params(), IN_BLOCKS], ids=["default", "in blocks"])
@pytest.mark.parametrize("version", OLD)
def test_a_sample_gives_its_plan_and_bound_at_once(version, params, path):
    shutil.copy(SAMPLES.with_name(version) / "checkpoint.json", path)
    market, saved = OLD[version](), json.loads(path.read_text())
    whole = saved.get("parts", [saved])[0]["best"]["leader_profit"]
    result = ul.solve(market, checkpoint=path, params=params)
    first = result.history[0]
    assert first.lower_bound >= market.scale.amount(whole)
    assert first.upper_bound <= market.scale.amount(saved["upper_bound"])
    assert (result.status, result.upper_bound) == ("optimal", ul.solve(market).upper_bound)


def sample():
    document = json.loads((SAMPLES.with_name("v3") / "checkpoint.json").read_text())
    return document, next(part for part in document["parts"] if part["blocks"])


def test_the_version_3_sample_resumes_with_its_price_and_blocks(path):
    document, part = sample()
    path.write_bytes(signed(document))
    ul.solve(OLD["v3"](), checkpoint=path, params=IN_BLOCKS, progress=after(1))
    again = json.loads(path.read_text())
    (same,) = (one for one in again["parts"] if one["blocks"] and one["price"] == part["price"])
    assert any(part["price"]) and again["price"] == document["price"] == part["price"]
    for field in ("sites", "cap", "uses", "bounds"):
        assert [one[field] for one in same["blocks"]] == [one[field] for one in part["blocks"]]


@pytest.mark.parametrize("tree", [False, True])
def test_prices_and_blocks_stop_and_resume_under_changing_params(tree, tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    rng, blocks, prices = random.Random(tree), 0, 0
    for number in range(20):
        make = rng.choice([local_instance, varied_instance])
        market, path = build(finely(make(rng, (8, 12), options=True))), tmp_path / str(number)
        optimum, lower, upper = whole_optimum(market), -math.inf, math.inf
        for _ in range(6):
            params = tiny(tree=tree, block_sites=rng.randint(2, 4))
            params = rng.choice([params] * 5 + [NO_SEARCH])
            result = ul.solve(
                market, checkpoint=path, progress=after(rng.randint(2, 5)), params=params
            )
            assert lower <= result.history[0].lower_bound and result.history[0].upper_bound <= upper
            lower, upper = result.history[-1].lower_bound, result.upper_bound
            assert lower <= optimum <= upper
            saved = json.loads(path.read_text())
            blocks += any(part["blocks"] for part in saved["parts"])
            prices += any(saved["price"] or ())
        result = ul.solve(market, checkpoint=path, params=tiny())
        assert (result.status, result.upper_bound) == ("optimal", optimum)
    assert blocks > (2 if tree else 10) and prices > 2


def places(item):
    """Each container and key in a document; of a list, only its ends."""
    keys = item if isinstance(item, dict) else {0, len(item) - 1} if item else ()
    for key in keys:
        yield item, key
        if isinstance(item[key], dict | list):
            yield from places(item[key])


def test_anything_anywhere_under_a_good_digest_is_refused_or_resumed(path, monkeypatch):
    """The digest cannot tell a forged bound from a true one, but nothing else may come out."""
    monkeypatch.setattr("os.fsync", lambda _: None)
    (document, _), market, refused = sample(), OLD["v3"](), 0
    garbage = [None, True, -1, 99, 2**62, -(2**62), 10**30, 0.5, "", "AAAA", "\ud800", [], {}]
    garbage += [[0], [0, 0], [2**62, 2**62], [[]], ["x"]]
    for holder, key in list(places(document)):
        sound = holder[key]
        for holder[key] in garbage:
            print(key, ascii(holder[key]))
            path.write_bytes(content := signed(document))
            try:
                ul.solve(market, checkpoint=path, params=IN_BLOCKS, progress=after(2), threads=1)
            except ul.InputError as error:
                assert path.name in str(error) and path.read_bytes() == content
                refused += 1
        holder[key] = sound
    assert refused > 500


@pytest.mark.parametrize("change", ["overlap", "foreign root", "short root", "short node"])
def test_blocks_that_do_not_fit_are_refused(change, path):
    document, part = sample()
    if change == "overlap":
        part["blocks"] *= 2
    elif change == "short node":
        part["blocks"][0] |= {"bounds": [0], "uses": ["7"]}
    else:
        root = _core.RootState(ul.generate("city", 5, 1).market, True).slacks_only()
        root = base64.b64decode(part["root"])[:-9] if change == "short root" else root
        part["root"] = base64.b64encode(root).decode()
    check_refused(OLD["v3"](), path, signed(document), params=IN_BLOCKS)
