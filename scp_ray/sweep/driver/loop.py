"""The driver's loop: graphs become jobs, and their outcomes stored records."""

import time
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from scp_ray.graphs.cache import CachedGraph
from scp_ray.messages import note, warn
from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.folder import StorageError
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.logs import save_log
from scp_ray.results.record import FORMAT_VERSION, Instance, Record, is_finished
from scp_ray.results.store import Store
from scp_ray.run.interrupts import remembering_interrupts
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.certifying import Certification
from scp_ray.sweep.driver.cluster import Cluster
from scp_ray.sweep.driver.jobs import Job, SharedGraph
from scp_ray.sweep.driver.prefetch import Prefetcher
from scp_ray.sweep.driver.saving import Saver
from scp_ray.sweep.driver.search import Search
from scp_ray.sweep.driver.split_search import SplitSearch
from scp_ray.sweep.order import Order
from scp_ray.sweep.pending import Pending, hardest_first
from scp_ray.sweep.progress import Progress
from scp_ray.sweep.requests import record_of
from scp_ray.sweep.status import write_progress

_PAUSE_SECONDS = 0.5
_SHORT_PAUSE_SECONDS = 0.02  # while there is a graph to wait for as well, or a record to store
_SECONDS_BETWEEN_WRITES = 0.1  # records that come in faster share a file
_SECONDS_BETWEEN_REPORTS = 1.0


class Driver:
    def __init__(
        self,
        pending: Pending,
        finder: GraphFinder,
        cluster: Cluster,
        store: Store,
        checkpoints: CheckpointFiles,
        run_number: int,
    ) -> None:
        self._pending, self._cluster, self._store = pending, cluster, store
        self._checkpoints, self._saver = checkpoints, Saver(checkpoints)
        self._run_number = run_number
        keys = list(pending.graphs | pending.uncertified)
        self._graphs = Prefetcher(hardest_first(keys, finder), finder)
        self._progress = Progress(len(pending))
        self._unstored: list[Record] = []
        self._next_write = self._next_report = 0.0
        self._reported: object = None

    def run(self) -> Progress:
        """Run all that is pending, and tell how it went."""
        from scp_solver.runtime.jit import announcing_compilation  # an idle resume needs no numba

        announce = partial(note, "Compiling the graph readers, just this once")
        with (
            closing(self._progress),
            announcing_compilation(announce),
            remembering_interrupts() as raise_if_interrupted,
        ):
            try:
                while not self._graphs.exhausted or self._is_busy:
                    raise_if_interrupted()
                    self._step()
                    if time.monotonic() >= self._next_write:
                        self._write()
                    if time.monotonic() >= self._next_report:
                        self._report()
                self._write()
                self._checkpoints.wait()
            except StorageError:
                raise
            except BaseException:
                self._store.folder.patience = 0
                with suppress(StorageError):  # it must not hide why the sweep ended
                    self._suspend()
                raise
        return self._progress

    @property
    def _is_busy(self) -> bool:
        return self._cluster.dispatcher is not None and self._cluster.dispatcher.busy

    def _step(self) -> None:
        dispatcher, arrival = self._cluster.dispatcher, None
        wants_graph = not self._graphs.exhausted and (dispatcher is None or dispatcher.has_room)
        pause = _SHORT_PAUSE_SECONDS if wants_graph or self._unstored else _PAUSE_SECONDS
        if wants_graph and (arrival := self._graphs.take(0 if self._is_busy else pause)):
            self._submit(*arrival)
        if dispatcher and (following := self._take(dispatcher.collect(0 if arrival else pause))):
            dispatcher.add(following)

    def _submit(self, key: GraphKey, graph: CachedGraph | Outcome) -> None:
        """A larger s most often takes longer, so it is first."""
        orders, optima = self._pending.graphs.pop(key, {}), self._pending.uncertified.pop(key, [])
        if isinstance(graph, Outcome):
            self._unstored += (record_of(*each, graph, self._run_number) for each in orders.items())
            for record, _ in optima:
                self._progress.not_certified(record, graph)
            return
        for text in graph.notes:
            warn(f"{key[1]}: {text}")
        shared = SharedGraph(graph, partial(self._graphs.load_now, key))
        ordered = sorted(orders, key=lambda each: -each.s)
        jobs = [self._job(each, orders[each], shared) for each in ordered]
        self._cluster.start().add([*jobs, *(Certification(*each, shared) for each in optima)])

    def _job(self, instance: Instance, order: Order, shared: SharedGraph) -> Job:
        if not order.has_units:
            return Job(instance, order, shared)
        return (SplitSearch if order.split else Search)(instance, order, shared, self._saver.load)

    def _take(self, ended: Iterable[tuple[Job, Outcome]]) -> list[Job]:
        """Make records of the outcomes. Returns the jobs that follow from them."""
        following: list[Job] = []
        for job, outcome in ended:
            if isinstance(job, Certification):
                self._take_certificate(job, outcome)
                continue
            record = record_of(job.instance, job.order, outcome, self._run_number, job.graph)
            if outcome.log:
                log = save_log(self._store.folder, job.instance, outcome.log)
                record = replace(record, log=log)
            if not is_finished(record):
                self._saver.save_unfinished(job, record)
            if job.order.certify and record.status == "optimal":
                following.append(Certification(record, job.order, job.shared))
            self._unstored.append(record)
        return following

    def _take_certificate(self, job: Certification, outcome: Outcome) -> None:
        self._store.check_held()
        if (outcome := job.store(self._store.folder, outcome)).status == "optimal":
            self._unstored.append(
                replace(job.record, certified=True, format_version=FORMAT_VERSION)
            )
        else:
            self._progress.not_certified(job.record, outcome)

    def _write(self) -> None:
        """A timeout's checkpoint comes before its record, and a finished one's goes after it."""
        records = self._unstored
        for record in records:
            self._checkpoints.wait(record.instance)
        self._store.add(records)
        self._unstored = []
        for record in filter(is_finished, records):
            self._checkpoints.remove(record.instance)
        self._progress.count(records)
        if records:
            self._next_write = time.monotonic() + _SECONDS_BETWEEN_WRITES

    def _report(self) -> None:
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        if dispatcher := self._cluster.dispatcher:
            self._saver.save(dispatcher.jobs())
            now = (dispatcher.slots, *dispatcher.activity())
            if now != self._reported:
                self._store.check_held()
                write_progress(self._store.folder, *now)
                self._reported = now

    def _suspend(self) -> None:
        """Store all that there is: at once, and again when the searches have stopped."""
        self._write()
        if dispatcher := self._cluster.dispatcher:
            self._saver.save(dispatcher.jobs(), early=True)
            ended, stopped = dispatcher.suspend()
            self._saver.save(stopped, early=True)
            self._take(each for each in ended if not isinstance(each[0], Certification))
            self._write()
        self._checkpoints.wait()
