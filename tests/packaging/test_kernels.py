"""The wheel holds the kernels that `scp-ray compile` reaches, so those must be all."""

import os
import sys

import pytest

from scp_ray import kernels
from scp_solver.runtime import compilers
from scp_solver.runtime.kernel_cache import Variant
from tests.packaging.conftest import ROOT, run

SOLVING = """
import sys, networkx
from scp_ray import check, solve, solve_all, solve_top
from scp_ray.kernels import load_kernels
from scp_solver.problems import PROBLEMS, SOLVERS
from scp_solver.runtime.jit import loaded_variants

def graph(seed):
    return networkx.gnp_random_graph(1 + 37 * seed % 200, (0.03, 0.1, 0.5, 0.9)[seed % 4], seed)
"""


def python(code, folder):
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "solver")])}
    return run(sys.executable, "-c", code, cwd=folder, env=env).stdout


@pytest.mark.parametrize(
    "solver", ["scp-plus", "plex-plus", "defective-plus", "scp", "rds", "kdbb-walk"]
)
def test_a_search_needs_only_its_solvers_kernels_and_no_numba(solver, tmp_path):
    code = f"""
load_kernels({solver!r})
loaded = loaded_variants()
assert "numba" not in sys.modules
for seed in range(24):
    given = dict(graph=graph(seed), s=1 + seed % 7, solver={solver!r}, timeout=0.02)
    if {solver!r}.endswith("-plus"):
        given |= dict(containing=[0] * (seed % 3 == 0), threads=1 + (seed % 5 == 0))
        solve_all(**given)
        solve_top(k=2, **given)
    solve(**given)
# A graph that is not read from a file needs no more of the readers than this.
print([each for each in loaded_variants() - loaded if each.module.startswith("scp_solver")])
"""
    assert python(SOLVING + code, tmp_path) == "[]\n"


def test_a_certificate_needs_only_its_problems_kernels(tmp_path):
    code = """
load_kernels("scp-plus", certifying=True)
loaded = loaded_variants()
for seed in 1, 4, 8, 12:
    assert solve(graph(seed), 2, certificate=f"{seed}.proof").certified
print([each for each in loaded_variants() - loaded if each.module.startswith("scp_solver")])
"""
    assert python(SOLVING + code, tmp_path) == "[]\n"


def test_compile_reaches_every_entry_and_all_that_files_seeds_and_certificates_need(tmp_path):
    code = r"""
import pkgutil, importlib, numpy, scp_ray, scp_solver
from scp_ray.cli.compile import compile
compile()
loaded = loaded_variants()
for package in scp_ray, scp_solver:
    for found in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        spec = found.module_finder.find_spec(found.name)
        if "entry" in spec.loader.get_source(found.name) and "compiler" not in found.name:
            for name, value in vars(importlib.import_module(found.name)).items():
                assert getattr(value, "loaded", True), f"no warm-up calls {found.name}.{name}"

pairs = numpy.random.default_rng(0).integers(1, 30_000, (120_000, 2))
pairs = pairs[pairs[:, 0] != pairs[:, 1]]
numpy.savetxt("numbers.txt", pairs, "%d")
numpy.savetxt("names.csv", pairs, "v%d", ",", header="from,to", comments="")
numpy.savetxt("graph.clq", pairs, "e %d %d", header=f"p edge 30000 {len(pairs)}", comments="")
for source in "numbers.txt", "names.csv", "graph.clq", pairs, pairs.astype("i4"):
    solve(source, 2, timeout=0.1)
for problem in PROBLEMS:
    for seed in 1, 6, 11, 12:
        given = dict(problem=problem, containing=[0] * (seed % 2), timeout=0.5)
        if solve(graph(seed), 3, certificate=f"{problem}{seed}", **given).certified:
            assert check(graph(seed), f"{problem}{seed}")
solve(networkx.paley_graph(149).to_undirected(), 4, problem="plex", timeout=1.5)  # a long search
print(loaded_variants() - loaded)
"""
    assert python(SOLVING + code, tmp_path).endswith("are ready\nset()\n")


def test_what_is_compiled_is_said_once_and_then_its_progress(monkeypatch):
    def warm_up():
        for name in "first", "second":
            compilers.code_of(Variant("scp_solver.arrays", name, (), ("cpu", "")))

    monkeypatch.setattr(Variant, "file", "none")
    monkeypatch.setattr(compilers, "write_code", lambda *_: None)
    monkeypatch.setattr(compilers, "locked", lambda _: compilers.compiling())
    monkeypatch.setattr(compilers._Compilers, "compile", lambda *_: b"code")
    monkeypatch.setattr(kernels, "_SECONDS_PER_LINE", 1e-9)
    said = []
    kernels._run_side_by_side([("rds", warm_up), ("seeds", lambda: None)], said.append)
    assert said[0] == "Compiling rds for this machine. It happens once."
    assert said[-1].endswith("at second, 2 of 2 parts ready")
