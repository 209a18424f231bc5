"""Graphs are downloaded and parsed a little ahead of the solvers, in the background."""

import errno
import threading
import time
from collections import deque
from queue import Empty, SimpleQueue

from scp_ray.benchmarks.store import GraphMissing
from scp_ray.errors import InputError
from scp_ray.graphs.cache import CachedGraph
from scp_ray.kernels import announcing
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.record import Result

_AHEAD = 2  # parsing the largest graphs takes gigabytes each
_WATCHDOG_SECONDS = 6 * 3600.0  # a download gives up on a stall by itself; a hung disk does not
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EFBIG)


class Prefetcher:
    """Yields each graph's cache file, or else the result that all its runs get."""

    def __init__(self, keys: list[GraphKey], finder: GraphFinder) -> None:
        self._finder = finder
        self._unstarted = deque(keys)
        self._deadlines: dict[GraphKey, float] = {}
        self._arrivals = SimpleQueue[tuple[GraphKey, CachedGraph | Result | InputError]]()

    @property
    def exhausted(self) -> bool:
        return not (self._deadlines or self._unstarted)

    def take(self, seconds: float) -> tuple[GraphKey, CachedGraph | Result] | None:
        """The next graph to arrive within `seconds`."""
        self._start_more()
        try:
            key, arrival = self._arrivals.get(timeout=seconds)
        except Empty:
            overdue = [key for key, limit in self._deadlines.items() if time.monotonic() > limit]
            if not overdue:
                return None
            stuck = f"loading took more than {_WATCHDOG_SECONDS / 3600:g} hours"
            key, arrival = overdue[0], Result(status="error", message=stuck)
        if self._deadlines.pop(key, None) is None:  # given up on before
            return None
        self._start_more()
        return key, _unless_fatal(arrival)

    def load_now(self, key: GraphKey) -> CachedGraph | Result:
        return _unless_fatal(self._load(key))

    def _start_more(self) -> None:
        while self._unstarted and len(self._deadlines) < _AHEAD:
            key = self._unstarted.popleft()
            self._deadlines[key] = time.monotonic() + _WATCHDOG_SECONDS
            # Not a pool's thread: Ctrl-C must not wait for a parser.
            threading.Thread(target=self._deliver, args=(key,), daemon=True).start()

    def _deliver(self, key: GraphKey) -> None:
        self._arrivals.put((key, self._load(key)))

    def _load(self, key: GraphKey) -> CachedGraph | Result | InputError:
        try:
            with announcing("the readers"):
                return self._finder.obtain(key)
        except GraphMissing as error:
            return Result(status="missing", message=str(error))
        except InputError as error:
            return Result(status="error", message=str(error))
        except Exception as error:
            if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
                where = "SCP_RAY_CACHE_DIR can name another place"
                return InputError(f"cannot write to the graph cache: {error.strerror}; {where}")
            return Result(status="error", message=f"loading raised {type(error).__name__}: {error}")


def _unless_fatal(arrival: CachedGraph | Result | InputError) -> CachedGraph | Result:
    if isinstance(arrival, InputError):
        raise arrival
    return arrival
