"""The lease, as on S3, tried on a local folder with a quick clock."""

import errno
import fcntl
import json
import os
import time

import pytest

from scp_ray.errors import InputError
from scp_ray.results import lock
from scp_ray.results.folder import StorageError, open_folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.05)
    return open_folder(tmp_path)


@pytest.mark.parametrize("claim", [lock.exclusive, lock._lease])
def test_a_second_writer_is_refused_until_the_first_has_left(folder, claim):
    with claim(folder), pytest.raises(InputError, match=r"another sweep \(process"), claim(folder):
        pass
    with claim(folder) as still_held:
        still_held()
    assert folder.names(lock.LEASES) == []


@pytest.mark.parametrize("code", [None, errno.ENOLCK, errno.ENOSYS])
def test_the_writer_is_known_and_alone_with_or_without_locks(code, folder, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    if code:
        monkeypatch.setattr(fcntl, "flock", refuse)
    other = open_folder(folder.address)
    with lock.exclusive(folder):
        with pytest.raises(InputError, match="another sweep"), lock.exclusive(other):
            pass
        assert lock.writer_of(other)["pid"] == os.getpid()
    assert lock.writer_of(other) is None


def test_the_lease_of_a_silent_host_expires(folder, monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.2)
    folder.write("leases/old.json", json.dumps({"host": "far", "pid": 1}).encode())
    with lock._lease(folder):
        assert folder.read("leases/old.json") is None


def test_a_writer_whose_lease_was_taken_stops(folder):
    with lock._lease(folder) as still_held, pytest.raises(StorageError, match="took over"):
        for _ in range(1000):
            for name in folder.names(lock.LEASES):
                folder.delete(name)
            time.sleep(0.02)
            still_held()
