"""The centroid bound's own `DualSimplex` against HiGHS, on the same sequence of linear programs.

The sequence is that of a tree: dives that fix one site after another, with new rows on the way.
Each solver goes on from its last basis, and only its calls to solve are timed, in CPU time. Ours is
no part of the package's interface, so this topic compiles it with `c++`.
"""

import ctypes
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np

from bench.harness import Options, Row, duration, factor

SOURCES = Path(__file__).parents[1] / "cpp"
MOST_ROWS = 200  # about as many as a tree keeps
STEEP = 1024  # the slope of the row that stands for the Leader's limit, as in the solver
SHIM = """
#include "leader/proof/dual_simplex.cpp"
using Lp = unfairloc::leader::DualSimplex;
extern "C" {
Lp* make(int size) { return new Lp(std::vector<double>(size)); }
void add(Lp* lp, double constant, double* slopes, int size) {
    lp->add({constant, {slopes, slopes + size}}, true);
}
void set_range(Lp* lp, int site, double lower, double upper) { lp->set_range(site, lower, upper); }
double solve(Lp* lp) { return lp->solve(-1e9), lp->bound(); }
void drop(Lp* lp) { delete lp; }
}
"""


class Pair:
    """Both solvers on one program: the highest t, under rows t <= constant + slopes . x."""

    def __init__(self, library: ctypes.CDLL, sites: int) -> None:
        library.make.restype, library.solve.restype = ctypes.c_void_p, ctypes.c_double
        self.library, self.own = library, ctypes.c_void_p(library.make(sites))
        self.highs, self.sites = highspy.Highs(), sites
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.addVars(sites + 1, np.zeros(sites + 1), np.ones(sites + 1))
        self.highs.changeColCost(sites, -1)
        self.ours = self.theirs = self.error = self.solves = 0

    def add(self, constant: float, slopes: np.ndarray) -> None:
        self.library.add(self.own, ctypes.c_double(constant), slopes.ctypes, self.sites)
        row = np.append(-slopes, 1)
        self.highs.addRow(-np.inf, constant, len(used := np.flatnonzero(row)), used, row[used])

    def set_range(self, site: int, lower: float, upper: float) -> None:
        self.library.set_range(self.own, site, ctypes.c_double(lower), ctypes.c_double(upper))
        self.highs.changeColBounds(site, lower, upper)

    def solve(self) -> np.ndarray:
        start = time.process_time()
        bound = self.library.solve(self.own)
        middle = time.process_time()
        self.highs.run()
        self.ours, self.theirs = (
            self.ours + middle - start,
            self.theirs + time.process_time() - middle,
        )
        *shares, value = self.highs.getSolution().col_value
        self.error, self.solves = max(self.error, abs(bound - value)), self.solves + 1
        return np.array(shares)


def response_row(ranks: np.ndarray, shares: np.ndarray, openings: int) -> tuple[float, np.ndarray]:
    """The row of the Follower's greedy response to a fractional plan."""
    ahead = ranks[:, None, :] <= ranks[:, :, None]  # customer, the Follower's site, the Leader's
    kept, best = np.minimum(1, ahead @ shares), np.ones(len(ranks))
    opened = []
    for _ in range(openings):
        opened.append(int(np.minimum(kept, best[:, None]).sum(axis=0).argmin()))
        best = np.minimum(best, kept[:, opened[-1]])
    covers = ranks <= ranks[:, opened].min(axis=1, keepdims=True)
    return float((best >= 1).mean()), covers[best < 1].sum(axis=0) / len(ranks)


def dive(pair: Pair, ranks: np.ndarray, openings: int, random: np.random.Generator) -> None:
    fixed: dict[int, int] = {}
    while sum(fixed.values()) < openings and len(fixed) < pair.sites // 2:
        shares = pair.solve()
        if pair.highs.getNumRow() < MOST_ROWS:
            pair.add(*response_row(ranks, shares, openings))
            shares = pair.solve()
        free = [site for site in range(pair.sites) if site not in fixed]
        site = min(free, key=lambda site: abs(shares[site] - 0.5))
        fixed[site] = int(random.random() < 0.4)
        pair.set_range(site, fixed[site], fixed[site])
    for site in fixed:
        pair.set_range(site, 0, 1)


def rows(options: Options) -> Iterator[Row]:
    if not (shutil.which("c++") and SOURCES.exists()):
        yield "Skipped: needs the sources, and a compiler named `c++`."
        return
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "simplex.so"))
        flags = ["-std=c++20", "-O3", "-shared", "-fPIC", f"-I{SOURCES}", "-x", "c++", "-"]
        subprocess.run(["c++", *flags, "-o", path], input=SHIM, text=True, check=True)
        library = ctypes.CDLL(path)
    for sites in options.sites([100], [30]):
        for openings in options.openings or [5, 10]:
            random, pair = np.random.default_rng(1), Pair(library, sites)
            points = random.random((sites, 2))
            ranks = np.linalg.norm(points[:, None] - points, axis=2).argsort().argsort()
            pair.add(1 + STEEP * openings, np.full(sites, -float(STEEP)))
            for _ in range(10 if options.quick else 100):
                dive(pair, ranks, openings, random)
            library.drop(pair.own)
            yield {
                "Sites": sites,
                "p = r": openings,
                "Programs": f"{pair.solves:,}",
                "HiGHS": duration(pair.theirs / pair.solves),
                "DualSimplex": duration(pair.ours / pair.solves),
                "Speed-up": factor(pair.theirs / pair.ours),
                "Largest difference": f"{pair.error:.0e}",
            }
