"""The solvers by name. Importing this loads neither numba nor a solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .sources import source_digest

Problem = Literal["bundle", "defective"]


@dataclass(frozen=True)
class Solver:
    """`module` has a function `solve(name, graph, s, board, options)` that reports on the board."""

    module: str
    summary: str
    problem: Problem = "bundle"
    takes_required: bool = False


DEFAULT_SOLVER = "scp-plus"
SOLVERS = {
    "scp-plus": Solver("bundle.plus.solve", "the tuned default", takes_required=True),
    "scp": Solver("bundle.paper.solve", "the paper's Algorithms 1-4"),
    "scp-no-pre": Solver("bundle.paper.solve", "SCP without preprocessing"),
    "scp-no-walk": Solver("bundle.paper.solve", "SCP with a greedy first solution"),
    "scp-color": Solver("bundle.paper.solve", "SCP with the colour bound"),
    "scp-no-expand": Solver("bundle.paper.solve", "SCP that grows s-components from nothing"),
    "scp-distance": Solver("bundle.paper.solve", "SCP with MSB's distance rule"),
    "msb": Solver("bundle.paper.solve", "the MSB baseline"),
    "rds": Solver("bundle.paper.solve", "the Russian doll search baseline"),
    "kdbb": Solver("defective.solve", "KDBB, for s-defective cliques", "defective"),
    "kdbb-walk": Solver("defective.solve", "KDBB with the random-walk lower bound", "defective"),
}


def fingerprint(name: str) -> str:
    """A digest of all the source that the solver runs."""
    module = Path(__file__).absolute().parent.joinpath(*SOLVERS[name].module.split("."))
    return source_digest(module.with_suffix(".py"))
