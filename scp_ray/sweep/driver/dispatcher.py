"""Jobs in, records out, whatever becomes of workers and nodes."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from ray.exceptions import OutOfMemoryError, RayError, RayTaskError

from scp_ray.errors import InputError
from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.messages import warn
from scp_ray.quantities import format_bytes
from scp_ray.results.record import Record, Result, Run
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.driver.flight import Flight
from scp_ray.sweep.driver.jobs import Job, Task
from scp_ray.sweep.driver.lineup import Lineup
from scp_ray.sweep.driver.lookout import SPARE_TASKS, Lookout
from scp_ray.sweep.machine import MEMORY_SHARE
from scp_ray.sweep.worker.messages import Reply
from scp_ray.sweep.worker.task import put_pieces

ATTEMPTS = 3
_SURVEY_SECONDS = 1.0


class Dispatcher:
    def __init__(self, session: Session, jobs: int | None, node_wait: float) -> None:
        self._embedded = session.embedded
        self._most_tasks = None if session.embedded else jobs  # an embedded Ray has that many CPUs
        self._flight, self._lineup = Flight(session.environment), Lineup()
        self._lookout = Lookout(self._flight, node_wait)
        self._launches = 0
        self._ended: list[tuple[Job, Record]] = []
        self._freed: list[tuple[Job, str]] = []  # the nodes of the tasks that have just ended
        self._connected = True
        self._recently_ended = self._ended_since_survey = 0
        self._surveyed_at = time.monotonic()

    @property
    def busy(self) -> bool:
        return bool(self._lineup.waiting or self._lineup.spreading or self._ended) or any(
            task in task.job.tasks for task in self._flight
        )

    @property
    def has_room(self) -> bool:
        return self._lineup.has_room(self._window)

    @property
    def default_memory(self) -> int:
        """A cluster's node may offer Ray all its memory, but gives a run only a share."""
        return int(self._lookout.nodes.largest_memory * (1 if self._embedded else MEMORY_SHARE))

    @property
    def _window(self) -> int:
        return self._most_tasks or 2 * self._lookout.nodes.cpus + SPARE_TASKS

    @property
    def slots(self) -> int:
        """How many tasks can run at a time."""
        return min(self._window, self._lookout.nodes.cpus)

    def jobs(self) -> set[Job]:
        """All that have not ended."""
        running = (task.job for task in self._flight if task in task.job.tasks)
        return {*running, *self._lineup.spreading, *self._lineup.waiting}

    def activity(self) -> tuple[int, dict[Run, float]]:
        """How many runs are under way, and since when those that are known to have started."""
        jobs = [job for job in self.jobs() if job.tasks]
        starts = {job.run: job.running_since for job in jobs if job.running_since}
        # Runs that end within a moment are never seen, but then every slot is busy with one.
        return max(len(starts), min(self.slots, len(jobs), self._recently_ended)), starts

    def offer_kernels(self, bundle: bytes) -> None:
        with self._explaining():
            self._flight.offer_kernels(bundle)

    def add(self, jobs: Iterable[Job]) -> None:
        self._lineup.waiting += jobs
        with self._explaining():
            self._launch()

    def collect(self, seconds: float) -> list[tuple[Job, Record]]:
        """All jobs that have ended, after waiting up to `seconds` for a task."""
        with self._explaining():
            # This can stall or raise, so it comes before any record is received and at risk.
            if time.monotonic() - self._surveyed_at > _SURVEY_SECONDS:
                self._check_cluster()
                self._launch()
            for task in self._flight.ended(0 if self._ended else seconds):
                self._receive(task, self._flight.take(task))
            self._launch()
        ended, self._ended = self._ended, []
        return ended

    def suspend(self) -> Iterator[list[tuple[Job, Record]]]:
        """Have the searches stop where they are. After each news, yields the jobs that ended."""
        yield self._ended
        for news in self._flight.hand_in() if self._connected else ():
            ended = []
            for task, each in news:
                if task not in (job := task.job).tasks:
                    continue
                if not isinstance(each, Reply):
                    job.keep(each)
                elif each.record.status != "error":  # an error may be the signal's doing
                    job.tasks.remove(task)
                    if record := self._settle(task, each):
                        job.tasks.clear()
                        ended.append((job, record))
            yield ended

    def close(self) -> None:
        if self._connected and not self._embedded:
            with suppress(RayError):  # it must not hide why the sweep ended
                self._flight.close()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except RayError as error:
            self._connected = False
            raise InputError(
                f"cannot use Ray any more ({_one_line(error)}); "
                "the records so far are kept, and `scp-ray resume` goes on from them"
            ) from error

    def _launch(self) -> None:
        for job, workers in self._lineup.offers(max(self.slots, 1), self._window):
            if self._prepare(job) and (assignment := job.assign(workers)):
                self._launches += 1
                job.tasks.add(task := Task(job, assignment, self._launches))
                self._lineup.count(job, 1)
                node = self._freed_node(job) if self._lineup.spreading else None
                self._flight.submit(task, job.shared.pieces or [], node)
        self._freed.clear()

    def _freed_node(self, job: Job) -> str | None:
        """For choice one of its own, where a child still holds its graph."""
        if self._embedded or not self._freed:
            return None
        own = (place for place, (other, _) in enumerate(self._freed) if other is job)
        return self._freed.pop(next(own, -1))[1]

    def _prepare(self, job: Job) -> bool:
        """Whether a task of it can be submitted."""
        shared = job.shared
        if job.graph.sha256 != shared.file.sha256:  # its file was edited, and then parsed again
            self._abandon(job)
            job.begin()
        if not self._lookout.nodes.can_hold(job.reservation, job.request.cpus):
            self._end(job, self._too_large(job))
            return False
        try:
            if shared.pieces is None:
                shared.pieces = [] if self._embedded else put_pieces(shared.file.path)
        except FileNotFoundError:
            if self._load_again(job):
                self._retry(job, "its cached graph is gone")
            return False
        return True

    def _too_large(self, job: Job) -> Record:
        nodes = self._lookout.nodes
        if job.request.cpus > nodes.most_cpus:
            needs = f"it needs {job.request.cpus} CPUs, and the largest offers {nodes.most_cpus}"
            return job.failed(Result(status="error", message=f"fits no node: {needs}"))
        reason = (
            f"fits no node: it needs about {format_bytes(job.reservation)}, and the largest "
            f"offers {format_bytes(nodes.largest_memory)}; "
            "--rerun with a --memory-limit below that lets it try"
        )
        memout = Result(status="memout", message=reason)
        return job.failed(memout, memory_limit_bytes=self.default_memory)

    def _receive(self, task: Task, reply: Reply | DamagedCache | RayError | str | None) -> None:
        """Text is why the task was cancelled, and None that this was no loss."""
        job = task.job
        self._lineup.count(job, -1)
        if isinstance(reply, Reply):
            self._freed.append((job, reply.node))
        if task not in job.tasks:
            return
        job.tasks.remove(task)
        if not isinstance(reply, Reply):
            self._lose(task, reply)
        elif record := self._settle(task, reply):
            self._ended_since_survey += 1
            self._end(job, record)
        else:
            self._flight.recall(job.outdated())
            self._lineup.put_back(job)

    def _settle(self, task: Task, reply: Reply) -> Record | None:
        """A node that has just joined or died is not in the survey, but had one CPU at least."""
        by_node = self._lookout.nodes.cpus_by_node
        cpus = by_node.get(reply.node, 1) if by_node else reply.node_cpus
        return task.job.settle(task, reply._replace(node_cpus=cpus))

    def _lose(self, task: Task, cause: DamagedCache | RayError | str | None) -> None:
        job = task.job
        if job.can_stop_early:
            self._read_posts(task)
        job.take_back(task)
        if isinstance(cause, DamagedCache):  # the file is rebuilt once for all who had it
            if task.assignment.graph is not job.shared.file or self._load_again(job):
                self._retry(job, str(cause), task)
        elif isinstance(cause, OutOfMemoryError):
            self._retry(job, "its node ran out of memory", task, out_of_memory=True)
        elif cause:
            self._retry(job, cause if isinstance(cause, str) else _one_line(cause), task)
        else:
            self._lineup.put_back(job)

    def _load_again(self, job: Job) -> bool:
        if isinstance(loaded := job.shared.load_again(), Result):
            self._end(job, job.failed(loaded))
            return False
        job.shared.file, job.shared.pieces = loaded, None
        return True

    def _retry(
        self, job: Job, cause: str, task: Task | None = None, *, out_of_memory: bool = False
    ) -> None:
        if is_new := task is None or task.launch > job.last_loss:
            job.losses, job.last_loss = job.losses + 1, self._launches
        message = f"lost {ATTEMPTS} times; the last time: {cause}"
        if job.losses < ATTEMPTS:
            if is_new:
                warn(f"running {'a part of ' * job.is_spreading}{job} again ({cause})")
            self._lineup.put_back(job)
        elif out_of_memory:
            limit = job.request.memory_limit or self.default_memory
            memout = Result(status="memout", message=message)
            self._end(job, job.failed(memout, memory_limit_bytes=limit))
        else:
            self._end(job, job.failed(Result(status="error", message=message)))

    def _end(self, job: Job, record: Record) -> None:
        self._ended.append((job, record))
        self._lineup.remove(job)
        self._abandon(job)

    def _abandon(self, job: Job) -> None:
        tasks, job.tasks = job.tasks, set()
        self._flight.recall(tasks)

    def _read_posts(self, *lost: Task) -> None:
        for task, snapshot in self._flight.read_posts(*lost):
            if task in task.job.tasks or task in lost:
                task.job.keep(snapshot)

    def _check_cluster(self) -> None:
        self._surveyed_at = time.monotonic()
        self._recently_ended, self._ended_since_survey = self._ended_since_survey, 0
        self._lookout.survey()
        self._read_posts()
        for job in {task.job for task in self._flight if task.started_at}:
            job.running_since = job.running_since or time.time() - job.seconds
        if not self._embedded:
            for task, cause in self._lookout.stranded():
                self._flight.cancel(task)
                self._receive(task, cause)
            self._lookout.await_cpus()
            if self._lineup.spreading and self.slots <= len(self._flight) < self._window:
                self._lookout.show_demand()


def _one_line(error: RayError) -> str:
    cause = error.cause if isinstance(error, RayTaskError) else error
    return f"{type(cause).__name__}: {' '.join(str(cause).split())[:300]}"
