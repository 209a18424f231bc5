"""A worker runs one instance after another, so a run's memory must go when it ends."""

import gc
from contextlib import contextmanager

import pytest

from scp_solver.engine import pacer
from scp_solver.problems import SOLVERS, Ability
from scp_solver.run import warm_up
from scp_solver.runtime.state import new_state, request_stop
from scp_solver.techniques import Techniques
from tests.solver.engine.test_listing import listed
from tests.solver.engine.test_stopping import uniform_graph
from tests.solver.running import run

EAGER_BOUND = Techniques(semidefinite_after=0, long_search=1, survey_work=1)
TUNED = [name for name, solver in SOLVERS.items() if Ability.TUNE in solver.abilities]
RUNS = [{}, {"nodes": 50}, {"techniques": EAGER_BOUND}, {"threads": 2, "techniques": EAGER_BOUND}]


@contextmanager
def leaving_no_cycles():
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        yield
        gc.collect()
        kinds = {type(each) for each in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert not {kind for kind in kinds if kind.__module__.startswith("scp_solver")}


@pytest.mark.parametrize("name", TUNED)
def test_a_run_and_a_listing_wait_for_no_garbage_collection(name):
    warm_up(name)
    for graph in uniform_graph(90, 0.5), uniform_graph(300, 0.05):
        size = run(name, graph, 4).size
        with leaving_no_cycles():
            for options in RUNS:
                run(name, graph, 4, **options)
            listed(name, graph, 4, size, 5)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", TUNED)
def test_nor_does_a_run_that_has_made_an_estimate(name, threads, monkeypatch):
    monkeypatch.setattr(pacer, "_FIRST_ESTIMATE_SECONDS", 0)
    monkeypatch.setattr(pacer, "_MOST_SAMPLING_SHARE", 1e6)
    warm_up(name)
    graph = uniform_graph(200, 0.8)
    state, estimates = new_state(graph.n), []

    def stop_at_an_estimate(remainder):
        if remainder.estimate:
            estimates.append(remainder.estimate.cpu_seconds_left)
            request_stop(state)

    with leaving_no_cycles():
        run(name, graph, 4, state, keep=stop_at_an_estimate, threads=threads, keep_seconds=0)
    assert estimates
