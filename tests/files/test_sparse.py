"""Version 2 of the instance format."""

import gzip
import json
import pickle
from contextlib import suppress
from pathlib import Path

import pytest

import unfairloc as ul

SAMPLES = Path(__file__).parents[1] / "formats" / "v2"
SAMPLE = json.loads((SAMPLES / "instance.json").read_text())


def read(folder, document):
    path = folder / "edited.json"
    path.unlink(missing_ok=True)
    path.write_text(json.dumps(document))
    return ul.read(path)


@pytest.mark.parametrize("name", ["instance.json", "instance.npz"])
def test_the_samples_open(name):
    instance = ul.read(SAMPLES / name)
    assert instance.preferences.tolist() == [[1, 0, 2], [1, 2, 0], [2, 0, 1]]
    assert instance.leader_profit.tolist() == [[925, 800, 0], [0, 800, 700], [0, 0, 0]]
    assert (instance.demand.tolist(), instance.geography.terms.reach) == ([100, 80, 5], 6)


def test_only_large_local_markets_get_the_new_version(tmp_path):
    path = tmp_path / "towns.json"
    for sites, asked, version in ((5, None, 1), (5, 2, 2), (50, None, 2), (50, 1, 1)):
        instance = ul.generate("towns", sites, 1)
        ul.write(instance, path, version=asked)
        assert json.loads(path.read_text())["version"] == version
        assert ul.read(path).fingerprint == instance.fingerprint
    for asked in (2, 3, True):
        with pytest.raises(ul.InputError, match="version"):
            ul.write(ul.generate("city", 3, 1), path, version=asked)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"starts": [0, 5, 2, 5]}, "starts: expected to rise from 0 to 5"),
        ({"pair_site": [1, 0, 1, 2, 3]}, r"pair_site\[4\]: 3.0 is not a whole number from 0 to 2"),
        ({"pair_site": [1, 1, 1, 2, 0]}, "pair_site: customer 0 has site 1 twice"),
        ({"pair_distance": [1]}, "pair_distance: expected 5 numbers"),
        ({"site_priority": [0, 0, 1]}, "each site once"),
        ({"measured": True}, "need coordinates"),
        ({"preferences": []}, "unknown key 'preferences'"),
    ],
    ids=range(7),
)
def test_damage_is_named(tmp_path, changes, message):
    with pytest.raises(ul.InputError, match=message):
        read(tmp_path, SAMPLE | changes)


@pytest.mark.filterwarnings("error", "ignore::unfairloc.InputWarning")
def test_any_value_is_read_or_refused(tmp_path):
    for key, original in SAMPLE.items():
        for value in (None, True, -1, 0.5, 1e300, float("nan"), "a", [], [[1]], {}):
            listed = [value] * len(original) if isinstance(original, list) else [value]
            for edit in (value, listed):
                with suppress(ul.InputError):
                    assert read(tmp_path, SAMPLE | {key: edit}).preferences.shape == (3, 3)


def test_a_pickle_that_holds_an_earlier_name_of_the_preference_rule_loads():
    old = pickle.loads(gzip.decompress((SAMPLES / "instance.pickle.gz").read_bytes()))
    new = ul.read(SAMPLES.with_name("v1") / "scenario.toml")
    assert old.fingerprint == new.fingerprint
    assert old.geography.preference.ties == new.geography.preference.ties
