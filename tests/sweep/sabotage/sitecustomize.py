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
    from scp_solver import run as solving
    from scp_solver.runtime import state as cell

    honest = solving.run

    def sabotaged(name, graph, s, state, options, keep=None):
        if options.seconds == float("inf"):  # the warm-up
            return honest(name, graph, s, state, options)
        cache = os.environ.get("SCP_RAY_CACHE_DIR")
        run = {"n": graph.n, "s": s, "pid": os.getpid(), "cache": cache, "code": scp_ray.__file__}
        run["role"] = options.turn.role.name.lower()
        with (folder / "runs").open("a") as log:
            log.write(json.dumps(run) + "\n")
        order = folder / str(s)
        while (fate := read(order)) in ("wait", run["role"]):
            if state.cells[cell.STOP]:  # or a sweep that is stopped would wait for it in vain
                os._exit(1)
            time.sleep(0.05)

        def stall(remainder):
            keep(remainder)
            while read(order) == "stall" and not state.cells[cell.STOP]:
                time.sleep(0.05)

        if fate == "stall":
            return honest(name, graph, s, state, replace(options, keep_seconds=0.05), stall)
        result = honest(name, graph, s, state, options, keep)
        if fate == "lie":
            state.sets[0] = np.arange(graph.n)
            state.cells[[cell.BEST, cell.UPPER_BOUND]] = 2 * graph.n, graph.n
        elif fate in ("hang", "crash", "hog"):
            state.cells[[cell.UPPER_BOUND, cell.ENDED_NS]] = graph.n, 0
            {"hang": hang, "crash": crash, "hog": hog}[fate]()
        return result

    def warm_up(name, on_compile=None, honest=solving.warm_up):
        if on_compile and (folder / "compile").exists():  # a real compilation takes a minute
            on_compile()
        honest(name, on_compile)

    solving.run, solving.warm_up = sabotaged, warm_up


def read(file):
    try:
        return file.read_text()
    except FileNotFoundError:
        return None


if any(each.endswith(("scp_ray.sweep.worker.helper", "stand_in.py")) for each in sys.orig_argv):
    install(Path(os.environ["SABOTAGE"]))
