"""What each method earns: `solve` with one method, or one switch on size, changed at a time.

Effort is counted work on one thread, so the table is the same on every machine and under any load.
`--limit` is in seconds' worth of work. A cell has the work that the proof took, or else the profit
and the gap when the work ran out. `=` marks a run that the change did not affect.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from unittest.mock import patch

import unfairloc as ul
from bench.harness import Options, Row
from unfairloc.leader import decomposition, driver, loop
from unfairloc.leader.decomposition import Decomposition
from unfairloc.leader.scheduler import WORK_PER_SECOND
from unfairloc.leader.tasks import search

NEVER = 10**9


def no_estimating_bound() -> AbstractContextManager[object]:
    begin = Decomposition.begin
    return patch.object(Decomposition, "begin", lambda problem, _: begin(problem, None))


# A variant is some settings, or a function that patches what has no setting.
VARIANTS = {
    "default": {},
    "no search": {"search": False},
    "no tree": {"tree": False},
    "no estimating bound": no_estimating_bound,
    "estimating bound at any size": lambda: patch.object(decomposition, "_MOST_CELLS", NEVER),
    "no blocks": {"decomposition": False},
    "blocks at any size": {"decomposition_sites": 1},
    "no windows": {"lns_sites": NEVER},
    "windows at any size": {"lns_sites": 1},
    "no annealing beside windows": {"annealing_sites": 1},
    "annealing at any size": {"annealing_sites": NEVER},
    "no fresh starts": {"restart_moves": NEVER},
    "no short slices on few sites": lambda: patch.object(search, "_QUICK_SITES", 1),
    "no prices": {"pricing_sites": NEVER},
    "prices at any size": {"pricing_sites": 1},
}


def instances(options: Options) -> Iterator[ul.Instance]:
    """One of each kind that some switch tells apart, unless sizes or families are given."""
    if options.sizes or options.families:
        yield from options.instances([30, 100], [16])
    else:
        sizes = {"classa": [25, 50], "city": [30, 100], "mixed": [150], "towns": [200]}
        for family, own in ({"classa": [14]} if options.quick else sizes).items():
            yield from (ul.generate(family, sites, 1) for sites in own)
        towns = ul.generate("towns", 20 if options.quick else 200, 1)
        most = towns.num_sites // 10
        yield towns.replace(leader_limit=most, name=f"{towns.name}, limit {most}")
    yield from (
        ul.read(path)
        for folder in options.markets
        for path in sorted(folder.rglob("scenario.toml"))
    )


def measure(instance: ul.Instance, variant: str, seconds: float) -> str:
    """One slice is out at a time, as under a time limit on one thread."""
    change = VARIANTS[variant]
    run = driver.new_run(None, 0, None if callable(change) else ul.Params(**change), None)
    run.work_limit = seconds * WORK_PER_SECOND
    with patch.object(loop, "_MOST_WIDTH", 1), change() if callable(change) else nullcontext():
        (result,), interrupted = driver.solve_all(run, [instance], driver.Call({}, threads=1))
    if interrupted:
        raise KeyboardInterrupt
    if result.status == "optimal":
        return f"proved, {run.work / WORK_PER_SECOND:.3f}"
    return f"{result.outcome.leader_profit:,.0f}, {result.gap:.1%}"


def rows(options: Options) -> Iterator[Row]:
    markets, seconds = list(instances(options)), options.seconds(10, 0.2)
    usual = [measure(market, "default", seconds) for market in markets]
    for variant in VARIANTS:
        cells = {}
        for market, cell in zip(markets, usual, strict=True):
            own = cell if variant == "default" else measure(market, variant, seconds)
            cells[market.name] = "=" if own == cell and variant != "default" else own
        yield {"Variant": variant, **cells}
