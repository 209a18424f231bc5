"""How soon the first answer comes, beside another checkout.

Usage: python scripts/benchmark_start.py OTHER [ROW ...] [--wheel FILE] [--data-dir FOLDER]

OTHER is a checkout whose dependencies this Python has. Times are wall times of whole commands, so
the machine must be quiet. The rows, by default all whose options are given:

  cold   with an empty cache: the first `solve`; then the other problems and a certificate
  warm   a `solve` of the README's graph
  small  `solve` on 1,000 networkx graphs of ten vertices
  node   what a process with an empty cache compiles after it adopts a driver's kernels
  wheel  from --wheel, each command with an empty cache against its own warm time
  suite  the speed suite, with its graphs from --data-dir
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import geometric_mean, median

from scp_solver.runtime.cache_folder import cache_root

ROOT = Path(__file__).resolve().parents[1]
FRIENDS = "from,to\nAda,Bo\nBo,Cy\nCy,Di\nDi,Ada\nAda,Cy\nDi,Ed\n"
SOLVE = ["solve", "friends.csv", "--s", "2"]
FIRST_USES = {
    "bundle": SOLVE,
    "plex": [*SOLVE, "--problem", "plex"],
    "defective": [*SOLVE, "--problem", "defective"],
    "certificate": [*SOLVE, "--certificate", "{new}.cert"],
}
OTHER_USES = {
    "large file": ["solve", "large.csv", "--s", "2"],
    "sweep": ["sweep", "--benchmark", "sample", "--s", "2,3,4", "--offline", "--out", "{new}"],
}
SMALL = """
import time, networkx, scp_ray
graphs = [networkx.gnp_random_graph(10, 0.5, seed) for seed in range(1000)]
scp_ray.solve(graphs[0], 2)
started = time.perf_counter()
for graph in graphs:
    scp_ray.solve(graph, 2)
print(time.perf_counter() - started)
"""
PACK = """
from scp_ray.kernels import pack_kernels
print(open("bundle", "wb").write(pack_kernels(["scp-plus"])))
"""
ADOPT = """
from scp_ray.kernels import adopt_kernels, load_all_kernels
said = []
assert adopt_kernels(open("bundle", "rb").read())
load_all_kernels(["scp-plus"], certifying=False, tell=said.append)
print("; ".join(said) or "nothing is compiled")
"""
TIMES = """
import json, sys, pyarrow.parquet
records = pyarrow.parquet.read_table(sys.argv[1] + "/records").to_pylist()
print(json.dumps({f"{each['graph']} {each['s']}": each["solve_seconds"] for each in records}))
"""


class Installation:
    def __init__(self, code: Path, work: Path) -> None:
        self.code, self.work, self.cache = code.resolve(), work, cache_root()

    def empty_cache(self) -> None:
        self.cache = Path(tempfile.mkdtemp(dir=self.work))

    def python(self, *arguments: str) -> str:
        paths = os.pathsep.join([str(self.code), str(self.code / "solver")])
        env = os.environ | {"PYTHONPATH": paths, "SCP_RAY_CACHE_DIR": str(self.cache)}
        command = [sys.executable, "-P", *arguments]
        done = subprocess.run(command, cwd=self.work, env=env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(arguments)} failed in {self.code}:\n{done.stderr}")
        return done.stdout.strip()

    def seconds(self, command: list[str]) -> float:
        new, started = f"out-{time.time_ns()}", time.perf_counter()
        self.python("-m", "scp_ray", *(each.replace("{new}", new) for each in command))
        return time.perf_counter() - started


def compare(what: str, ours: float, theirs: float) -> None:
    print(f"{what}: {ours:.3g} s against {theirs:.3g} s, {theirs / ours:.2f}× as fast", flush=True)


def cold(both: list[Installation], _: argparse.Namespace) -> None:
    times = []
    for each in both:
        each.empty_cache()
        times.append([each.seconds(command) for command in FIRST_USES.values()])
    compare("The first solve", *(each[0] for each in times))
    compare("All three problems and a certificate", *map(sum, times))


def warm(both: list[Installation], _: argparse.Namespace) -> None:
    rounds = [[each.seconds(SOLVE) for each in both] for _ in range(10)][1:]
    compare("A warm solve", *map(median, zip(*rounds, strict=True)))


def small(both: list[Installation], _: argparse.Namespace) -> None:
    rounds = [[float(each.python("-c", SMALL)) for each in both] for _ in range(3)]
    compare("1,000 small graphs", *map(median, zip(*rounds, strict=True)))


def node(both: list[Installation], _: argparse.Namespace) -> None:
    driver = both[0]
    size = int(driver.python("-c", PACK))
    other = Installation(driver.code, driver.work)
    other.empty_cache()
    said = other.python("-c", ADOPT)
    print(f"After adopting {size:,} bytes: {said}", flush=True)


def wheel(both: list[Installation], settings: argparse.Namespace) -> None:
    work, draw = both[0].work, random.Random(0).randrange
    rows = (f"v{draw(50_000)},v{draw(50_000)}\n" for _ in range(500_000))
    (work / "large.csv").write_text("from,to\n" + "".join(rows))
    with zipfile.ZipFile(settings.wheel) as archive:
        archive.extractall(work / "wheel")
    installed = Installation(work / "wheel", work)
    installed.python("-m", "compileall", "-q", "wheel")  # as pip does
    for name, command in (FIRST_USES | OTHER_USES).items():
        installed.empty_cache()
        first, *later = (installed.seconds(command) for _ in range(4))
        compiled = len(list(installed.cache.rglob("*.kernel")))
        ratio = first / median(later)
        print(f"Wheel, {name}: {first:.2f} s, {ratio:.2f}× its warm time, {compiled} compiled")


def suite(both: list[Installation], settings: argparse.Namespace) -> None:
    config = str(ROOT / "configs/experiments/speed-suite.toml")
    options = ["--config", config, "--data-dir", str(settings.data_dir.resolve()), "--offline"]
    times: list[dict[str, float]] = [{}, {}]
    for number, side in enumerate((0, 1, 1, 0, 0, 1)):  # in turns, since a machine's speed drifts
        both[side].seconds(["sweep", *options, "--jobs", "1", "--out", f"suite-{number}"])
        for name, seconds in json.loads(both[side].python("-c", TIMES, f"suite-{number}")).items():
            times[side][name] = min(seconds, times[side].get(name, seconds))
    shared = [name for name in times[0] if all(each.get(name) for each in times)]
    means = (geometric_mean(each[name] for name in shared) for each in times)
    compare(f"The speed suite, geometric mean of {len(shared)}", *means)


def main() -> None:
    rows = {each.__name__: each for each in (cold, warm, small, node, wheel, suite)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("other", type=Path)
    parser.add_argument("rows", nargs="*")
    parser.add_argument("--wheel", type=Path)
    parser.add_argument("--data-dir", type=Path)
    settings = parser.parse_args()
    needs = {"wheel": settings.wheel, "suite": settings.data_dir}
    possible = [name for name in rows if needs.get(name, True)]
    if not set(settings.rows) <= set(possible):
        parser.error(f"with these options, the rows are {', '.join(possible)}")
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "friends.csv").write_text(FRIENDS)
        both = [Installation(code, Path(folder)) for code in (ROOT, settings.other)]
        for name in settings.rows or possible:
            rows[name](both, settings)


if __name__ == "__main__":
    main()
