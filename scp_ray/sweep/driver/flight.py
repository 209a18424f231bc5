"""The tasks that are in Ray's hands.

Ray's own retries are off: it would retry without end a task that its memory monitor kills.
"""

import pickle
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from queue import Empty, SimpleQueue
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.messages import note
from scp_ray.run.isolation import Snapshot
from scp_ray.sweep.driver.jobs import Task
from scp_ray.sweep.worker.mailbox import Mailbox
from scp_ray.sweep.worker.messages import Reply
from scp_ray.sweep.worker.task import run_task

HAND_IN_SECONDS = 5.0  # for which a sweep that is being stopped waits for its searches
_ABANDONED_SECONDS = 1.5
_POST_SECONDS = 0.1

News = list[tuple[Task, Reply | Snapshot]]


class Flight:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._mailbox = Mailbox()
        self._context = self._mailbox.address, tuple(environment.items())
        self._references: dict[Task, Any] = {}
        self._tasks: dict[Any, Task] = {}
        self._function = cache(_remote_function)
        self._kernels: list[Any] = []
        self.tell_once = cache(note)

    def __iter__(self) -> Iterator[Task]:
        return iter(list(self._references))

    def __len__(self) -> int:
        return len(self._references)

    def offer_kernels(self, bundle: bytes) -> None:
        self._kernels = [ray.put(bundle)]

    def submit(self, task: Task, pieces: list[Any], node: str | None) -> None:
        """`node` has a free CPU, which Ray's scheduler would hear of only a while later."""
        job = task.job
        function = self._function(job.request.cpus, job.reservation, node, job.is_spreading)
        packed = pickle.dumps((task.assignment, task.launch, *self._context))
        reference = function.remote(packed, pieces, self._kernels)
        self._references[task], self._tasks[reference] = reference, task

    def ended(self, seconds: float) -> list[Task]:
        """All tasks that have ended, after waiting up to `seconds` for one."""
        references = list(self._tasks)
        if not references or not ray.wait(references, timeout=seconds)[0]:
            return []
        ready, _ = ray.wait(references, num_returns=len(references), timeout=0)
        return [self._tasks[reference] for reference in ready]

    def take(self, task: Task) -> Reply | DamagedCache | RayError:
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
        new = [task for task in tasks if not task.is_recalled]
        for task in new:
            task.is_recalled = True
        self._mailbox.release(task.launch for task in new)

    def read_posts(
        self, *lost: Task, seconds: float = _POST_SECONDS
    ) -> list[tuple[Task, Snapshot]]:
        """Note which tasks run, and show their notes. Returns snapshots, also of `lost` ones."""
        tasks, snapshots, gone = {task.launch: task for task in (*self, *lost)}, [], []
        for launch, kind, content in self._mailbox.take(seconds):
            if kind == "note":
                self.tell_once(content)
            elif (task := tasks.get(launch)) and kind == "snapshot":
                snapshots.append((task, content))
            elif task and task not in lost:
                task.node, task.started_at = content, task.started_at or time.time()
            elif kind == "start":
                gone.append(launch)
        self._mailbox.release(gone)
        return snapshots

    def hand_in(self) -> Iterator[News]:
        """Recall all running searches, and yield what they have got to, as it arrives.

        The signal that stops a sweep may have ended Ray too, whose calls then hang. Hence a thread.
        """
        if any(task.job.can_stop_early for task in self):
            deadline, arrivals = time.monotonic() + HAND_IN_SECONDS, SimpleQueue[News | None]()
            threading.Thread(target=self._gather, args=(arrivals, deadline), daemon=True).start()
            with suppress(Empty):
                yield from iter(
                    lambda: arrivals.get(timeout=max(deadline - time.monotonic(), 0)), None
                )

    def close(self) -> None:
        """Leave nothing behind on a cluster. A task that is about to end keeps its worker."""
        if abandoned := [self._references[task] for task in self if task not in task.job.tasks]:
            ray.wait(abandoned, num_returns=len(abandoned), timeout=_ABANDONED_SECONDS)
        for task in self:
            self.cancel(task)
        self._mailbox.close()

    def _gather(self, arrivals: SimpleQueue[News | None], deadline: float) -> None:
        with suppress(Exception):  # the last checkpoints will do
            # The first reading may be an old one.
            arrivals.put([*self.read_posts(), *self.read_posts(seconds=1.0)])
            running = {task for task in self if task.started_at or task.job.is_spreading}
            awaited = {task for task in running if task.job.can_stop_early}
            for task in set(self) - running:  # or it would start on a CPU that gets free
                self.cancel(task)
            self.recall(awaited)
            while awaited and (left := deadline - time.monotonic()) > 0:
                replies = [(task, self.take(task)) for task in self.ended(left)]
                awaited.difference_update(task for task, _ in replies)
                arrivals.put([(task, each) for task, each in replies if isinstance(each, Reply)])
        arrivals.put(None)

    def _pop(self, task: Task) -> Any:
        if task.started_at and not task.is_recalled:
            self._mailbox.release([task.launch])
        del self._tasks[reference := self._references.pop(task)]
        return reference


_run_task = ray.remote(max_retries=0)(run_task)


def _remote_function(cpus: int, memory: int, node: str | None, is_turn: bool) -> Any:
    near = node and NodeAffinitySchedulingStrategy(node, soft=True, _spill_on_unavailable=True)
    return _run_task.options(
        num_cpus=cpus, memory=memory, scheduling_strategy=near, enable_task_events=not is_turn
    )
