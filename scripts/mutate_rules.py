"""Make each pruning rule slightly too eager, one at a time, and see that a test notices.

    python scripts/mutate_rules.py [--certificates] [WORD ...]

`mutants.toml` lists the changes, and words select those whose name holds one. All go into one copy
of the solver, each behind a switch that is read at run time, so that it compiles only once.
Tests of pinned node counts are left out: they would notice any change, right or wrong.

With `--certificates`, the prover uses each changed rule to write proofs of false claims, and the
checker must reject them all.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
NONE = -1
IN_THE_PROVER = (
    "rules/",
    "rule_sets/",
    "model/layout",
    "subproblems/ball/gather",
    "subproblems/ball/layers",
    "subproblems/ball/neighbors",
    "bounds/proof",
    "bounds/rows",
    "certifying/",
)
SWITCH = '''
import ctypes, os
from llvmlite import binding
from numba import types
from numba.core import cgutils
from scp_solver.runtime.jit import instruction
from scp_solver.runtime.machine import I64

_chosen = ctypes.c_int64(int(os.environ["MUTANT"]))
binding.add_symbol("chosen_mutant", ctypes.addressof(_chosen))


@instruction(lambda _: types.int64(types.int64))
def is_mutant(*arguments):
    """1 or 0. Python calls it with the mutant's number, and the compiler with a builder first."""
    if len(arguments) == 1:
        return int(arguments[0] == _chosen.value)
    builder, number = arguments
    chosen = builder.module.globals.get("chosen_mutant") or cgutils.add_global_variable(
        builder.module, I64, "chosen_mutant"
    )
    return builder.zext(builder.icmp_signed("==", builder.load(chosen), number), I64)
'''


def write_mutated_solver(mutants: list[dict[str, Any]], folder: Path) -> None:
    package = Path(shutil.copytree(ROOT / "solver/scp_solver", folder / "scp_solver"))
    (package / "switch.py").write_text(SWITCH)
    for number, mutant in enumerate(mutants):
        path = package / mutant["file"]
        source = path.read_text()
        if source.count(mutant["old"]) != 1:
            sys.exit(f"{mutant['name']}: {mutant['file']} must hold {mutant['old']!r} exactly once")
        switched = re.sub(r"\bON\b", f"is_mutant({number})", mutant["new"])
        source = source.replace(mutant["old"], switched)
        path.write_text(f"from scp_solver.switch import is_mutant\n{source}")


def run_module(number: int, arguments: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """Run Python with one mutant switched on."""
    env = os.environ | {"MUTANT": str(number), "PYTHONPATH": str(folder)}
    command = [sys.executable, "-m", *arguments]
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def first_failure(number: int, tests: list[str], folder: Path) -> str | None:
    """The test that fails; None if all pass."""
    done = run_module(number, ["pytest", "-x", "-q", "-p", "no:cacheprovider", *tests], folder)
    failed = re.search(r"^FAILED \S+::(.+?)(?: - |$)", done.stdout, re.MULTILINE)
    if done.returncode > 1:  # no verdict: pytest itself could not run
        sys.exit(done.stdout + done.stderr)
    return failed[1] if failed else "a crash" if done.returncode else None


def false_proofs(number: int, folder: Path) -> tuple[int, int]:
    """How many proofs of false claims were written, and how many of them passed."""
    done = run_module(number, ["tests.solver.certificates.false_claims"], folder)
    if done.returncode:
        sys.exit(f"Mutant {number} ended with status {done.returncode}\n{done.stderr}")
    written, passed = map(int, done.stdout.split())
    return written, passed


def count_survivors(table: dict[str, Any], chosen: list[int], folder: Path, pool: Executor) -> int:
    def run(number: int, suite: str) -> str | None:
        return first_failure(number, table["suites"][suite], folder)

    mutants, survivors = table["mutants"], 0
    suites = sorted({mutants[number]["suite"] for number in chosen})
    if any(failures := list(pool.map(run, [NONE] * len(suites), suites))):
        sys.exit(f"A test fails without any mutant: {', '.join(filter(None, failures))}")
    verdicts = pool.map(lambda number: run(number, mutants[number]["suite"]), chosen)
    for number, test in zip(chosen, verdicts, strict=True):
        survivors += test is None
        print(f"{mutants[number]['name']}: {test or 'SURVIVED'}", flush=True)
    print(f"{len(chosen) - survivors} of {len(chosen)} mutants were caught")
    return survivors


def count_passed(table: dict[str, Any], chosen: list[int], folder: Path, pool: Executor) -> int:
    mutants, all_written, all_passed = table["mutants"], 0, 0
    chosen = [number for number in chosen if mutants[number]["file"].startswith(IN_THE_PROVER)]
    counts = pool.map(lambda number: false_proofs(number, folder), chosen)
    for number, (written, passed) in zip(chosen, counts, strict=True):
        all_written, all_passed = all_written + written, all_passed + passed
        print(f"{mutants[number]['name']}: {passed} of {written} false proofs passed", flush=True)
    print(f"{all_passed} of {all_written} false proofs by {len(chosen)} mutants passed")
    return all_passed


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--certificates", action="store_true")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    settings = parser.parse_args()
    table = tomllib.loads(Path(__file__).with_name("mutants.toml").read_text())
    names = [mutant["name"] for mutant in table["mutants"]]
    chosen = [n for n, name in enumerate(names) if any(word in name for word in settings.words)]
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(settings.jobs) as pool:
        write_mutated_solver(table["mutants"], Path(name))
        count = count_passed if settings.certificates else count_survivors
        sys.exit(count(table, chosen, Path(name), pool) > 0)


if __name__ == "__main__":
    main()
