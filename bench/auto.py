"""`method="auto"` against the fastest method of `evaluate`."""

from collections.abc import Iterator
from functools import partial

import unfairloc as ul
from bench.harness import FAMILIES, Options, Row, duration, factor, in_turns
from bench.inputs import plans

RIVALS = ("enumerate", "branch", "milp")


def cases(options: Options) -> Iterator[tuple[str, ul.Instance, list[int]]]:
    for sites in options.sites([4, 6, 8, 10, 12, 20, 50], [6, 12]):
        for family in options.families or FAMILIES:
            instance = ul.generate(family, sites, 1)
            for kind, plan in plans(instance):
                yield f"{instance.name}, {kind} plan", instance, plan
                for most in (1, 2, 3) if sites >= 12 and kind == "random" else ():
                    limited = instance.replace(follower_limit=most)
                    yield f"{instance.name}, Follower opens {most}", limited, plan


def rows(options: Options) -> Iterator[Row]:
    cap, worst = options.seconds(0.5, 0.05), 0.0
    for label, instance, plan in cases(options):
        calls, cells = {}, {}
        for method in (*RIVALS, "auto"):
            limit = None if method == "auto" else cap
            call = partial(ul.evaluate, instance, plan, method=method, time_limit=limit)
            cells[f"`{method}`"] = f"> {cap:g} s"
            try:
                if call().exact:
                    calls[method] = call
            except ul.InputError:
                cells[f"`{method}`"] = "refuses"
        times = dict(zip(calls, in_turns(list(calls.values()), cap / 5), strict=True))
        cells |= {f"`{method}`": duration(seconds) for method, seconds in times.items()}
        ratio = times["auto"] / min(times.values())
        worst = max(worst, ratio)
        yield {"Case": label, **cells, "`auto` / best": factor(ratio)}
    yield f"At worst `auto` takes {factor(worst)} the time of the best method."
