"""The driver's loop: graphs become jobs, and their records are stored."""

import math
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from scp_ray.graphs.cache import CachedGraph
from scp_ray.messages import warn
from scp_ray.results.budget import Budget, save_budget
from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.folder import StorageError
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.logs import save_log
from scp_ray.results.record import Record, Result, Run, is_starved
from scp_ray.results.store import Store
from scp_ray.run.checkpoint import UnusableCheckpoint, decode
from scp_ray.run.interrupts import remembering_interrupts
from scp_ray.run.request import Request
from scp_ray.sweep.driver.agenda import Agenda, Prospect
from scp_ray.sweep.driver.certifying import Certification, for_certificate
from scp_ray.sweep.driver.cluster import Cluster
from scp_ray.sweep.driver.jobs import Job, SharedGraph
from scp_ray.sweep.driver.prefetch import Prefetcher
from scp_ray.sweep.driver.searches import SearchJob, SplitJob
from scp_ray.sweep.pending import Pending, hardest_first
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.status import write_progress
from scp_ray.sweep.tally import Tally

_PAUSE_SECONDS = 0.5
_SHORT_PAUSE_SECONDS = 0.02  # while there is a graph to wait for as well, or a record to store
_SECONDS_BETWEEN_WRITES = 0.1  # records that come in faster share a file
_SECONDS_BETWEEN_REPORTS = 1.0


