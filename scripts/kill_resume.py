"""Kill a sweep with SIGKILL at seeded random moments, and check its records after each.

Usage: python scripts/kill_resume.py [--kills 50] [--seed 1] [--seeds 2]

Most kills come while records are being written and merged; every fifth comes during start-up.
`--seed` chooses the moments. The sweep runs with `--seeds` seeds, or with none for 0.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pyarrow.parquet as pq

from scp_ray.errors import InputError
from scp_ray.results.load import load_results
from scp_ray.results.record import Record, Run
from scp_ray.results.schema import to_records

COMMAND = [sys.executable, "-m", "scp_ray"]
S_VALUES = 100
INSTANCES_PER_KILL = 200  # enough that the sweep does not end early


def write_graphs(folder: Path, count: int) -> None:
    folder.mkdir()
    for number in range(count):
        (folder / f"g{number}.clq").write_text(f"p edge {4 + number} 3\ne 1 2\ne 2 3\ne 1 3\n")


def stored(out: Path) -> dict[Run, Record]:
    try:
        return {record.run: record for record in to_records(load_results(out).table)}
    except InputError:  # killed before it had stored its plan
        return {}


def await_new_record(out: Path, process: "subprocess.Popen[bytes]") -> None:
    """A resume first merges what it finds, so the second new file is a new record."""
    before = set(out.glob("records/*"))
    while process.poll() is None and len(set(out.glob("records/*")) - before) < 2:
        time.sleep(0.02)


def kill_once(command: list[str], out: Path, rng: random.Random, early: bool) -> None:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if not early:
        await_new_record(out, process)
    time.sleep(rng.uniform(0, 4 if early else 0.4))
    require(process.poll() is None, f"the sweep ended by itself with status {process.returncode}")
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    deadline = time.monotonic() + 30
    while left := [member for member in family if is_alive(member)]:
        require(time.monotonic() < deadline, f"processes outlived the sweep: {left}")
        time.sleep(0.05)


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def check_kept(before: dict[Run, Record], after: dict[Run, Record]) -> None:
    harmed = [instance for instance, record in before.items() if after.get(instance) != record]
    require(not harmed, f"{len(harmed)} records were lost or changed: {harmed[:3]}")


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {complaint}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    rng, per_graph = random.Random(arguments.seed), S_VALUES * max(arguments.seeds, 1)
    graph_count = INSTANCES_PER_KILL * arguments.kills // per_graph + 1
    with tempfile.TemporaryDirectory() as scratch:
        graphs, out = Path(scratch, "graphs"), Path(scratch, "results")
        write_graphs(graphs, graph_count)
        sweep = [*COMMAND, "sweep", f"--graphs={graphs}", f"--s=1-{S_VALUES}", f"--out={out}"]
        sweep += ["--jobs=2", *([f"--seeds=1-{arguments.seeds}"] if arguments.seeds else [])]
        resume = [*COMMAND, "resume", str(out)]
        known: dict[Run, Record] = {}
        for kill in range(1, arguments.kills + 1):
            kill_once(resume if known else sweep, out, rng, early=kill % 5 == 0)
            check_kept(known, known := stored(out))
            print(f"kill {kill}: {len(known)} records", flush=True)
        subprocess.run(resume, check=True, stdout=subprocess.DEVNULL)
        check_kept(known, known := stored(out))
        rows = pq.read_table(out / "records").num_rows
        require(rows == len(known) == graph_count * per_graph, f"{rows} rows were stored")
        require(not (out / "superseded").exists(), "a finished instance was run again")
        require(not (out / "damaged").exists(), "a file was damaged")
    print(f"After {arguments.kills} kills, none of {rows} records is lost, changed or doubled.")


if __name__ == "__main__":
    main()
