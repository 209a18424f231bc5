"""What the import contracts cannot say: no circle of modules, and no class name used twice."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

from scp_solver import problems
from scp_solver.problems import SOLVERS, Ability

ROOT = Path(__file__).parents[2]
FOLDERS = {"scp_solver": ROOT / "solver/scp_solver", "scp_ray": ROOT / "scp_ray"}
with_and_without_the_runner = pytest.mark.parametrize(
    "packages", [["scp_solver"], ["scp_solver", "scp_ray"]], ids="+".join
)


@with_and_without_the_runner
def test_no_module_imports_itself_however_indirectly(packages):
    """Imports for types and within functions count too."""
    graph = grimp.build_graph(*packages, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) > 100  # or it names the circle


@with_and_without_the_runner
def test_no_class_name_is_used_twice(packages):
    files = [file for package in packages for file in FOLDERS[package].rglob("*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_tuned_solver_s_fingerprint_covers_all_but_the_other_solvers_and_the_proofs(monkeypatch):
    monkeypatch.setattr(problems, "source_digest", lambda *modules: modules)
    graph, others = (
        grimp.build_graph("scp_solver", cache_dir=None),
        ("baselines", "certif", "check"),
    )
    own = {
        module
        for module in graph.modules
        if not graph.find_children(module) and not module.split(".")[1].startswith(others)
    }
    for name in (name for name, each in SOLVERS.items() if Ability.TUNE in each.abilities):
        roots = set(problems.fingerprint(name))
        missed = own - roots.union(*map(graph.find_upstream_modules, roots))
        assert not {module for module in missed if ".runtime." not in module}
