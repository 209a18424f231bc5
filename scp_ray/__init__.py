"""An exact solver for maximum s-bundles, s-plexes and s-defective cliques, and its batch runner.

>>> from scp_ray import solve
>>> solve([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("d", "e")], s=2).vertices
['a', 'b', 'c', 'd']

Only the names in `__all__` are public. Each is imported on first use, so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from scp_ray.version import VERSION

if TYPE_CHECKING:
    from scp_ray.api.checking import Verdict, check
    from scp_ray.api.functions import read_graph, solve, solve_all, solve_each, solve_top
    from scp_ray.api.maximal import MaximalSets, maximal_sets
    from scp_ray.api.solution import Interrupted, Solution, Solutions
    from scp_ray.api.sweeps import load_records, pack, run_sweep
    from scp_ray.errors import InputError
    from scp_ray.graphs.model import LabelledGraph
    from scp_ray.run.watch import Progress

__version__ = VERSION
__all__ = [
    "InputError",
    "Interrupted",
    "LabelledGraph",
    "MaximalSets",
    "Progress",
    "Solution",
    "Solutions",
    "Verdict",
    "check",
    "load_records",
    "maximal_sets",
    "pack",
    "read_graph",
    "run_sweep",
    "solve",
    "solve_all",
    "solve_each",
    "solve_top",
]

_HOMES = {
    "api.checking": ("Verdict", "check"),
    "api.functions": ("read_graph", "solve", "solve_all", "solve_each", "solve_top"),
    "api.maximal": ("MaximalSets", "maximal_sets"),
    "api.solution": ("Interrupted", "Solution", "Solutions"),
    "api.sweeps": ("load_records", "pack", "run_sweep"),
    "errors": ("InputError",),
    "graphs.model": ("LabelledGraph",),
    "run.watch": ("Progress",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
