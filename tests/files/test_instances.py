import io
import json
import os
import random
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import cases
import unfairloc as ul
from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.disk.jsonfile import load_json

SOBOLEV = "2 3  0 1 0  1 0 1  5 6 7  1 2 3.5  4 8  3 9".replace(" ", "\n")


@pytest.mark.parametrize("suffix", [".json", ".npz", ".NPZ"])
def test_round_trip(scenario, suffix):
    rng = random.Random(1)
    small = [cases.build(cases.small_instance(rng, True, customers=(0, 3))) for _ in range(20)]
    rounded = scenario.clean.replace(leader_profit=scenario.clean.leader_profit / 7, name='"\n√')
    path = scenario.folder / f"copy{suffix}"
    for instance in (scenario.clean, rounded, *small):
        ul.write(instance, path)
        np.testing.assert_equal(ul.read(path).fields(), instance.fields())
        assert ul.read(path).fingerprint == instance.fingerprint


@pytest.mark.parametrize("name", ["scenario.toml", "instance.json", "instance.npz"])
def test_files_of_format_version_1_open(scenario, name):
    instance = scenario.read(name)
    assert instance.fingerprint.startswith("8ab7c429a4909b70f43439b5a16f8ed6")
    assert (instance.name, instance.geographic, instance.required) == ("Sample market", True, (1,))
    assert (instance.site_names[0], instance.customer_names[0]) == ("Café Süd", "060750479.10")
    assert instance.leader_profit[0, 0] == 19215  # 4200 x (5 - 0.25 x 1.7)


@pytest.mark.parametrize("name", ["scenario.toml", "instance.json"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(scenario, name, encoding):
    scenario.save(name, scenario.text(name).replace("\n", "\r").encode(encoding))
    assert scenario.unchanged(scenario.read(name))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("unfairloc-instance", "unfairloc-result", "format.*'unfairloc-result'"),
        ('"version": 1', '"version": 4', "reads versions 1 to 3, got 4"),
        ('"closing_cost"', '"closing_costs"', "did you mean 'closing_cost'"),
        ('"closing_cost": [4000,9000,2500,null],', "", "missing: closing_cost"),
        ('"leader_limit"', '"follower_limit"', "'follower_limit' appears twice"),
        ('"leader_limit": 3,', '"leader_limit": 3', "line 9, column 3: not valid JSON"),
        ("12000.5", "NaN", r"leader_cost\[0\]: nan"),
        ("12000.5", "true", r"leader_cost\[0\]: expected a number, got True"),
        ("12000.5", "1e300", "too large"),
        ("12000.5", "1e999", "too large"),
        ("12000.5", "9" * 5000, "thousands of digits"),
        ("12000.5", "[" * 100_000, "line 11: nested more than 32 deep"),
    ],
    ids=range(12),
)
def test_bad_json(scenario, old, new, message):
    scenario.edit("instance.json", old, new)
    with pytest.raises(ul.InputError, match=f"instance.json: .*{message}"):
        scenario.read("instance.json")


def test_brackets_in_strings_are_not_nesting(tmp_path):
    document = {"a": '\\"' + "[" * 100 + "\\", "b": "{" * 100}
    (tmp_path / "a.json").write_text(json.dumps(document))
    assert load_json(tmp_path / "a.json") == document


def test_what_is_not_an_instance_file(scenario):
    scenario.save("empty.json", "")
    scenario.save("text.npz", "text")
    for name, message in [
        ("absent.json", "cannot be read"),
        ("absent.npz", "cannot be read"),
        (".", "is a folder"),
        ("empty.json", "is empty"),
        ("text.npz", "not an npz archive"),
        ("sites.csv", "unfairloc init"),
        ("a\0.json", "expected the path"),
    ]:
        with pytest.raises(ul.InputError, match=message):
            scenario.read(name)


def test_npz_is_never_unpickled(tmp_path):
    np.savez(tmp_path / "a.npz", closing_cost=np.array([None, 1]))
    with pytest.raises(ul.InputError, match=r"closing_cost.*never unpickled"):
        ul.read(tmp_path / "a.npz")


