"""The three ways to run a request, each as one call."""

from scp_ray.run.in_process import search
from scp_ray.run.outside.search import search_outside
from scp_ray.run.request import Request
from scp_ray.run.view import View
from scp_ray.run.watch import Watch
from scp_solver.units.turn import Turn


def here(graph, solver, s, **asked):
    return search(Request(solver=solver, s=s, **asked), graph, Watch())


def isolated(isolation, graph, solver, s, **asked):
    view = View(Request(solver=solver, s=s, **asked), graph)
    return isolation.search(view, Turn(), keep=id)[0]


def outside(graph, program, s, **asked):
    """The result, and the log."""
    return search_outside(View(Request(solver="mine", s=s, outside=program, **asked), graph))
