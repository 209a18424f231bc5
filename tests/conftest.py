import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real graphs and confirmed answers, which the project does not hold."""
    folder = os.environ.get("SCP_RAY_SHARED")
    if not folder:
        pytest.skip("SCP_RAY_SHARED does not name the folder of reference graphs and answers")
    return Path(folder).resolve()


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Nor must they inherit from nohup. A handler does the same here, and is not passed on.
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda number, frame: None)
