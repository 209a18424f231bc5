"""The tasks that are in Ray's hands.

Ray's own retries are off: it would retry without end a task that its memory monitor kills.
"""

import pickle
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from scp_ray.sweep.driver.jobs import Task
from scp_ray.sweep.worker.mailbox import Mailbox
from scp_ray.sweep.worker.messages import Reply, Snapshot
from scp_ray.sweep.worker.task import Context, run_packed

HAND_IN_SECONDS = 5.0  # for which a sweep that is being stopped waits for its searches
_ABANDONED_SECONDS = 1.5

News = list[tuple[Task, Reply | Snapshot]]


class Flight:
    def __init__(self, environment: dict[str, str]) -> None:
        self.mailbox = Mailbox()
        self._context = Context(self.mailbox, environment)
        self._references: dict[Task, Any] = {}
        self._tasks: dict[Any, Task] = {}
        self._function = cache(_remote_function)

    def __iter__(self) -> Iterator[Task]:
        return iter(list(self._references))

    def __len__(self) -> int:
        return len(self._references)

    def submit(self, task: Task, pieces: list[Any], node: str | None) -> None:
        """`node` has a free CPU, which Ray's scheduler would hear of only a while later."""
        job = task.job
        function = self._function(job.order.cpus, job.reservation, node, job.is_spreading)
        packed = pickle.dumps((task.assignment, task.launch, self._context))
        reference = function.remote(packed, pieces)
        self._references[task], self._tasks[reference] = reference, task

    def ended(self, seconds: float) -> list[Task]:
        """All tasks that have ended, after waiting up to `seconds` for one."""
        references = list(self._tasks)
        if not references or not ray.wait(references, timeout=seconds)[0]:
            return []
        ready, _ = ray.wait(references, num_returns=len(references), timeout=0)
        return [self._tasks[reference] for reference in ready]

    def take(self, task: Task) -> Reply | RayError:
        """The reply of one that has ended, or why there is none."""
        try:
            reply: Reply | bytes = ray.get(self._pop(task))
        except RayError as error:
            return error
        return pickle.loads(reply) if isinstance(reply, bytes) else reply

    def cancel(self, task: Task) -> None:
        """Ray can abort this process if it is told to cancel a task that has only just ended."""
        reference = self._pop(task)
        if not ray.wait([reference], timeout=0, fetch_local=False)[0]:
            ray.cancel(reference, force=True)

    def recall(self, tasks: Iterable[Task]) -> None:
        """Unlike cancelling, this spares their workers, and the work that they have done."""
        if new := [task for task in tasks if not task.is_recalled]:
            for task in new:
                task.is_recalled = True
            self.mailbox.recall(task.launch for task in self if task.is_recalled)

    def snapshots(self, *others: Task) -> list[tuple[Task, Snapshot]]:
        """The new ones, of these tasks and of `others` that have just ended."""
        posted = self.mailbox.take_snapshots()
        return [(task, posted[task.launch]) for task in (*self, *others) if task.launch in posted]

    def note_starts(self) -> list[Task]:
        """The tasks that are first seen to run."""
        started = self.mailbox.started({task.launch for task in self})
        new = [task for task in self if task.launch in started and not task.started_at]
        for task in new:
            task.started_at = time.time()
        return new

    def hand_in(self) -> News:
        """Recall all running searches, and gather what they have got to.

        The signal that stops a sweep may have ended Ray too, whose calls then hang. Hence a thread.
        """
        news: News = []
        if any(task.job.can_stop_early for task in self):
            thread = threading.Thread(target=self._gather, args=(news,), daemon=True)
            thread.start()
            thread.join(HAND_IN_SECONDS + 1)
        return list(news)

    def close(self) -> None:
        """Leave nothing behind on a cluster. A task that is about to end keeps its worker."""
        if abandoned := [self._references[task] for task in self if task not in task.job.tasks]:
            ray.wait(abandoned, num_returns=len(abandoned), timeout=_ABANDONED_SECONDS)
        for task in self:
            self.cancel(task)
        self.mailbox.clear()

    def _gather(self, news: News) -> None:
        deadline = time.monotonic() + HAND_IN_SECONDS
        with suppress(Exception):  # the last checkpoints will do
            self.note_starts()
            running = {task for task in self if task.started_at or task.job.is_spreading}
            awaited = {task for task in running if task.job.can_stop_early}
            for task in set(self) - running:  # or it would start on a CPU that gets free
                self.cancel(task)
            self.recall(awaited)
            news += self.snapshots()
            while awaited and (left := deadline - time.monotonic()) > 0:
                for task in self.ended(left):
                    awaited.discard(task)
                    if isinstance(reply := self.take(task), Reply):
                        news.append((task, reply))

    def _pop(self, task: Task) -> Any:
        del self._tasks[reference := self._references.pop(task)]
        return reference


_run_packed = ray.remote(max_retries=0)(run_packed)


def _remote_function(cpus: int, memory: int, node: str | None, is_turn: bool) -> Any:
    near = node and NodeAffinitySchedulingStrategy(node, soft=True, _spill_on_unavailable=True)
    return _run_packed.options(
        num_cpus=cpus, memory=memory, scheduling_strategy=near, enable_task_events=not is_turn
    )
