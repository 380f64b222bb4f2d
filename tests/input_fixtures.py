import shutil
from pathlib import Path

import pytest

import unfairloc as ul

SAMPLES = Path(__file__).parent / "formats" / "v1"


class Scenario:
    """A copy of the sample scenario and its tables, to be edited."""

    def __init__(self, folder):
        shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
        self.folder = folder
        self.clean = self.read()

    def text(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def save(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        (self.folder / name).unlink(missing_ok=True)  # ext4 syncs a file that is overwritten
        (self.folder / name).write_bytes(data)

    def edit(self, name, old, new):
        assert old in self.text(name)
        self.save(name, self.text(name).replace(old, new))

    def read(self, name="scenario.toml"):
        return ul.read(self.folder / name)

    def unchanged(self, other=None):
        other = other or self.read()
        fields = ("fingerprint", "site_names", "customer_names")
        return all(getattr(other, field) == getattr(self.clean, field) for field in fields)


@pytest.fixture
def scenario(tmp_path):
    return Scenario(tmp_path)


@pytest.fixture
def market():
    """Builds an instance of three sites and two customers, with any fields changed."""

    def build(**changes):
        fields = {
            "preferences": [[0, 1, 2], [2, 0, 1]],
            "leader_profit": [[5, 3, 1], [2, 0, 4]],
            "follower_profit": [[4, 3, 2], [1, 1, 6]],
            "leader_cost": [1, 2, 3],
            "follower_cost": 2,
            "closing_cost": [3, None, 1],
            "site_names": ["Mill", "Quay", "Café"],
        }
        return ul.Instance(**fields | changes)

    return build


@pytest.fixture
def planner(tmp_path):
    """A town's tables, to be changed and saved."""
    from town import Town

    return Town(tmp_path)
