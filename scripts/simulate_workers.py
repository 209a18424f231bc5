"""How well one search would use many workers, worked out on one core.

    python scripts/simulate_workers.py GRAPH --s 4 --workers 256 --driver-ms 1 --delay-ms 5

Every turn is really run, one after another, and its units and duration are recorded. The clock is
simulated: the driver handles one turn at a time, and a turn starts some delay after it is lent.
`benchmark_split.py` measures both costs. The ledger's own time is measured here, and comes on top.
"""

import argparse
import heapq
import math
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from scp_ray import read_graph
from scp_ray.run.renumbering import renumbered
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.standing import Standing, read_standing
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn

Ended = tuple[Standing, Remainder | None]


class Simulation:
    def __init__(self, take: Callable[[Turn], Ended], workers: int, driver: float, delay: float):
        self._take, self._workers, self._driver, self._delay = take, workers, driver, delay
        self._ledger = Ledger(None, math.inf)
        self._running: list[tuple[float, int, Turn, Ended]] = []
        self.now = self.driver_seconds = 0.0
        self.turns: Counter[str] = Counter()
        self.seconds: Counter[str] = Counter()

    def run(self) -> Standing:
        while True:
            while len(self._running) < self._workers and self._lend():
                pass
            ended, _, turn, (standing, remainder) = heapq.heappop(self._running)
            self.now, started = max(self.now, ended), time.perf_counter()
            is_final = self._ledger.settle(turn, remainder)
            self._keep_driver_busy(started)
            if is_final:
                return standing

    def _lend(self) -> bool:
        started = time.perf_counter()
        turn = self._ledger.lend(self._workers, self.now)
        if turn:
            self._keep_driver_busy(started)
            started = time.perf_counter()
            result = self._take(turn)
            seconds = time.perf_counter() - started
            self.turns[turn.role.name] += 1
            self.seconds[turn.role.name] += seconds
            ended = self.now + self._delay + seconds
            heapq.heappush(self._running, (ended, turn.number, turn, result))
        return turn is not None

    def _keep_driver_busy(self, started: float) -> None:
        """Half of a turn's cost falls on lending it, and half on settling it."""
        seconds = self._driver / 2 + time.perf_counter() - started
        self.now += seconds
        self.driver_seconds += seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("graph", type=Path)
    parser.add_argument("--s", type=int, required=True)
    parser.add_argument("--solver", default="scp-plus")
    parser.add_argument("--seed", type=int, help="renumbers the graph")
    parser.add_argument("--workers", type=int, default=256)
    parser.add_argument("--driver-ms", type=float, required=True, help="its time for each turn")
    parser.add_argument("--delay-ms", type=float, required=True, help="before a turn starts")
    parser.add_argument("--alone", type=float, help="seconds on one core; else the turns' sum")
    settings = parser.parse_args()
    graph = read_graph(settings.graph).graph
    if settings.seed is not None:
        graph, _ = renumbered(graph, settings.seed)
    warm_up(settings.solver)
    search = Search(Question(solver=settings.solver, s=settings.s, seed=settings.seed), graph)

    def take(turn: Turn) -> Ended:
        remainder = search.run(state := new_state(graph.n), turn)
        return read_standing(state), remainder

    costs = settings.driver_ms / 1000, settings.delay_ms / 1000
    simulation = Simulation(take, settings.workers, *costs)
    result = simulation.run()
    alone = settings.alone or sum(simulation.seconds.values())
    print(f"Size {result.size}, bound {result.upper_bound}, {result.nodes} nodes")
    for role, count in simulation.turns.items():
        print(f"{role}: {count} turns, {simulation.seconds[role]:.1f} s")
    print(f"{alone:.1f} s on one core, {simulation.now:.2f} s on {settings.workers} workers")
    print(f"The driver was busy for {simulation.driver_seconds:.2f} s")
    print(f"Efficiency: {alone / (settings.workers * simulation.now):.0%}")


if __name__ == "__main__":
    main()
