"""Ray's part, played in the test's own process: a sweep then takes no seconds to start.

Tasks run one at a time, in a seeded order, through the worker's and the helper's own code. Run as
a script, this is the `scp-ray` command on such a Ray.
"""

import pickle
import random
import warnings
from contextlib import contextmanager
from multiprocessing import Pipe
from types import SimpleNamespace

import pytest
from ray.exceptions import RayError, WorkerCrashedError

from scp_ray.run.isolation import Snapshot
from scp_ray.sweep.driver import cluster, dispatcher, flight, lookout
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.driver.lookout import Capacity
from scp_ray.sweep.worker import task
from scp_ray.sweep.worker.helper import Helper

GIB = 2**30
FORKS = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")


class WorkerKilled(BaseException):
    """From `on_snapshot`, this ends the task as a lost worker would."""


class StandIn:
    def __init__(self, patch, embedded=False):
        self.cpus = 1
        self.answer = lambda run: run()  # of a task: also a RayError, or None for "not yet"
        self.on_snapshot = lambda: None
        self.assignments, self.cancelled, self.most_submitted = [], 0, 0
        self._submitted, self._replies, self._posts = {}, {}, {}
        self._rng = random.Random(1)
        self._worker, self._helper, self._silent = task.Worker({}), None, Pipe()
        mailbox = SimpleNamespace(address="", take=self._take, release=list, close=tuple)
        patch.setattr(self._worker, "ask_helper", self._help)
        patch.setattr(flight, "Mailbox", lambda: mailbox)
        patch.setattr(cluster, "connect", lambda *_: self._connected(Session(embedded)))
        patch.setattr(cluster, "pack_kernels", lambda *_, **__: b"")
        patch.setattr(dispatcher, "put_pieces", lambda _: [])
        patch.setattr(dispatcher, "_SURVEY_SECONDS", -1)
        patch.setattr(flight, "ray", self)
        patch.setattr(flight, "_remote_function", lambda *_: self)
        patch.setattr(lookout, "survey", lambda: Capacity(self.cpus, 10 * GIB, frozenset()))
        patch.setattr(lookout.Lookout, "show_demand", lambda _: None)
        patch.setattr(task, "own_node", lambda: "node")

    def close(self):
        for end in self._silent:
            end.close()

    def remote(self, packed, pieces, kernels):
        assignment, launch, *_ = pickle.loads(packed)
        self.assignments.append(assignment)
        self._submitted[reference := object()] = assignment, pieces, launch
        self.most_submitted = max(self.most_submitted, len(self._submitted))
        self._posts[launch, "start"] = "node"
        return reference

    def wait(self, references, num_returns=1, timeout=None, fetch_local=True):
        if fetch_local and self._submitted and not self._replies.keys() & set(references):
            self._run(self._rng.choice(list(self._submitted)[: self.cpus]))
        return [each for each in references if each in self._replies], []

    def put(self, value):
        return value

    def get(self, reference):
        if isinstance(reply := self._replies.pop(reference), RayError):
            raise reply
        return reply

    def cancel(self, reference, force):
        assert reference not in self._replies, "Ray can abort the driver for this"
        self.cancelled += 1
        del self._submitted[reference]

    @contextmanager
    def _connected(self, session):
        try:
            yield session
        finally:  # a child that was forked from here holds the results folder's lock
            self._submitted.clear(), self._replies.clear(), self._posts.clear()
            if self._helper:
                self._helper.isolation.let_go(of_all=True)
            self._helper = None

    def _take(self, _):
        posts, self._posts = self._posts, {}
        return [(*key, content) for key, content in posts.items()]

    def _run(self, reference):
        try:
            reply = self.answer(lambda: self._worker.run(*self._submitted[reference]))
        except WorkerKilled:
            reply = WorkerCrashedError()
        if reply is not None:
            self._replies[reference] = reply
            del self._submitted[reference]

    def _help(self, assignment, launch):
        def send(message):
            if isinstance(message, Snapshot):
                self._posts[launch, "snapshot"] = message
                self.on_snapshot()

        self._helper = self._helper or Helper(self._silent[0])
        self._silent[0].send = send
        return self._helper.answer(assignment)


if __name__ == "__main__":
    from scp_ray.cli.app import main

    warnings.filterwarnings("ignore", ".*multi-threaded.*fork")
    StandIn(pytest.MonkeyPatch(), embedded=True)
    main()
