"""The checks of a market's distances, whether it came from tables or from arrays."""

from collections.abc import Iterator, Sequence

from unfairloc.market.pairs import Pairs
from unfairloc.market.points import Points
from unfairloc.reading.checks.distances import other_unit
from unfairloc.reading.checks.routes import Routes
from unfairloc.reading.checks.rows import no_data
from unfairloc.tables.units import Unit


def question_pairs(
    pairs: Pairs,
    points: Points | None,
    names: tuple[Sequence[str], Sequence[str]],
    unit: str,
    table: str | None = None,
    units: tuple[Unit | None, Unit | None] = (None, None),
) -> Iterator[str]:
    """What looks wrong in the stored distances.

    Args:
        pairs: The market.
        points: Its coordinates, if it has any and they look sound.
        names: Those of the sites and of the customers.
        unit: What messages call the unit of the distances.
        table: The table of distances, if there was one. Its cells were checked as they were read.
        units: Those of the distances and of the coordinates, where they are known.
    """
    if (geography := pairs.geography) is None:
        return
    distances, measured = geography.distances, geography.preference.measured

    def quoted(at: int) -> str:
        return f"distances[{pairs.customers[at]}, {pairs.order[at]}]: {distances[at]:.15g}"

    if not measured and table is None:
        yield from no_data(distances, quoted, geography.terms.reach, "cell")
    if points and not measured:
        routes = Routes(pairs, geography, points)
        for doubt in [*routes.contradicted(*names)] or routes.in_another_unit(*units):
            yield f"{table or 'distances'}: {doubt}"
    if points or not measured:
        yield from other_unit(pairs, geography, unit)
