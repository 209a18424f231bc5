"""One run of an outside solver: export the graph, run the program, read its output."""

import math
import time
from dataclasses import replace
from multiprocessing.connection import Connection

from scp_ray.quantities import format_bytes
from scp_ray.results.record import Result, TracePoint
from scp_ray.run.child import describe_exit
from scp_ray.run.isolation import LOAD_SECONDS
from scp_ray.run.outside import function
from scp_ray.run.outside.answers import Answers, OutputError
from scp_ray.run.outside.command import filled, unescaped
from scp_ray.run.outside.declaration import OutsideSolver
from scp_ray.run.outside.export import exported
from scp_ray.run.outside.program import Execution, Program, run_program
from scp_ray.run.request import Request
from scp_ray.run.view import View

_EDGES_READ_PER_SECOND = 1e6
_START_SECONDS = 0.5  # a program that is told the limit starts its own clock a little late
_UNPROVED = Result(
    status="feasible", message="the program did not claim that its set is the largest"
)
_NO_ANSWER = Result(status="feasible", message="the program ended without an answer")


def search_outside(view: View, caller: Connection | None = None) -> tuple[Result, bytes | None]:
    """The verified result, and what the program printed, as a gzip file."""
    request, started = view.request, time.monotonic()
    solver = request.outside
    assert solver and request.memory_limit and not request.excluded
    name = view.whole.sha256[:32] + ("" if request.seed is None else f"-{request.seed}")
    values = {
        "graph": exported(view.graph, name, solver.graph_format),
        "s": request.s,
        "timeout": math.ceil(request.seconds),
        "seed": 1 if request.seed is None else request.seed,
    }
    if solver.function:
        call = [values["graph"], values["s"], values["seed"], request.seconds]
        arguments = function.command(solver.function, solver.pickled, call, solver.arguments)
    else:
        arguments = unescaped(filled(solver.command, values))
    program = Program(
        arguments,
        request.seconds + _slack(solver, view.graph.m),
        request.memory_limit,
        request.cpus,
        solver.output_files,
        on_terminal=solver.incumbent_pattern is not None,
        by_cpu=request.clock == "cpu",
        opening=solver.start_pattern if solver.function else None,
    )
    load_seconds = time.monotonic() - started
    try:
        ran = run_program(program, caller)
    except OSError as error:
        cause = f"cannot run {program.arguments[0]}: {error.strerror or error}"
        return Result(status="error", message=cause, cpus=request.cpus), None
    load_seconds += ran.opening_seconds
    return replace(_result(view, solver, ran), load_seconds=load_seconds), ran.output.log()


def _slack(solver: OutsideSolver, edges: int) -> float:
    """Wall time beyond the limit for a program with its own clock, which leaves out its loading."""
    is_told = bool(solver.function) or any("{timeout}" in word for word in solver.command)
    loads_on_our_clock = (is_told or solver.time_pattern) and not solver.function
    loading = edges / _EDGES_READ_PER_SECOND if loads_on_our_clock else 0.0
    return loading + (_START_SECONDS * is_told if solver.slack is None else solver.slack)


def _result(view: View, solver: OutsideSolver, ran: Execution) -> Result:
    request, output = view.request, ran.output.printout(ran.in_time)
    failed = ran.exit_code not in (0, *solver.exit_codes)
    killed = None
    if ran.exceeded == "memout":
        limit = format_bytes(request.memory_limit or 0)
        killed = Result(status="memout", message=f"killed for exceeding its limit of {limit}")
    elif ran.exceeded == "loading":
        killed = Result(status="error", message=f"loading took more than {LOAD_SECONDS:.0f} s")
    elif ran.exceeded or (failed and ran.seconds > request.seconds):  # as under GNU timeout
        limit = f"{request.seconds:g} s"
        killed = Result(status="timeout", message=f"killed for exceeding its limit of {limit}")
    # A program that was killed may have printed only half of its last line.
    answers = Answers(solver, view.graph.n, request.s, output.whole_lines() if killed else output)
    try:
        if failed and not killed:
            raise OutputError(f"the program {describe_exit(ran.exit_code)}{answers.last_words()}")
        found = _found(solver, answers, killed, ran.seconds, request)
    except OutputError as error:
        found = killed or Result(status="error", message=str(error))
    found = replace(
        found,
        solve_seconds=ran.seconds if found.solve_seconds is None else found.solve_seconds,
        cpu_seconds=ran.cpu_seconds,
        peak_rss_bytes=ran.peak_rss_bytes,
        cpus=request.cpus,
        nodes=answers.nodes(),
        captured=answers.captured(),
    )
    return view.judged(found, cut_off=killed is not None)


def _found(
    solver: OutsideSolver, answers: Answers, killed: Result | None, seconds: float, request: Request
) -> Result:
    if not (answer := answers.best_set(cut_off=killed is not None)):
        return killed or _NO_ANSWER
    (size, members), ending, limit = answer, killed, request.seconds
    if not killed and request.clock != "cpu" and (reported := answers.seconds()) is not None:
        seconds = reported
    if not killed and seconds > limit:
        late = f"the program ended after its limit of {limit:g} s"
        ending = Result(status="timeout", message=late)
    bound = size if not ending and answers.matches(solver.optimal_pattern) else answers.bound()
    if ending and bound == size:  # a proof beyond a limit does not count
        bound = None
    trace = answers.trace(TracePoint(seconds, size, bound), cut_off=killed is not None)
    found = replace(ending or _UNPROVED, size=size, members=members, upper_bound=bound)
    return replace(found, solve_seconds=seconds, trace=trace)
