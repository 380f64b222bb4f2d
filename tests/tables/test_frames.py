import pytest

import unfairloc as ul

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
gpd = pytest.importorskip("geopandas")

TERMS = {"margin": 5, "follower_margin": 4.5, "travel_cost": 0.25, "radius": 12}
TERMS |= {"leader_limit": 3, "follower_limit": 2, "leader_budget": 22_000}
READERS = {
    "paths": str,
    "pandas": pd.read_csv,
    "nullable": lambda path: pd.read_csv(path, dtype_backend="numpy_nullable"),
    "text": lambda path: pd.read_csv(path, dtype=str),
    "indexed": lambda path: pd.read_csv(path, index_col=0),
    "polars": pl.read_csv,
}


def tables(scenario, reader=pd.read_csv):
    return [reader(scenario.folder / f"{role}.csv") for role in ("sites", "customers", "distances")]


@pytest.mark.parametrize("reader", READERS)
def test_frames_give_what_the_scenario_gives(scenario, reader):
    assert scenario.unchanged(ul.Instance.from_tables(*tables(scenario, READERS[reader]), **TERMS))


@pytest.mark.parametrize("reader", ["pandas", "nullable", "text", "polars"])
def test_a_missing_cost_is_an_error(scenario, reader):
    scenario.edit("sites.csv", "9500", "")
    with pytest.raises(ul.InputError, match="sites, row 2, column 'leader_cost': an empty cell"):
        ul.Instance.from_tables(*tables(scenario, READERS[reader]))


def test_matrices(scenario):
    sites, customers, long = tables(scenario)
    wide = long.pivot(index="customer", columns="site", values="distance")
    bare = wide.loc[customers.name, sites.name].to_numpy()
    polars = pl.read_csv(scenario.folder / "distances.csv").pivot("site", index="customer")
    for matrix in (wide, wide.T, wide.rename_axis(None), wide.reset_index(), polars, bare):
        assert scenario.unchanged(ul.Instance.from_tables(sites, customers, matrix, **TERMS))
    with pytest.raises(ul.InputError, match="transposed"):
        ul.Instance.from_tables(sites, customers, bare.T)


def test_renamed_columns_and_unknown_arguments(scenario):
    sites, customers, long = tables(scenario)
    instance = ul.Instance.from_tables(
        sites.rename(columns={"name": "store", "leader_cost": "rent"}),
        customers,
        long.rename(columns={"distance": "km"}),
        site_columns={"name": "store"},
        distance_columns={"distance": "km"},
        leader_cost="rent",
        **TERMS,
    )
    assert scenario.unchanged(instance)
    with pytest.raises(ul.InputError, match="did you mean 'margin'"):
        ul.Instance.from_tables(sites, customers, margins=1)


def with_points(frame):
    points = gpd.points_from_xy(frame.longitude, frame.latitude, crs=4326)
    return gpd.GeoDataFrame(frame.drop(columns=["longitude", "latitude"]), geometry=points)


def test_degrees_are_measured_on_the_globe_and_projections_on_the_plane(scenario):
    frames = tables(scenario)[:2]
    plain = ul.Instance.from_tables(*frames, **TERMS)
    globe = ul.Instance.from_tables(*map(with_points, frames), **TERMS)
    assert (globe.fingerprint, globe.geographic) == (plain.fingerprint, True)
    in_metres = TERMS | {"travel_cost": 0.25e-3, "radius": 12e3}
    plane = ul.Instance.from_tables(*(with_points(f).to_crs(32632) for f in frames), **in_metres)
    assert not plane.geographic
    assert plane.leader_profit == pytest.approx(plain.leader_profit, rel=0.01)


def test_geometry_that_would_mislead(scenario):
    sites, customers = map(with_points, tables(scenario)[:2])
    utm = sites.to_crs(32632)
    for first, second, message in [
        (sites.set_crs(None, allow_override=True), customers, "no CRS"),
        (utm.set_geometry(utm.geometry.where(utm.index != 2)), customers, "row 2.*is missing"),
    ]:
        with pytest.raises(ul.InputError, match=message):
            ul.Instance.from_tables(first, second)
    with pytest.warns(ul.InputWarning, match="Mercator' stretches"):
        ul.Instance.from_tables(sites.to_crs(3857), customers.to_crs(3857))


def test_named_coordinate_columns_take_the_place_of_the_geometry(scenario):
    frames = tables(scenario)[:2]
    areas = gpd.GeoDataFrame(frames[1], geometry=gpd.points_from_xy([0] * 5, [0] * 5).buffer(1))
    columns = {"longitude": "longitude", "latitude": "latitude"}
    instance = ul.Instance.from_tables(frames[0], areas, customer_columns=columns)
    assert instance.fingerprint == ul.Instance.from_tables(*frames).fingerprint
