"""Jobs in, outcomes out, whatever becomes of workers and nodes."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from ray.exceptions import OutOfMemoryError, RayError

from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.results.record import Instance
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.driver.failures import memout, one_line, too_large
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
        self._ended: list[tuple[Job, Outcome]] = []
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
        """A cluster's node may offer Ray all its memory, but gives an instance only a share."""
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

    def activity(self) -> tuple[int, dict[Instance, float]]:
        """How many instances are running, and since when those that are known to have started."""
        jobs = [job for job in self.jobs() if job.tasks]
        starts = {job.instance: job.running_since for job in jobs if job.running_since}
        # Runs that end within a moment are never seen, but then every slot is busy with one.
        return max(len(starts), min(self.slots, len(jobs), self._recently_ended)), starts

    def add(self, jobs: Iterable[Job]) -> None:
        self._lineup.waiting += jobs
        with self._explaining():
            self._launch()

    def collect(self, seconds: float) -> list[tuple[Job, Outcome]]:
        """All jobs that have ended, after waiting up to `seconds` for a task."""
        with self._explaining():
            # This can stall or raise, so it comes before any outcome is received and at risk.
            if time.monotonic() - self._surveyed_at > _SURVEY_SECONDS:
                self._check_cluster()
                self._launch()
            for task in self._flight.ended(0 if self._ended else seconds):
                self._receive(task, self._flight.take(task))
            self._launch()
        ended, self._ended = self._ended, []
        return ended

    def suspend(self) -> tuple[list[tuple[Job, Outcome]], set[Job]]:
        """Have the searches stop where they are. Returns the jobs that have ended, and the rest."""
        jobs = self.jobs()
        for task, news in self._flight.hand_in() if self._connected else ():
            job = task.job
            if task not in job.tasks:
                continue
            if not isinstance(news, Reply):
                job.keep(news)
            elif isinstance(news.answer, Outcome) and news.answer.status != "error":
                job.tasks.remove(task)  # an error may be the signal's doing
                if outcome := job.settle(task, news.answer, news):
                    job.tasks.clear()
                    self._ended.append((job, outcome))
        return self._ended, jobs.difference(job for job, _ in self._ended)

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
                f"cannot use Ray any more ({one_line(error)}); "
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
        if not self._lookout.nodes.can_hold(job.reservation, job.order.cpus):
            self._end(job, too_large(job, self._lookout.nodes, self.default_memory))
            return False
        try:
            if shared.pieces is None:
                shared.pieces = [] if self._embedded else put_pieces(shared.file.path)
        except FileNotFoundError:
            if self._load_again(job):
                self._retry(job, "its cached graph is gone")
            return False
        return True

    def _receive(self, task: Task, reply: Reply | RayError | str | None) -> None:
        """Text is why the task was cancelled, and None that this was no loss."""
        job = task.job
        self._lineup.count(job, -1)
        if isinstance(reply, Reply):
            self._freed.append((job, reply.node))
        if task not in job.tasks:
            return
        job.tasks.remove(task)
        if not isinstance(reply, Reply) or not isinstance(reply.answer, Outcome):
            self._lose(task, reply)
        elif outcome := job.settle(task, reply.answer, reply):
            self._ended_since_survey += 1
            self._end(job, outcome)
        else:
            self._flight.recall(job.outdated())
            self._lineup.put_back(job)

    def _lose(self, task: Task, cause: Reply | RayError | str | None) -> None:
        job = task.job
        if task.started_at:
            self._take_snapshots(task)
        job.take_back(task)
        if isinstance(cause, Reply):  # a damaged cache file is rebuilt once for all who had it
            if task.assignment.graph is not job.shared.file or self._load_again(job):
                self._retry(job, str(cause.answer), task)
        elif isinstance(cause, OutOfMemoryError):
            self._retry(job, "its node ran out of memory", task, out_of_memory=True)
        elif isinstance(cause, RayError):
            self._retry(job, one_line(cause), task)
        elif cause:
            self._retry(job, cause, task)
        else:
            self._lineup.put_back(job)

    def _load_again(self, job: Job) -> bool:
        if isinstance(loaded := job.shared.load_again(), Outcome):
            self._end(job, loaded)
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
            self._end(job, memout(message, job.order.memory_limit or self.default_memory))
        else:
            self._end(job, Outcome("error", message))

    def _end(self, job: Job, outcome: Outcome) -> None:
        self._ended.append((job, outcome))
        self._lineup.remove(job)
        self._abandon(job)

    def _abandon(self, job: Job) -> None:
        tasks, job.tasks = job.tasks, set()
        self._flight.recall(tasks)

    def _take_snapshots(self, *ended: Task) -> None:
        for task, snapshot in self._flight.snapshots(*ended):
            if task in task.job.tasks or task in ended:
                task.job.keep(snapshot)

    def _check_cluster(self) -> None:
        self._surveyed_at = time.monotonic()
        self._recently_ended, self._ended_since_survey = self._ended_since_survey, 0
        self._lookout.survey()
        for task in self._flight.note_starts():
            task.job.running_since = task.job.running_since or time.time() - task.job.seconds
        self._take_snapshots()
        if not self._embedded:
            for task, cause in self._lookout.stranded():
                self._flight.cancel(task)
                self._receive(task, cause)
            self._lookout.await_cpus()
            if self._lineup.spreading and self.slots <= len(self._flight) < self._window:
                self._lookout.show_demand()
