import random
from dataclasses import replace

from scp_solver.graph import from_edges
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.run import Search
from scp_solver.runtime.state import new_state
from tests.oracles import clique, union
from tests.solver.engine.harness import MODES
from tests.solver.running import run
from tests.solver.units.driving import STEPPING, in_sittings, split

from .cases import small_cases


def cases(problem, step=1):
    """(graph, s, required vertices, the largest connected sets that hold them, a generator)"""
    for seed, (graph, s, sets) in list(enumerate(small_cases(problem)))[::step]:
        rng = random.Random(seed)
        for count in 0, min(rng.randint(1, 3), graph.n):
            required = tuple(rng.sample(range(graph.n), count))
            holding = [each for each in sets if set(required) <= set(each)]
            size = max(map(len, holding), default=0)
            yield graph, s, required, [each for each in holding if len(each) == size] or [()], rng


def test_connected_optima_and_their_ties_equal_brute_force(problem, solver):
    for graph, s, required, best, rng in cases(problem):
        options = {"required": required, "connected": True}
        options["techniques"] = rng.choice([*MODES.values()])
        result = run(solver, graph, s, **options)
        assert result.optimal and tuple(result.members) in best
        if result.size:
            search = Search(Question(solver=solver, s=s, **options), graph)
            ties = search.sets_of_size(result.size, new_state(graph.n))
            assert sorted(map(tuple, ties)) == best and search.is_exhausted


def test_connected_optima_when_stopped_split_and_continued(problem, solver):
    for graph, s, required, best, rng in cases(problem, step=3):
        options = {"required": required, "connected": True, "techniques": rng.choice(STEPPING)}
        for result in in_sittings(solver, graph, s, rng, **options):
            assert result.size <= len(best[0]) <= result.upper_bound
            assert problem_of(solver).accepts(graph, result.members, s, connected=True)
        assert result.optimal and tuple(result.members) in best
        result, _ = split(solver, graph, s, rng, **options)
        assert result.optimal and tuple(result.members) in best


def test_two_cliques_apart_are_a_plex_but_no_connected_one():
    graph = union([clique(3), clique(3), from_edges(4, [(0, 1), (1, 2), (2, 3)])])
    assert run("plex-plus", graph, 4).members.tolist() == [0, 1, 2, 3, 4, 5]
    assert run("plex-plus", graph, 4, connected=True).members.tolist() == [6, 7, 8, 9]


def test_required_vertices_far_apart_are_joined_by_a_path(solver, mode):
    path = from_edges(300, [(vertex, vertex + 1) for vertex in range(299)])
    s = 10 if solver == "defective-plus" else 5
    options = {"connected": True, "techniques": replace(mode, survey_vertices=64)}
    assert run(solver, path, s, required=(7, 12), **options).members.tolist() == [*range(7, 13)]
    assert run(solver, path, s, required=(7, 13), **options).upper_bound == 0
