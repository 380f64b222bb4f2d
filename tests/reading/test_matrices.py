"""A matrix of distances is read, and doubted, as the long table with the same pairs is."""

import re

import numpy as np
import pytest
from scipy import sparse

import unfairloc as ul

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::unfairloc.InputWarning")


def joined(planner, distances, **keys):
    terms = planner.keys["profit"] | keys
    return ul.Instance.from_tables(planner.sites, planner.customers, distances, **terms)


def wide(planner):
    table = planner.distances.pivot(index="customer", columns="site", values="distance")
    return table.reindex(index=planner.customers.name, columns=planner.sites.name)


FAULTS = {
    "": lambda long: long,
    "no distance for": lambda long: long[long.index % 5 > 0],
    "code for no data": lambda long: long.assign(
        distance=long.distance.mask(long.site == "Mill", 9999)
    ),
    "coordinates": lambda long: long.assign(distance=long.distance.mask(long.distance > 20, 0)),
}


@pytest.mark.parametrize("doubt", FAULTS)
def test_every_layout_draws_the_same_warnings(planner, doubt):
    planner.distances = FAULTS[doubt](planner.route().distances)
    planner.keys["profit"]["travel_cost"] = 0 if "code" in doubt else 0.6
    matrix, path = wide(planner), planner.folder / "matrix.csv"
    matrix.to_csv(path)
    filled = np.nonzero(matrix.notna().to_numpy())
    stored = sparse.coo_array((matrix.to_numpy()[filled], filled), matrix.shape)
    long = joined(planner, planner.distances)
    assert doubt in " ".join(long.warnings) and bool(doubt) == bool(long.warnings)
    for layout in (matrix, matrix.T, path, stored, matrix.rename_axis(None).stack().dropna()):
        found = joined(planner, layout)
        assert found.fingerprint == long.fingerprint and len(found.warnings) == len(long.warnings)
        assert doubt in " ".join(found.warnings)


def test_describe_doubts_an_array_as_from_tables_does(planner):
    distances = wide(planner.route()).to_numpy(copy=True)
    distances[3, 2] = 9999
    said = ul.describe(ul.Instance.from_distances(distances, 1, 1, 1, 1)).warnings
    assert said[0].startswith("distances[3, 2]: 9999 looks like a code")
    assert said[0] in joined(planner, distances, travel_cost=0).warnings


def test_a_word_for_no_route_or_the_key_complete_settles_a_gap(planner):
    matrix = wide(planner.route())
    gaps, path = matrix.mask(matrix == matrix.min()), planner.folder / "matrix.csv"
    gaps.to_csv(path, na_rep="NULL")
    assert joined(planner, gaps).warnings and not joined(planner, path).warnings
    assert not joined(planner, gaps, distance_columns={"complete": False}).warnings


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
def test_a_header_without_its_corner(planner, separator):
    matrix, path = wide(planner.route()), planner.folder / "matrix.txt"
    for table in (matrix, matrix.T):
        table.to_csv(path, sep=separator, index_label=False)
        assert joined(planner, path).fingerprint == joined(planner, matrix).fingerprint


def test_what_is_no_matrix_of_distances_is_refused(planner):
    matrix = wide(planner.route())
    zeros = matrix.where(matrix < 9, 0).astype(pd.SparseDtype(float, 0))
    for distances, cause in ((zeros, "sparse frame"), (matrix.to_numpy() < 9, "true or false")):
        with pytest.raises(ul.InputError, match=cause):
            joined(planner, distances)
        with pytest.raises(ul.InputError, match=cause):
            ul.Instance.from_distances(distances, 1, 1, 1, 1)
    for distances, cause in (
        (matrix.to_dict("list"), "no names"),
        (planner.distances[:0], "no rows"),
    ):
        with pytest.raises(ul.InputError, match=re.escape(cause)):
            joined(planner, distances)
