"""Makes solvers misbehave. Python loads this at start when its folder is on PYTHONPATH.

In the folder SABOTAGE, a file named after a value of s says what befalls instances with that s,
and `runs` gets a line for every instance that starts.
"""

import ctypes
import json
import os
import sys
import time
from dataclasses import replace
from pathlib import Path


def hang():
    import numba

    @numba.njit
    def spin(x):
        while x != 0:
            x = (x * 3) | 1
        return x

    spin(1)


def crash():
    ctypes.string_at(0)


def hog():
    import numpy as np

    return [np.empty(2**24, np.uint8) for _ in range(64)]  # untouched, so quick on a busy machine


def install(folder):
    import numpy as np

    import scp_ray
    from scp_ray import kernels
    from scp_solver import run as solving
    from scp_solver.runtime import state as cell
    from scp_solver.units.turn import Turn

    honest = solving.Search

    class Sabotaged(honest):
        def __init__(self, question, graph):
            if read(folder / str(question.s)) == "stall":
                question = replace(question, keep_seconds=0.05)
            super().__init__(question, graph)
            self.s, self.n, self.is_warm_up = question.s, graph.n, question.seconds == float("inf")

        def run(self, state, turn=Turn(), keep=None):  # noqa: B008
            if self.is_warm_up:
                return honest.run(self, state, turn, keep)
            run = {"n": self.n, "s": self.s, "pid": os.getpid(), "code": scp_ray.__file__}
            run |= {"cache": os.environ.get("SCP_RAY_CACHE_DIR"), "role": turn.role.name.lower()}
            with (folder / "runs").open("a") as log:
                log.write(json.dumps(run) + "\n")
            order = folder / str(self.s)
            while (fate := read(order)) in ("wait", run["role"]):
                if state.cells[cell.STOP]:  # or a sweep that is stopped would wait for it in vain
                    os._exit(1)
                time.sleep(0.05)

            def stall(remainder):
                keep(remainder)
                while read(order) == "stall" and not state.cells[cell.STOP]:
                    time.sleep(0.05)

            left = honest.run(self, state, turn, stall if fate == "stall" else keep)
            if fate == "lie":
                state.sets[0] = np.arange(self.n)
                state.cells[[cell.BEST, cell.UPPER_BOUND]] = 2 * self.n, self.n
            elif fate in ("hang", "crash", "hog"):
                state.cells[[cell.UPPER_BOUND, cell.ENDED_NS]] = self.n, 0
                {"hang": hang, "crash": crash, "hog": hog}[fate]()
            return left

    def load_kernels(solver, honest=kernels.load_kernels, **options):
        if (folder / "compile").exists():  # a real compilation takes half a minute
            options["tell"](f"Compiling {solver}")
        honest(solver, **options)

    solving.Search, kernels.load_kernels = Sabotaged, load_kernels


def read(file):
    try:
        return file.read_text()
    except FileNotFoundError:
        return None


if any(each.endswith(("scp_ray.sweep.worker.helper", "stand_in.py")) for each in sys.orig_argv):
    install(Path(os.environ["SABOTAGE"]))
