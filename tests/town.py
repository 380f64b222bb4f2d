"""A made-up town as tables, to be saved in the ways that planners save them."""

import json
import re
import warnings

import numpy as np
import pytest

import unfairloc as ul

pd = pytest.importorskip("pandas")

COSTS = ("leader_cost", "follower_cost", "closing_cost")
SITES = ["Mill", "Old Quay", "Forge", "Abbey", "Heath - East", "Ferry"]


class Town:
    """Frames and scenario keys. ``read`` saves as CSV each table that has no file yet."""

    def __init__(self, folder, seed=0, customers=24):
        self.folder, rng = folder, np.random.default_rng(seed)

        def places(names):
            points = rng.uniform((5.1, 52.1), (5.4, 52.3), (len(names), 2)).round(3)
            return pd.DataFrame(
                {"name": names, "longitude": points[:, 0], "latitude": points[:, 1]}
            )

        self.sites = places(SITES).assign(**{c: rng.integers(4000, 9000, 6) for c in COSTS})
        self.customers = places([f"Block {at + 1}" for at in range(customers)])
        self.customers["demand"] = rng.integers(200, 900, customers)
        self.distances = None
        self.keys = {"sites": {}, "customers": {}, "profit": {"margin": 9, "travel_cost": 0.6}}

    def route(self):
        """Adds a table of road distances."""
        pairs = self.customers.merge(self.sites, how="cross", suffixes=("", "2"))
        east, north = pairs.longitude - pairs.longitude2, pairs.latitude - pairs.latitude2
        lengths = (1.2 * np.hypot(68 * east, 111 * north)).round(4)
        self.distances = pd.DataFrame({"customer": pairs.name, "site": pairs.name2})
        self.distances["distance"] = lengths
        self.keys["distances"] = {}
        return self

    def path(self, role, suffix):
        self.keys[role]["file"] = role + suffix
        return self.folder / (role + suffix)

    def save(self, role, change=str, **options):
        text = getattr(self, role).to_csv(index=False, lineterminator="\n", **options)
        self.path(role, ".txt").write_text(change(text), encoding="utf-8")

    def scenario(self):
        lines = []
        for section, keys in self.keys.items():
            if getattr(self, section, None) is not None and "file" not in keys:
                (self.folder / f"{section}.csv").unlink(missing_ok=True)
                getattr(self, section).to_csv(self.folder / f"{section}.csv", index=False)
                keys = {"file": f"{section}.csv"} | keys
            lines += [f"[{section}]", *(f"{key} = {json.dumps(v)}" for key, v in keys.items())]
        (self.folder / "town.toml").unlink(missing_ok=True)  # ext4 syncs a file that is overwritten
        (self.folder / "town.toml").write_text("\n".join(lines))
        return self.folder / "town.toml"

    def read(self, *doubts):
        """The instance, which must draw just the warnings that these patterns match."""
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            instance = ul.read(self.scenario())
        assert [str(warning.message) for warning in said] == list(instance.warnings)
        assert len(said) == len(doubts), instance.warnings
        for pattern, doubt in zip(doubts, instance.warnings, strict=True):
            assert re.search(pattern, doubt), doubt
        return instance

    def game(self, *doubts):
        return self.read(*doubts).fingerprint

    def refused(self, cause):
        with warnings.catch_warnings(), pytest.raises(ul.InputError, match=cause):
            warnings.simplefilter("ignore")
            ul.read(self.scenario())

    def shapes(self, role):
        """The table as a GeoPandas frame."""
        geopandas, table = pytest.importorskip("geopandas"), getattr(self, role)
        points = geopandas.points_from_xy(table.longitude, table.latitude, crs=4326)
        return geopandas.GeoDataFrame(
            table.drop(columns=["longitude", "latitude"]), geometry=points
        )
