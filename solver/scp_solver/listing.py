"""The way into a listing: turns whose sets have been checked."""

from dataclasses import replace

from scp_solver.checking.maximality import MaximalityChecker
from scp_solver.engine.maximal import Lister
from scp_solver.graph import Graph, from_edges, read_only
from scp_solver.model.layout import Layout
from scp_solver.problems import DEFAULT_SOLVER, problem_of
from scp_solver.question import Question
from scp_solver.runtime.compilers import compiling
from scp_solver.units.listing import Errand, Harvest, Sets

_STEPS_PER_CHECK = 50_000  # on average; sets with a hub take more, and fewer of them are checked


class WrongSetError(RuntimeError):
    """A fault of the search, which the independent check has caught."""


class CheckedLister(Lister):
    """With `spares_no_effort`, sets are checked however long that takes."""

    def __init__(
        self, question: Question, layout: Layout, min_size: int, spares_no_effort: bool = False
    ) -> None:
        problem, graph = problem_of(question.solver), layout.graph
        s = min(question.s, max(problem.allowance(graph.n), 1))
        super().__init__(replace(question, s=s), layout, min_size)
        self._checker = MaximalityChecker(graph, problem.verifier, s)
        self._steps_per_check = 1 << 40 if spares_no_effort else _STEPS_PER_CHECK

    def take_turn(self, errand: Errand) -> Harvest:
        harvest = super().take_turn(errand)
        (offsets, members), stride = harvest.sets, errand.check_every if errand.keeps else 1
        steps = self._steps_per_check * (1 + len(offsets) // stride)
        checked, fault = self._checker.check(offsets, members, stride, steps)
        if fault:
            wrong = members[offsets[checked * stride] : offsets[checked * stride + 1]].tolist()
            raise WrongSetError(f"the listed set of the vertices {wrong} {fault}; this is a bug")
        sets = harvest.sets if errand.keeps else Sets(offsets[:1], members[:0])
        return harvest._replace(sets=sets, checked=checked)


def layout_for(question: Question, graph: Graph) -> Layout:
    return Layout(read_only(graph), question.required)


def warm_up() -> None:
    """Load the kernels of a listing, which a search for connected sets needs too."""
    question, cycle = Question(solver=DEFAULT_SOLVER, s=2), [(0, 1), (1, 2), (2, 3), (3, 0)]
    with compiling():
        lister = CheckedLister(question, layout_for(question, from_edges(4, cycle)), 1)
        lister.take_turn(Errand(lister.everything, 0.0))
