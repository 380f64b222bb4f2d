"""The default number of threads under the CPU quotas of Linux's control groups."""

import pytest

from unfairloc.values import cores, settings

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        (None, {}, None),
        (None, {"cpu.max": "200000 100000\n"}, 2),
        ("0::/\n", {"cpu.max": "max 100000\n"}, None),
        ("0::/\n", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/a/b\n", {"a/cpu.max": "250000 100000\n", "a/b/cpu.max": "800000 100000\n"}, 3),
        ("0::/a\n", {"cpu.max": "nonsense", "a/cpu.max": "1 0"}, None),
        ("3:cpu,cpuacct:/docker/x\n2:cpuset:/\n", V1 | {"cpu/cpu.cfs_quota_us": "400000\n"}, 4),
        ("3:cpu:/\n", V1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, None),
    ],
)
def test_the_tightest_quota_is_read(groups, files, expected, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == expected


def test_a_quota_limits_only_the_default(monkeypatch):
    monkeypatch.setattr(cores, "cpu_quota", lambda root: 1)
    assert (settings.threads(None), settings.threads(3)) == (1, 3)