class Driver:
    """A `budget` is for the due runs, or if there are none for the certificates."""

    def __init__(
        self,
        pending: Pending,
        finder: GraphFinder,
        cluster: Cluster,
        store: Store,
        checkpoints: CheckpointFiles,
        run_number: int,
        tally: Tally,
        budget: Budget | None,
    ) -> None:
        self._pending, self._cluster, self._store = pending, cluster, store
        self._checkpoints, self._run_number, self._tally = checkpoints, run_number, tally
        self._finder, self._attempts = finder, Counter[Run]()
        keys = hardest_first(list(pending.graphs | pending.uncertified), finder)
        self._has_searches = bool(pending.graphs)
        self.agenda: Agenda | None = None
        if budget or not pending.graphs:
            prospects = self._prospects(keys[::-1], budget)
            self.agenda = Agenda(budget or Budget(math.inf), prospects, self._job_of)
            keys = list(dict.fromkeys([*self.agenda.graphs(), *keys]))
        self._graphs = Prefetcher(keys, finder)
        self._unstored: list[Record] = []
        self._next_write = self._next_report = 0.0
        self._reported: object = None

    def run(self) -> None:
        """Run all that is pending."""
        total, agenda = len(self._pending) + self._pending.certificates, self.agenda
        with (
            self._tally.showing(total, agenda.budget if agenda else None),
            remembering_interrupts() as raise_if_interrupted,
        ):
            try:
                while self._needs_graphs or self._is_busy or (agenda and not agenda.is_spent):
                    raise_if_interrupted()
                    self._step()
                    if time.monotonic() >= self._next_write:
                        self._write()
                    if time.monotonic() >= self._next_report:
                        self._report()
                self._write()
                self._report()
                self._checkpoints.wait()
            except StorageError:
                raise
            except BaseException:
                self._store.folder.patience = 0
                with suppress(StorageError):  # it must not hide why the sweep ended
                    self._suspend()
                raise

    @property
    def _is_busy(self) -> bool:
        return self._cluster.dispatcher is not None and self._cluster.dispatcher.busy

    @property
    def _needs_graphs(self) -> bool:
        """An agenda asks for its own, and the optima beside its searches need theirs."""
        if not self.agenda:
            return not self._graphs.exhausted
        return self.agenda.wants_graph or bool(self._has_searches and self._pending.uncertified)

    def _step(self) -> None:
        dispatcher, arrival = self._cluster.dispatcher, None
        wants_graph = self._needs_graphs and (dispatcher is None or dispatcher.has_room)
        pause = _SHORT_PAUSE_SECONDS if wants_graph or self._unstored else _PAUSE_SECONDS
        if wants_graph and (arrival := self._graphs.take(0 if self._is_busy else pause)):
            self._submit(*arrival)
        if dispatcher and (following := self._take(dispatcher.collect(0 if arrival else pause))):
            dispatcher.add(following)
        slots = max(dispatcher.slots if dispatcher else 0, 1)
        if self.agenda and (jobs := self.agenda.next_jobs(slots)):
            self._cluster.submit(jobs)

    def _submit(self, key: GraphKey, graph: CachedGraph | Result) -> None:
        """A larger s most often takes longer, so it is first."""
        due, optima = self._pending.graphs.pop(key, {}), self._pending.uncertified.pop(key, [])
        if isinstance(graph, Result):
            for run, request in due.items():
                self._unstored.append(self._stamped(record_of(run, request, graph), request))
            for record, _ in optima:
                self._tally.not_certified(record, graph)
            if self.agenda:
                self.agenda.arrive(key, None)
            return
        for text in graph.notes:
            warn(f"{key.name}: {text}")
        shared = SharedGraph(graph, partial(self._graphs.load_now, key))
        if self.agenda:
            self.agenda.arrive(key, shared)
            due, optima = {}, optima if self._has_searches else []
        jobs = [self._job(run, due[run], shared) for run in sorted(due, key=lambda run: -run.s)]
        jobs += (Certification(each[0], for_certificate(*each), shared) for each in optima)
        if jobs:
            self._cluster.submit(jobs)

    def _prospects(self, keys: list[GraphKey], budget: Budget | None) -> list[Prospect]:
        prospects = []
        for key in keys:
            for run, request in self._pending.graphs.get(key, {}).items():
                own = Prospect(key, run, request, None, self._pending.had.get(run, 0))
                prospects.append(own)
                if request.is_continuable and (data := self._checkpoints.read(run)):
                    with suppress(UnusableCheckpoint):  # its job will set it aside
                        own.note(decode(data))
            for record, request in () if self._has_searches else self._pending.uncertified[key]:
                endless = replace(request, seconds=math.inf)
                limited = endless if budget else for_certificate(record, request)
                prospects.append(Prospect(key, record.run, limited, record))
        return prospects

    def _job_of(self, prospect: Prospect, request: Request, shared: SharedGraph) -> Job:
        if prospect.optimum:
            return Certification(prospect.optimum, request, shared)
        return self._job(prospect.run, request, shared)

    def _job(self, run: Run, request: Request, shared: SharedGraph) -> Job:
        if not request.is_continuable:
            return Job(run, request, shared)
        return (SplitJob if request.split else SearchJob)(run, request, shared, self._checkpoints)

    def _take(self, ended: Iterable[tuple[Job, Record]]) -> list[Job]:
        """Returns the jobs that follow from these."""
        following: list[Job] = []
        for job, record in ended:
            if isinstance(job, Certification):
                self._take_certificate(job, record, is_last=not self._settle(job, record))
                continue
            printed = job.reply and job.reply.log
            log = save_log(self._store.folder, job.run, printed) if printed else None
            self._unstored.append(record := self._stamped(record, job.request, log))
            if not record.is_finished:
                job.save_unfinished(record)
            self._settle(job, record)
            if job.request.certify and record.status == "optimal":
                request = replace(job.request, seconds=job.request.budget or job.request.seconds)
                limited = for_certificate(record, request)
                following.append(Certification(record, limited, job.shared))
                self._tally.expect_one_more()
        return following

    def _settle(self, job: Job, record: Record) -> bool:
        """Whether the agenda may give it more time."""
        return bool(self.agenda and self.agenda.settle(job, record))

    def _stamped(self, record: Record, request: Request, log: str | None = None) -> Record:
        if is_starved(record):
            starved = (
                f"it got only {record.cpu_seconds:.2f} s of CPU time, so `resume` runs it again"
            )
            record = replace(record, message=f"{record.message}; {starved}")
        key = GraphKey.of(record.benchmark, record.graph, request.reading)
        number = self._run_number + self._attempts[record.run]  # under a budget there are several
        self._attempts[record.run] += 1
        parameters, reading = self._finder.entry(key).parameters, key.reading.as_flags()
        return replace(
            record, run_number=number, reading=reading, graph_parameters=parameters, log=log
        )

    def _take_certificate(self, job: Certification, ending: Result, is_last: bool) -> None:
        self._store.check_held()
        if (ending := job.store(self._store.folder, ending)).status == "optimal":
            certified = replace(job.record, certified=True, certify_seconds=ending.cpu_seconds)
            self._unstored.append(certified)
        elif is_last:
            self._tally.not_certified(job.record, ending)

    def _write(self) -> None:
        """A timeout's checkpoint comes before its record, and a finished one's goes after it."""
        records = self._unstored
        for record in records:
            self._checkpoints.wait(record.run)
        self._store.add(records)
        self._unstored = []
        for record in records:
            if record.is_finished:
                self._checkpoints.remove(record.run)
        self._tally.count(records)
        if records:
            self._next_write = time.monotonic() + _SECONDS_BETWEEN_WRITES

    def _report(self) -> None:
        self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        self._checkpoints.check()
        self._account()
        if dispatcher := self._cluster.dispatcher:
            for job in dispatcher.jobs():
                job.save(by=time.monotonic())
            now = (dispatcher.slots, *dispatcher.activity())
            if now != self._reported:
                self._store.check_held()
                write_progress(self._store.folder, *now)
                self._reported = now

    def _account(self) -> None:
        if self.agenda and self.agenda.account() and self._has_searches:
            self._store.check_held()
            save_budget(self._store.folder, self.agenda.budget)

    def _suspend(self) -> None:
        """Store all that there is, and then each search as it stops: a kill may follow soon."""
        self._write()
        if dispatcher := self._cluster.dispatcher:
            stopped = dispatcher.jobs()
            for ended in dispatcher.suspend():
                stopped.difference_update(job for job, _ in ended)
                for job in stopped:
                    job.save(by=math.inf)
                self._take(each for each in ended if not isinstance(each[0], Certification))
                self._write()
        self._account()
        self._checkpoints.wait()
