"""Ray's part, played in the test's own process: a sweep then takes no seconds to start.

Tasks run one at a time, in a seeded order, through the worker's and the helper's own code. Run as
a script, this is the `scp-ray` command on such a Ray.
"""

import os
import pickle
import random
import warnings
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from ray.exceptions import RayError, WorkerCrashedError
from scp_ray.sweep.driver.nodes import Nodes

from scp_ray.run import in_child
from scp_ray.sweep.driver import cluster, dispatcher, flight, lookout
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.worker import helper, mailbox, task
from scp_ray.sweep.worker.messages import Reply, Snapshot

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
        self._silent = os.pipe()
        store = SimpleNamespace(
            _internal_kv_put=lambda key, value, **_: self._posts.update({key: value}),
            _internal_kv_get=lambda key, **_: self._posts.get(key),
            _internal_kv_del=lambda key, **_: self._posts.pop(key, None),
            _internal_kv_list=lambda start, **_: [
                key.encode() for key in self._posts if key.startswith(start)
            ],
        )
        process = SimpleNamespace(poll=lambda: None)
        patch.setattr(task, "_helper", SimpleNamespace(run=self._help, process=process))
        patch.setattr(cluster, "connect", lambda *_: self._connected(Session(embedded)))
        patch.setattr(dispatcher, "put_pieces", lambda _: [])
        patch.setattr(dispatcher, "_SURVEY_SECONDS", -1)
        patch.setattr(flight, "ray", self)
        patch.setattr(flight, "_remote_function", lambda *_: self)
        patch.setattr(lookout, "survey", lambda: Nodes(self.cpus, 10 * GIB, frozenset()))
        patch.setattr(lookout.Lookout, "show_demand", lambda _: None)
        patch.setattr(mailbox, "internal_kv", store)
        for module in (mailbox, task):
            patch.setattr(module, "own_node", lambda: "node")

    def close(self):
        for descriptor in self._silent:
            os.close(descriptor)

    def remote(self, packed, pieces):
        assignment, launch, context = pickle.loads(packed)
        self.assignments.append(assignment)
        self._submitted[reference := object()] = assignment, pieces, launch, context
        self.most_submitted = max(self.most_submitted, len(self._submitted))
        context.mailbox.post_start(launch)
        return reference

    def wait(self, references, num_returns=1, timeout=None, fetch_local=True):
        if fetch_local and self._submitted and not self._replies.keys() & set(references):
            self._run(self._rng.choice(list(self._submitted)[: self.cpus]))
        return [each for each in references if each in self._replies], []

    def get(self, reference):
        if isinstance(reply := self._replies.pop(reference), RayError):
            raise reply
        return reply if isinstance(reply, Reply) else Reply(reply, "node")

    def cancel(self, reference, force):
        assert reference not in self._replies, "Ray can abort the driver for this"
        self.cancelled += 1
        del self._submitted[reference]

    @contextmanager
    def _connected(self, session):
        try:
            yield session
        finally:  # a child that was forked from here holds the results folder's lock
            self._submitted.clear(), self._replies.clear(), helper._held.clear()
            while in_child._kept:
                in_child._kept.popitem()[1].end()

    def _run(self, reference):
        try:
            reply = self.answer(lambda: task.run_task(*self._submitted[reference]))
        except WorkerKilled:
            reply = WorkerCrashedError()
        if reply is not None:
            self._replies[reference] = reply
            del self._submitted[reference]

    def _help(self, assignment, mailbox, launch):
        def send(message):
            if isinstance(message, Snapshot):
                mailbox.post_snapshot(launch, message)
                self.on_snapshot()

        worker = SimpleNamespace(send=send, fileno=lambda: self._silent[0])
        return helper._answer(assignment, worker)


if __name__ == "__main__":
    from scp_ray.cli.app import main

    warnings.filterwarnings("ignore", ".*multi-threaded.*fork")
    StandIn(pytest.MonkeyPatch(), embedded=True)
    main()
