"""Which job gets the next task. Where that runs is for Ray to say.

Tasks queue up in Ray, so that no CPU waits for the driver. But the clock of a split search runs
between its turns too. So while one is under way, a task is submitted only for an idle CPU: first
one for each such search, then one for each new job, and only then further turns.
"""

from collections import deque
from collections.abc import Iterator

from scp_ray.sweep.driver.jobs import Job


class Lineup:
    def __init__(self) -> None:
        self.waiting: deque[Job] = deque()
        self.spreading: dict[Job, None] = {}  # a set, oldest first
        self._tasks = self._cpus = 0  # submitted

    def has_room(self, window: int) -> bool:
        """Whether a further job would soon get a task, if need be in place of further turns."""
        further = sum(max(len(job.tasks) - 1, 0) for job in self.spreading)
        return not self.waiting and self._tasks - further < window

    def put_back(self, job: Job) -> None:
        """It has more to do."""
        if job.is_spreading:
            self.spreading[job] = None
        elif job not in self.spreading:
            self.waiting.appendleft(job)

    def remove(self, job: Job) -> None:
        self.spreading.pop(job, None)

    def count(self, job: Job, tasks: int) -> None:
        """Note that it has so many more tasks in Ray, or fewer."""
        self._tasks += tasks
        self._cpus += tasks * job.request.cpus

    def offers(self, slots: int, window: int) -> Iterator[tuple[Job, int]]:
        """The jobs to submit a task for, one at a time, each with the CPUs that it could have.

        Args:
            slots: How many tasks can run at once.
            window: How many may be submitted.
        """

        def offer(job: Job) -> tuple[Job, int]:
            idle = 0 if self.waiting else slots - self._cpus
            share = -(-idle // max(len(self.spreading), 1))
            return job, len(job.tasks) + max(share, 1)

        for job in [job for job in self.spreading if not job.tasks]:
            if self._cpus < slots:
                yield offer(job)
        while self.waiting and (self._cpus < slots if self.spreading else self._tasks < window):
            if (job := self.waiting.popleft()).is_spreading:
                self.put_back(job)
            if not job.is_spreading or self._cpus < slots:
                yield offer(job)
        served: set[Job] = set()
        while self._cpus < slots and (hungry := [j for j in self.spreading if j not in served]):
            job = min(hungry, key=lambda each: len(each.tasks))
            had = len(job.tasks)
            yield offer(job)
            if len(job.tasks) <= had:
                served.add(job)
        for job in self.spreading:
            if not job.tasks:
                job.wait()
