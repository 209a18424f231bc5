"""The sizes and times of certificates, beside those of the plain solve.

    python scripts/benchmark_certificates.py --data-dir GRAPHS --answers ANSWERS --jobs 2
    python scripts/benchmark_certificates.py --data-dir GRAPHS --suites sparse --sample 40

- `sparse`: every graph outside the folder dimacs2, at the paper's eight values of s.
- `dimacs2`: that folder's graphs, renumbered, where the solver proves them within a second.
- `answers`: likewise the rows of plex.tsv and defective.tsv in ANSWERS (columns graph, s, size).

Times are CPU seconds, without reading the graph. Writing comes on top of solving. An instance
counts as certified if writing and checking take at most a minute together.
"""

import argparse
import csv
import random
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from scp_ray import load_records, read_graph
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.run.renumbering import renumbered
from scp_solver.certifying import write
from scp_solver.certifying.errors import NotCertified
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim
from scp_solver.graph import Graph
from scp_solver.problems import PROBLEMS
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing

S_VALUES = (2, 3, 4, 5, 6, 8, 10, 15)
SOLVE_SECONDS = {"sparse": 60, "dimacs2": 1, "answers": 1}
CERTIFY_SECONDS = 60


class Instance(NamedTuple):
    suite: str
    file: Path
    problem: str
    s: int


class Measured(NamedTuple):
    instance: Instance
    solving: float
    writing: float
    checking: float
    size: int
    by_eigenvalues: bool
    failure: str

    def __str__(self) -> str:
        _, file, problem, s = self.instance
        times = f"{self.solving:.3f} + {self.writing:.3f} + {self.checking:.3f} s"
        ending = self.failure or f"{self.size:,} bytes{', eigenvalues' * self.by_eigenvalues}"
        return f"{graph_name(file)}, {problem}, s = {s}: {times}, {ending}"


def instances_of(suite: str, settings: argparse.Namespace) -> list[Instance]:
    files = {graph_name(file): file for file in graph_files(settings.data_dir)}
    if suite == "answers":
        return [
            Instance(suite, files[row["graph"]], problem, int(row["s"]))
            for problem in ("plex", "defective")
            for row in csv.DictReader(
                (settings.answers / f"{problem}.tsv").read_text().splitlines(), delimiter="\t"
            )
        ]
    slow = set()
    for record in load_records(settings.sweep).to_pylist() if settings.sweep else []:
        if record["status"] != "optimal" or record["solve_seconds"] > 2 * SOLVE_SECONDS[suite]:
            slow.add((record["graph"], record["s"]))
    return [
        Instance(suite, file, "bundle", s)
        for name, file in files.items()
        for s in S_VALUES
        if ("dimacs2" in file.parts) == (suite == "dimacs2") and (name, s) not in slow
    ]


def measure(graph: Graph, instance: Instance) -> Measured | None:
    """None if the solver does not prove the instance in its suite's time."""
    solver, started = PROBLEMS[instance.problem].default_solver, time.process_time()
    question = Question(solver=solver, s=instance.s, seconds=SOLVE_SECONDS[instance.suite])
    Search(question, graph).run(state := new_state(graph.n))
    result = read_standing(state)
    if not result.optimal:
        return None
    claim = Claim(instance.problem, instance.s, tuple(map(int, result.members)), result.size)
    marks, failure = [started, time.process_time()], ""
    deadline = time.monotonic() + CERTIFY_SECONDS
    with tempfile.TemporaryFile() as file:
        try:
            write.write_certificate(graph, claim, file, new_state(0), seconds=CERTIFY_SECONDS)
            marks.append(time.process_time())
            proved = check_certificate(
                graph, "-", file, should_stop=lambda: time.monotonic() > deadline
            )
            assert proved == claim
        except (NotCertified, InterruptedError) as error:
            failure = str(error)
        marks += [time.process_time()] * 2
        size = file.seek(0, 2)
    solving, writing, checking = (marks[index + 1] - marks[index] for index in range(3))
    by_eigenvalues, EIGENVALUE_STEPS[:] = any(EIGENVALUE_STEPS), []
    return Measured(instance, solving, writing, checking, size, by_eigenvalues, failure)


EIGENVALUE_STEPS: list[bool] = []


def prepare() -> None:
    """Load every kernel, and note when the checker meets an eigenvalue step."""
    from scp_solver.checking.certificate import lemma

    def check_and_note(*arguments: object, check: object = lemma.check_eigenvalues) -> None:
        check(*arguments)
        EIGENVALUE_STEPS.append(True)

    lemma.check_eigenvalues = check_and_note
    warnings.simplefilter("ignore")
    for problem in PROBLEMS.values():
        warm_up(problem.default_solver)
        write.warm_up(problem.name)


def measure_graph(instances: list[Instance]) -> list[Measured]:
    graph = read_graph(instances[0].file).graph
    if "dimacs2" in instances[0].file.parts:
        graph = renumbered(graph, 1)[0]
    return [each for instance in instances if (each := measure(graph, instance))]


def table_row(suite: str, rows: list[Measured]) -> str:
    done = [row for row in rows if not row.failure]
    solving, writing, checking = (sum(row[column] for row in done) for column in (1, 2, 3))
    sizes = sorted(row.size / 1e6 for row in done)
    cells = [
        suite,
        f"{len(done)} of {len(rows)}",
        sum(row.by_eigenvalues for row in done),
        f"{solving:.1f} s",
        f"{writing:.1f} s ({writing / solving:.1f}×)",
        f"{checking:.1f} s ({checking / solving:.1f}×)",
        f"{max(row.writing + row.checking for row in done):.1f} s",
        f"{sizes[len(sizes) // 2]:.3f}, {sizes[-1]:.0f}, {sum(sizes):.0f}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data-dir", type=Path, required=True)
    parser.add_argument("--answers", type=Path, help="without it that suite is left out")
    parser.add_argument("--suites", nargs="+", choices=SOLVE_SECONDS, default=list(SOLVE_SECONDS))
    parser.add_argument("--sweep", type=Path, help="skip what these results took over 2 s to prove")
    parser.add_argument("--sample", type=int, help="instances of each suite, drawn uniformly")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="a line for each instance")
    settings = parser.parse_args()
    prepare()
    print("| Suite | Certified | By eigenvalues | Solving | Writing | Checking | Slowest", end="")
    print(" | MB: median, largest, all |\n|---|--:|--:|--:|--:|--:|--:|--:|", flush=True)
    for suite in (each for each in settings.suites if each != "answers" or settings.answers):
        instances, by_graph, rows = instances_of(suite, settings), defaultdict(list), []
        if settings.sample:
            instances = random.Random(0).sample(instances, min(settings.sample, len(instances)))
        for instance in instances:
            by_graph[instance.file].append(instance)
        with ProcessPoolExecutor(settings.jobs, mp_context=get_context("fork")) as pool:
            for measured in pool.map(measure_graph, by_graph.values()):
                rows += measured
                for row in (each for each in measured if settings.verbose or each.failure):
                    print(row, file=sys.stderr, flush=True)
        print(table_row(suite, rows), flush=True)


if __name__ == "__main__":
    main()