def test_sobolev(tmp_path):
    (tmp_path / "a.txt").write_text(SOBOLEV)
    instance = ul.read(tmp_path / "a.txt")
    assert instance.preferences.tolist() == [[0, 1], [1, 0], [0, 1]]
    assert instance.follower_profit.tolist() == [[5, 1], [6, 2], [7, 3.5]]
    assert (instance.leader_cost.tolist(), instance.follower_cost.tolist()) == ([4, 8], [3, 9])
    assert instance.site_names == ("1", "2")
    assert np.isinf(instance.closing_cost).all()
    assert ul.read(tmp_path / "a.txt", closing_cost=2).closing_cost.tolist() == [2, 2]


def test_sobolev_holds_ranks_not_orders(tmp_path):
    (tmp_path / "a").write_text("3 1  1 2 0  1 1 1  0 0 0  0 0 0")
    assert ul.read(tmp_path / "a").preferences.tolist() == [[2, 0, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOBOLEV[:-2], "take 16 more numbers, but the file has 15"),
        (SOBOLEV + " 1", "has more"),
        (SOBOLEV.replace("3.5", "3,5"), "line 18: '3,5' is not a number"),
        (SOBOLEV.replace("8", "-8"), "line 21: the cost -8 is negative"),
        (SOBOLEV.replace("0", "1", 1), "ranks of customer 1, from line 4"),
    ],
    ids=range(5),
)
def test_bad_sobolev(tmp_path, text, message):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(ul.InputError, match=message):
        ul.read(tmp_path / "a.txt")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
def test_hostile_sizes_are_refused_under_a_memory_cap(scenario):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 10**9)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(scenario.folder / "claim.npz", "w") as archive:
        archive.writestr("preferences.npy", header.getvalue())
    with zipfile.ZipFile(scenario.folder / "bomb.npz", "w") as archive:
        archive.writestr("preferences.npy", b"")
        archive.filelist[0].file_size = 10**11
    with zipfile.ZipFile(scenario.folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", b"")
        archive.writestr("xl/sharedStrings.xml", b" " * 5_000_000)
    scenario.save("bomb.toml", scenario.text("scenario.toml").replace("sites.csv", "bomb.xlsx"))
    scenario.save("sites.txt", "1000000000\n1000000000\n0\n")
    scenario.save("lists.json", "[" + "[]," * 5_000_000 + "[]]")
    scenario.save("deep.toml", "a = " + "[" * 50_000)
    scenario.save("dots.toml", "a." * 40_000 + "a = 1")
    expected = {
        "claim.npz": "too many entries",
        "bomb.npz": "too many bytes when unpacked",
        "bomb.toml": "too many bytes when unpacked",
        "sites.txt": "too many sites",
        "lists.json": "too many lists",
        "deep.toml": "nested too deep",
        "dots.toml": "dots",
    }
    # The cap is on top of what is mapped already, which is terabytes under a sanitizer.
    program = """if True:
        import resource, sys, unfairloc as ul
        mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**30,) * 2)
        for name in sys.argv[1:]:
            try:
                ul.read(name)
            except ul.InputError as error:
                print(error)
    """
    command = [sys.executable, "-c", program, *(scenario.folder / name for name in expected)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    for line, message in zip(lines, expected.values(), strict=True):
        assert message in line


def test_an_input_is_never_overwritten(scenario):
    instance = scenario.read("instance.json").replace(leader_limit=2)
    with pytest.raises(ul.InputError, match="is an input"):
        ul.write(instance, scenario.folder / "instance.json")
    os.link(scenario.folder / "sites.csv", scenario.folder / "alias.csv")
    with pytest.raises(ul.InputError, match="is an input"):
        check_writable(scenario.folder / "alias.csv", scenario.clean.sources)


def test_paths_that_cannot_be_written(scenario):
    with pytest.raises(ul.InputError, match="there is no folder"):
        check_writable(scenario.folder / "absent" / "a.json")
    with pytest.raises(ul.InputError, match="it is a folder"):
        check_writable(scenario.folder)
    with pytest.raises(ul.InputError, match="cannot be written"):
        check_writable(scenario.folder / ("a" * 1000))
    with pytest.raises(ul.InputError, match=r"written as \.json"):
        ul.write(scenario.clean, scenario.folder / "a.csv")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "a"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_import_loads_no_heavy_library():
    program = "import sys, unfairloc; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    heavy = {"highspy", "click", "openpyxl", "charset_normalizer", "pandas", "matplotlib", "dask"}
    assert not heavy.intersection(loaded)
