"""The estimating subsets and the paper's bound against NumPy and a literal MILP."""

from collections.abc import Iterator

import unfairloc as ul
from bench.harness import Options, Race, Row, capped, typical
from bench.inputs import plain, race_instances
from tests import literal


def rows(options: Options) -> Iterator[Row]:
    contests = [
        (Race("`estimating_subsets`"), literal.estimating_subsets, ul.estimating_subsets),
        (Race("`upper_bound`"), literal.upper_bound, lambda market: ul.upper_bound(market).value),
    ]
    for instance in race_instances(options):
        for race, theirs, ours in contests:
            baseline = capped(options.seconds(40, 2), theirs, plain(instance))
            yield race.row(instance.name, baseline, typical(ours, instance.replace))
    yield from (race.mean() for race, _, _ in contests)
