"""What travels to a worker with a job, and what comes back."""

from __future__ import annotations

import pickle
import threading
import time
from dataclasses import dataclass

from unfairloc import _core
from unfairloc.errors import SolverError
from unfairloc.leader.cluster.jobs import Job, Rest
from unfairloc.leader.crew import Stop
from unfairloc.leader.parts import Key
from unfairloc.market.instance import Instance
from unfairloc.values.version import __version__

_MOST_KEPT, _MOST_MARKETS = 2, 16

live: dict[str, Instance] = {}  # by run, for as long as this process coordinates it
_kept: dict[str, Instance] = {}  # by digest: the last ones that were sent to this process
_markets: dict[tuple[str, Key], _core.Market] = {}  # of the last parts worked on
_unpacking = threading.Lock()


@dataclass(frozen=True)
class Report:
    """What a job found, what it left, and the work and seconds that it took."""

    best: _core.Play | None
    estimate: _core.Play | None
    rest: Rest
    work: tuple[int, int, int]
    seconds: float


@dataclass(frozen=True)
class Parcel:
    """Tells a worker which instance a job is about. It holds the instance only on request."""

    run: str
    digest: str
    release: str
    content: bytes | None = None

    def fetch(self) -> bytes | None:
        """The pickled instance, if it can be had."""
        return self.content

    def watch(self) -> Stop:
        """A function that tells the running task whether its result is no longer wanted."""
        here = self.run in live
        return lambda: here and self.run not in live


def perform(parcel: Parcel, job: Job) -> Report | None:
    """Runs on a worker. ``None`` asks for the job again, with the instance."""
    if parcel.release != __version__:
        raise SolverError(f"a worker has unfairloc {__version__}, but this is {parcel.release}")
    stop = parcel.watch()
    instance = live.get(parcel.run) or _unpack(parcel)
    if instance is None:
        return None
    records, began = _core.Records(), time.monotonic()
    rest = job.run(_market_of(instance, job.key), records, stop)
    seconds = time.monotonic() - began
    return Report(records.best(), records.estimate(), rest, records.work(), seconds)


def _market_of(instance: Instance, key: Key) -> _core.Market:
    name = instance.digest, key
    with _unpacking:
        _markets[name] = market = _markets.pop(name, None) or key.market(instance.market)
        if len(_markets) > _MOST_MARKETS:
            del _markets[next(iter(_markets))]
    return market


def _unpack(parcel: Parcel) -> Instance | None:
    with _unpacking:
        instance = _kept.pop(parcel.digest, None)
        if instance is None and (content := parcel.fetch()):
            instance = pickle.loads(content)
            if instance.digest != parcel.digest:
                raise SolverError("the instance changed on its way to a worker")
        if instance is not None:
            _kept[parcel.digest] = instance
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
        return instance
