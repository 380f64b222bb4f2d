"""Prints a Markdown table for each topic, a row at a time. Run it on an idle machine."""

import argparse
import importlib
import pkgutil
import platform
import time
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import unfairloc as ul
from bench.harness import CORES, FAMILIES, Options, Row, duration

# Every other module of this folder is a topic: a docstring, and `rows(options)`.
SHARED = ("__main__", "harness", "inputs")
TOPICS = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name not in SHARED
]


def show(table: Iterable[Row]) -> None:
    """A row with other columns than the last starts a new table; a string is a paragraph."""
    columns = None
    for row in table:
        if isinstance(row, str):
            columns = None
            print(f"\n{row}", flush=True)
            continue
        if list(row) != columns:
            columns = list(row)
            print(f"\n| {' | '.join(columns)} |\n|---{'|---:' * (len(columns) - 1)}|")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"unfairloc {ul.__version__}, Python {platform.python_version()}, "
        f"NumPy {version('numpy')}, highspy {version('highspy')}; {platform.system()}, "
        f"{CORES} cores of {next(models, platform.machine())}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    add = parser.add_argument
    add("topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(TOPICS)}; all by default")
    add("--quick", action="store_true", help="small cases and short limits")
    add("--data", type=Path, metavar="DIR", help="the folder that holds uflp/ and centroid/")
    add("--markets", type=Path, nargs="+", metavar="DIR", help="folders of scenarios")
    add("--per-site", type=float, metavar="SECONDS", help="in `markets` and `local`; 0.1 if unset")
    add("--limit", type=float, metavar="SECONDS", help="for each timed run or slow baseline")
    add("--sizes", type=int, nargs="+", metavar="SITES", help="of the generated instances")
    add("--families", nargs="+", choices=(*FAMILIES, "towns"), help="of the generated instances")
    add("--seeds", type=int, nargs="+", help="of the instances; in `seeds`, of the search")
    add("--openings", type=int, nargs="+", metavar="P", help="p = r in `centroid_proofs`")
    arguments = vars(parser.parse_args())
    topics = arguments.pop("topics") or TOPICS
    if unknown := [topic for topic in topics if topic not in TOPICS]:
        parser.error(f"unknown topic {unknown[0]!r}; choose from {', '.join(TOPICS)}")
    options = Options(**{key: value for key, value in arguments.items() if value is not None})
    print(machine())
    for topic in topics:
        module, start = importlib.import_module(f"bench.{topic}"), time.perf_counter()
        print(f"\n## {topic}\n\n{module.__doc__.strip()}")
        show(module.rows(options))
        print(f"\n`{topic}` took {duration(time.perf_counter() - start)}.", flush=True)


if __name__ == "__main__":
    main()
