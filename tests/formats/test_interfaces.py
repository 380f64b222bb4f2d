"""Every release's names, arguments, commands, flags and pickles, as ``interfaces/`` has them."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import release_cases as cases
import unfairloc as ul

RECORDED = Path(__file__).parent / "interfaces"
RELEASES = sorted(path.parent.name for path in RECORDED.glob("*/interface.json"))


def recorded(release, name):
    return json.loads((RECORDED / release / name).read_text())


def unpickled(release):
    pickles = pickle.loads(gzip.decompress((RECORDED / release / "pickles.gz").read_bytes()))
    return {name: pickle.loads(data) for name, data in pickles.items()}


def still_fits(old, new):
    """Whether every call with the old parameters means the same with the new ones."""
    defaults = {name: default for name, _, default in new}
    positional = [[name for name, kind, _ in side if "POSITIONAL" in kind] for side in (old, new)]
    by_name = {name for name, kind, _ in new if kind != "POSITIONAL_ONLY"}
    known = {name for name, *_ in old}
    return (
        positional[1][: len(positional[0])] == positional[0]
        and all(name in by_name for name, kind, _ in old if kind != "POSITIONAL_ONLY")
        and all(default in (None, defaults[name]) for name, _, default in old)
        and all(name in known or default or "VAR" in kind for name, kind, default in new)
    )


def test_the_check_of_signatures_can_fail():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert still_fits([a], [a, b]) and RELEASES[:3] == ["0.1", "0.2", "0.3"]
    for new in ([a], [b, a], [a, [*b[:2], "2"]], [a, b, ["c", "KEYWORD_ONLY", None]]):
        assert not still_fits([a, b], new)


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_and_argument_is_still_there(release):
    old, now = recorded(release, "interface.json"), cases.interface()
    if release == "0.2":  # since 0.3 a report names no server of map tiles unless it is given one
        old["unfairloc.write_report"][-1][-1] = "None"
    assert [name for name in old if name not in now] == []
    assert [name for name in old if old[name] and not still_fits(old[name], now[name])] == []


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_and_flag_is_still_there(release):
    now = cases.flags()
    for name, command in recorded(release, "commands.json").items():
        assert now[name]["arguments"][: len(command["arguments"])] == command["arguments"], name
        assert set(command["options"]) <= set(now[name]["options"]), name


@pytest.mark.parametrize("release", ["0.1", "0.3"])
def test_pickles_of_every_public_type_load(release):
    old = unpickled(release)
    names = {name.split(".")[1] for name in recorded(release, "interface.json")}
    assert set(old) == {name for name in names if isinstance(getattr(ul, name), type)}
    for name, value in old.items():
        assert type(value) is getattr(ul, name)
        assert str(pickle.loads(pickle.dumps(value))) == str(value)


def test_the_first_pickles_are_whole():
    old = unpickled("0.1")
    instance, result = ul.generate("city", 4, 1), old["Result"]
    assert old["Instance"].fingerprint == instance.fingerprint
    assert old["Instance"].sources[0].name == "town.json"
    assert (result.regions, result.trusted, old["Progress"].regions) == ((), (), 1)
    assert result.outcome.leader_profit == ul.solve(instance).outcome.leader_profit
    assert np.array_equal(old["Assignment"].server, result.outcome.assignment.server)
    assert old["Bound"].value == ul.upper_bound(instance).value
    assert ul.verify(instance, result)


def test_later_pickles_keep_every_plain_attribute():
    old = unpickled("0.3")
    for name, expected in recorded("0.3", "attributes.json").items():
        found = cases.attributes(old[name])
        assert {key: found.get(key) for key in expected} == expected, name
    assert ul.verify(old["Instance"], old["Result"])
    assert old["Stress"].store_table().rows() and old["Sweep"].table().rows()


@pytest.mark.parametrize(("prefix", "solve"), [("", ul.solve), ("robust.", ul.solve_robust)])
def test_results_and_checkpoints_open_whole(prefix, solve, tmp_path):
    instance, saved = cases.with_stores(), recorded("0.3", f"{prefix}result.json")
    result = ul.read_result(RECORDED / "0.3" / f"{prefix}result.json", instance)
    assert (result.status, result.upper_bound) == ("optimal", saved["upper_bound"])
    checkpoint = shutil.copy(RECORDED / "0.3" / f"{prefix}checkpoint.json", tmp_path)
    resumed = solve(instance, checkpoint=checkpoint, threads=1)
    assert (resumed.status, resumed.upper_bound) == ("optimal", saved["upper_bound"])


def test_twin_is_the_instance_itself_or_nothing():
    instance = ul.generate("city", 4, 1)
    for fingerprint, twin in ((instance.fingerprint, instance), ("0" * 64, None)):
        with pytest.warns(DeprecationWarning, match="read_result"):
            assert instance.twin(fingerprint) is twin
