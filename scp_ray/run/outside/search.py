"""One run of an outside solver: export the graph, run the program, read its output."""

import math
import time
from dataclasses import replace

from scp_ray.quantities import format_bytes
from scp_ray.results.record import TracePoint
from scp_ray.run.outcome import Claim, Stop
from scp_ray.run.outside.answers import Answers, OutputError
from scp_ray.run.outside.command import filled, unescaped
from scp_ray.run.outside.declaration import OutsideSolver
from scp_ray.run.outside.export import exported
from scp_ray.run.outside.program import Execution, Program, run_program
from scp_ray.run.processes import describe_exit
from scp_ray.run.request import Request
from scp_solver.graph import Graph

_EDGES_READ_PER_SECOND = 1e6
_START_SECONDS = 0.5  # a program that is told the limit starts its own clock a little late
_UNPROVED = Stop("feasible", "the program did not claim that its set is the largest")
_NO_ANSWER = Stop("feasible", "the program ended without an answer")


def search_outside(request: Request, graph: Graph, sha256: str) -> Claim:
    """`sha256` is that of the graph before the request's seed renumbered it."""
    assert request.outside and request.memory_limit and not request.excluded
    solver, started = request.outside, time.monotonic()
    name = sha256[:32] if request.seed is None else f"{sha256[:32]}-{request.seed}"
    values = {
        "graph": exported(graph, name, solver.graph_format),
        "s": request.s,
        "timeout": math.ceil(request.options.seconds),
        "seed": 1 if request.seed is None else request.seed,
    }
    arguments = unescaped(filled(solver.command, values))
    load_seconds = time.monotonic() - started
    seconds = request.options.seconds + _slack(solver, graph.m)
    program = Program(
        arguments,
        seconds,
        request.memory_limit,
        request.cpus,
        solver.output_files,
        on_terminal=solver.incumbent_pattern is not None,
    )
    try:
        run = run_program(program)
    except OSError as error:
        return Claim(Stop("error", f"cannot run {arguments[0]}: {error.strerror or error}"))
    measured = {**run.usage, "load_seconds": load_seconds, "solve_seconds": run.seconds}
    claim = _claim(request, solver, graph.n, run)
    return replace(claim, measures=measured | claim.measures, log=run.output.log())


def _slack(solver: OutsideSolver, edges: int) -> float:
    """Wall time beyond the limit for a program with its own clock, which leaves out its loading."""
    is_told = any("{timeout}" in word for word in solver.command)
    loading = edges / _EDGES_READ_PER_SECOND if is_told or solver.time_pattern else 0.0
    return loading + (_START_SECONDS * is_told if solver.slack is None else solver.slack)


def _claim(request: Request, solver: OutsideSolver, n: int, run: Execution) -> Claim:
    limit, output = request.options.seconds, run.output.printout(run.in_time)
    failed = run.exit_code not in (0, *solver.exit_codes)
    stop = None
    if run.exceeded == "memout":
        memory = format_bytes(request.memory_limit or 0)
        stop = Stop("memout", f"killed for exceeding its limit of {memory}")
    elif run.exceeded or (failed and run.seconds > limit):  # as under GNU timeout
        stop = Stop("timeout", f"killed for exceeding its limit of {limit:g} s")
    # A program that was killed may have printed only half of its last line.
    answers = Answers(solver, n, request.s, output.whole_lines() if stop else output)
    try:
        if failed and not stop:
            raise OutputError(f"the program {describe_exit(run.exit_code)}{answers.last_words()}")
        claim = _answer(request, solver, answers, run, stop)
    except OutputError as error:
        claim = Claim(stop or Stop("error", str(error)))
    measures = claim.measures | answers.counters()
    if claim.size is not None:
        final = TracePoint(measures["solve_seconds"], claim.size, claim.upper_bound)
        measures["trace"] = answers.trace(final, cut_off=claim.cut_off)
    return replace(claim, measures=measures)


def _answer(
    request: Request, solver: OutsideSolver, answers: Answers, run: Execution, stop: Stop | None
) -> Claim:
    cut_off, limit = stop is not None, request.options.seconds
    if not (answer := answers.best_set(cut_off=cut_off)):
        return Claim(stop or _NO_ANSWER)
    size, members = answer
    reported = None if cut_off else answers.seconds()
    seconds = run.seconds if reported is None else reported
    if not stop and seconds > limit:
        stop = Stop("timeout", f"the program ended after its limit of {limit:g} s")
    bound = size if not stop and answers.matches(solver.optimal_pattern) else answers.bound()
    if stop and bound == size:  # a proof beyond a limit does not count
        bound = None
    return Claim(stop or _UNPROVED, size, members, bound, {"solve_seconds": seconds}, cut_off)
