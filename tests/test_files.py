import errno
import fcntl
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from scp_ray.errors import InputError
from scp_ray.files import exclusive

HOLD = """
import sys, pathlib
from scp_ray.files import exclusive
with exclusive(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def use(path):
    with exclusive(path):
        pass


@pytest.mark.parametrize("name", ["saved", "é" * 127])
def test_a_file_in_use_is_refused_under_any_name_and_no_lock_stays(name, tmp_path):
    (link := tmp_path / "link").symlink_to(name)
    with exclusive(tmp_path / name), ThreadPoolExecutor() as pool:
        for attempt in (lambda: use(link), pool.submit(use, tmp_path / name).result):
            with pytest.raises(InputError, match="in use"):
                attempt()
    use(link)
    assert list(tmp_path.iterdir()) == [link]


def test_a_killed_holder_needs_no_tidying(tmp_path):
    command = [sys.executable, "-c", HOLD, tmp_path / "saved"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="in use"):
            use(tmp_path / "saved")
        holder.kill()
    use(tmp_path / "saved")
    assert list(tmp_path.iterdir()) == []


def test_holders_never_overlap_though_each_removes_the_lock(tmp_path):
    def enter(_):
        try:
            with exclusive(tmp_path / "saved"):
                (tmp_path / "inside").mkdir()
                (tmp_path / "inside").rmdir()
        except InputError:
            return False
        return True

    with ThreadPoolExecutor(4) as pool:
        assert any(list(pool.map(enter, range(400))))


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_can_be_used_where_nothing_can_be_locked(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    use(tmp_path / "saved")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_is_not_made(tmp_path):
    use(tmp_path / "typo" / "saved")
    assert list(tmp_path.iterdir()) == []
