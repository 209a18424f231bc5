"""Room on a node for a certificate, until it has been sent to the driver."""

import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from scp_solver.runtime.cache_folder import cache_root


@contextmanager
def draft_path() -> Iterator[Path]:
    """In a folder of this process's own. Those that killed workers have left are removed."""
    drafts = cache_root() / "drafts" / socket.gethostname()
    (own := drafts / str(os.getpid())).mkdir(parents=True, exist_ok=True)
    for other in drafts.iterdir():
        if other.name.isdecimal() and not psutil.pid_exists(int(other.name)):
            shutil.rmtree(other, ignore_errors=True)
    try:
        yield own / "certificate"
    finally:
        shutil.rmtree(own, ignore_errors=True)
