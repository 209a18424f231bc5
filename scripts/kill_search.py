"""Prove one instance on two nodes across seeded random SIGKILLs of the driver or of a node.

    python scripts/kill_search.py brock200_1.clq:3:scp-plus [--kills 5] [--pause 30 90] [--no-split]

For each kill it prints the search time lost: how long ago the oldest work began that has to be done
again. A turn for the upper bound is no search, and does not count.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from local_cluster import DRIVER_CACHE, LocalCluster, local_cluster

from scp_ray import load_records
from scp_solver.units.turn import Role

EVENTS = "events"
MOST_LOST_SECONDS = 60


def drive() -> None:
    """The `scp-ray` command. It notes up to when work is saved, and since when it is lost."""
    from scp_ray.cli.app import main
    from scp_ray.sweep.driver.searches import SearchJob, SplitJob

    began: dict[object, float] = {}  # by turn: since when its work is known to the task alone

    def log(kind: str, moment: float) -> None:
        with Path(EVENTS).open("a") as file:
            print(kind, moment, file=file)

    def since(tasks: Any) -> list[float]:
        turns = (task.assignment.turn for task in tasks)
        return [began[turn.number] for turn in turns if turn.role is not Role.BOUND]

    def assigned(assignment: Any, *_: Any) -> None:
        if not began:
            log("saved", time.time())
        if assignment:
            began[assignment.turn.number] = time.time()

    def after(kind: type, name: str, note: Callable[..., object]) -> None:
        method = getattr(kind, name)

        def noting(*arguments: Any) -> Any:
            note(result := method(*arguments), *arguments)
            return result

        setattr(kind, name, noting)

    for kind in (SplitJob, SearchJob):
        after(kind, "assign", assigned)
        after(kind, "take_back", lambda _, job, task: [log("lost", at) for at in since([task])])
    after(SearchJob, "keep", lambda *_: began.update({0: time.time()}))
    after(
        SearchJob, "_write", lambda _, job: log("saved", min(since(job.tasks), default=time.time()))
    )
    main()


class Trial:
    def __init__(self, scratch: Path, cluster: LocalCluster, sweep: list[str]) -> None:
        self._scratch, self._cluster = scratch, cluster
        (scratch / EVENTS).touch()
        self._start(sweep)

    def events(self, kind: str) -> list[float]:
        lines = map(str.split, (self._scratch / EVENTS).read_text().splitlines())
        return [float(moment) for each, moment in lines if each == kind]

    def kill_driver(self) -> float:
        self.driver.kill()
        self.driver.wait()
        lost = time.time() - self.events("saved")[-1]
        self._start(["resume"])
        return lost

    def kill_node(self, rng: random.Random) -> float:
        node = rng.choice([each for each in self._cluster.nodes if self._is_busy(each)] or [None])
        known, killed_at = len(self.events("lost")), time.time()
        self._cluster.kill_node(node or self._cluster.nodes[0])
        self._cluster.add_node()
        self._wait(lambda: len(self.events("lost")) > known, 30)
        return max(killed_at - min(self.events("lost")[known:], default=killed_at), 0)

    def _is_busy(self, node: Any) -> bool:
        """A solver is the child of a helper, which is a worker's."""
        for process in self._cluster.processes(node):
            with suppress(psutil.Error):
                if "scp_ray.sweep.worker.helper" in process.parent().cmdline():
                    return bool(process.status() == psutil.STATUS_RUNNING)
        return False

    def _start(self, arguments: list[str]) -> None:
        known = len(self.events("saved"))
        command = [sys.executable, Path(__file__).absolute(), *arguments]
        self.driver = subprocess.Popen(
            [*command, "--address", self._cluster.address],
            cwd=self._scratch,
            env=os.environ | {"SCP_RAY_CACHE_DIR": DRIVER_CACHE},
            stdout=subprocess.DEVNULL,
        )
        self._wait(lambda: len(self.events("saved")) > known, 300)

    def _wait(self, condition: Callable[[], bool], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not condition() and self.driver.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)


def kill_and_finish(trial: Trial, arguments: argparse.Namespace) -> list[float]:
    rng, losses = random.Random(arguments.seed), []
    victims = (["driver", "node"] * arguments.kills)[: arguments.kills]
    for victim in rng.sample(victims, len(victims)):
        with suppress(subprocess.TimeoutExpired):
            trial.driver.wait(pause := rng.uniform(*arguments.pause))
            break
        losses.append(trial.kill_driver() if victim == "driver" else trial.kill_node(rng))
        print(
            f"kill {len(losses)}, after {pause:.0f} s: {victim}, {losses[-1]:.1f} s lost",
            flush=True,
        )
    if trial.driver.wait():
        sys.exit(f"FAILED: the sweep ended with status {trial.driver.returncode}")
    return losses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", metavar="GRAPH:S:SOLVER")
    parser.add_argument("--kills", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1, help="chooses the moments and the victims")
    parser.add_argument("--pause", type=float, nargs=2, default=[30, 90], metavar="SECONDS")
    parser.add_argument("--split", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--timeout", default="4h")
    arguments = parser.parse_args()
    graph, s, solver = arguments.case.rsplit(":", 2)
    sweep = ["sweep", f"--graphs={Path(graph).absolute()}", f"--s={s}", f"--solver={solver}"]
    sweep += [f"--timeout={arguments.timeout}", *["--split"] * arguments.split]
    with tempfile.TemporaryDirectory() as scratch, local_cluster(Path(scratch), 2) as cluster:
        trial = Trial(Path(scratch), cluster, sweep)
        try:
            losses = kill_and_finish(trial, arguments)
        finally:
            trial.driver.kill()
        (record,) = load_records(Path(scratch, "results")).to_pylist()
        left = list(Path(scratch).glob("results/checkpoints/*"))
    shown = ("status", "size", "solve_seconds", "cpu_seconds", "nodes", "cpus", "sittings")
    print(", ".join(f"{name} {record[name]}" for name in shown))
    faults = {
        "it was not proved": record["status"] != "optimal",
        "a checkpoint was left behind": bool(left),
        f"it was over after {len(losses)} kills": len(losses) < arguments.kills,
        "a kill lost over a minute": max(losses, default=0) > MOST_LOST_SECONDS,
    }
    if found := [fault for fault, is_true in faults.items() if is_true]:
        sys.exit(f"FAILED: {'; '.join(found)}")
    print(f"Proved across {len(losses)} kills, of which none lost over a minute.")


if __name__ == "__main__":
    drive() if sys.argv[1:2] in (["sweep"], ["resume"]) else main()
