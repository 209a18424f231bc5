"""Running the manual's examples.

Most of an example's time goes into loading libraries and kernels. So one process loads those, but
nothing of `scp_ray`, and each command or Python block runs in a fresh fork of it. A sweep, and any
line that needs more of a shell than quotes and `> FILE`, is given to bash.
"""

import json
import os
import re
import runpy
import shlex
import subprocess
import sys
import traceback
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryFile

_PLAIN = re.compile(
    r"""scp-ray (?!sweep|resume)((?:[\w ./:,=-]|'[^']*'|"[\w ]*")*)(?:> ([\w.]+))?"""
)
_LIBRARIES = ["matplotlib.figure", "networkx", "pyarrow.parquet", "scipy.linalg", "typer"]


@contextmanager
def running_examples(folder):
    """Yields a function that runs a block of "sh" or "python" there, and returns its output."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def run_one(language, code):
        print(json.dumps([language, code]), file=server.stdin, flush=True)
        status, printed, errors = json.loads(server.stdout.readline())
        assert status == 0, f"{code}\n{errors}"
        return printed

    def run(language, script):
        steps = script.replace("\\\n", " ").splitlines() if language == "sh" else [script]
        return "".join(run_one(language, step) for step in steps)

    call = [sys.executable, "-P", __file__]
    with subprocess.Popen(call, cwd=folder, env=environment, **pipes) as server:
        yield run


def _serve():
    from scp_solver.run import warm_up

    warm_up("scp-plus")
    for name in _LIBRARIES:
        import_module(name)
    for line in sys.stdin:
        with TemporaryFile("w+") as printed, TemporaryFile("w+") as errors:
            if not (child := os.fork()):
                os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
                os.dup2(printed.fileno(), 1)
                os.dup2(errors.fileno(), 2)
                os._exit(_status_of(*json.loads(line)))
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            printed.seek(0)
            errors.seek(0)
            print(json.dumps([status, printed.read(), errors.read()]), flush=True)


def _status_of(language, code):
    try:
        if language == "python":
            exec(code, {"__name__": "__main__"})
        elif plain := _PLAIN.fullmatch(code):
            if plain[2]:
                os.dup2(os.open(plain[2], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644), 1)
            sys.argv = ["scp-ray", *shlex.split(plain[1])]
            runpy.run_module("scp_ray", run_name="__main__")
        else:
            os.execlp("bash", "bash", "-euo", "pipefail", "-c", code)
    except SystemExit as end:
        return int(bool(end.code))
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


if __name__ == "__main__":
    _serve()
