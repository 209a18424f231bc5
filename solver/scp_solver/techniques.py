"""The one table of the engine's switches and tuning constants.

No value here can change an optimum, only the work that it takes. Kernels read the table at run
time, so changing it compiles nothing.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np


def _technique(default: float, title: str, off: float = False) -> Any:
    """A setting that the ablation benchmark measures, by comparing it with the value `off`."""
    return field(default=default, metadata={"title": title, "off": off})


@dataclass(frozen=True)
class Techniques:
    # Rules
    lagrangian: bool = _technique(True, "The Lagrangian bound")
    lagrangian_steps: int = 6
    lagrangian_wait: int = 256
    """The nodes of a large ball that go without it. Most balls are settled sooner."""
    cuts: bool = _technique(True, "Cuts")
    longest_cut_pause: int = 1024  # nodes
    dominance: bool = _technique(True, "Dominance")
    component_reach: float = _technique(0.6, "s-components", off=0)
    """s-components seldom save more than this part of the vertices, so ask no more of them."""
    component_depth: int = 3
    link_supply: bool = _technique(True, "The supply of links to a root's neighbours")

    supply_reach: float = _technique(4, "The supply bound", off=0)
    """It is used for targets below so many times s. Denser sets leave it nothing to find."""
    propagation: bool = _technique(True, "Unit propagation among colours")
    ladder: bool = _technique(True, "The ladder of sizes, for defective cliques")
    semidefinite: bool = _technique(True, "The semidefinite bound")
    semidefinite_after: int = 200_000
    """The microseconds that it must earn before it starts. Loading scipy takes about as long."""
    long_search: int = 5_000_000
    """A search that seems to need so many microseconds shares them equally with that bound."""
    orbital_branching: bool = _technique(True, "Orbital branching")
    side_steps: float = _technique(1e10, "Two sides", off=0)
    """They are used if they seem to need fewer."""

    # Branching
    coloring: bool = _technique(True, "Colour-driven branching")
    compacting_branches: int = 3
    """A clique's node with fewer branches is not worth a smaller matrix."""
    ungrouped_branching: int = _technique(5, "Branching on ungrouped candidates", off=0)
    """The largest s at which it is used."""
    neighbor_branching: bool = _technique(True, "Branching on neighbours")

    # Subproblems
    matrix_density: float = _technique(0.2, "One matrix for a dense core", off=2)
    twins: bool = _technique(True, "Twins")
    hashed_links_from: int = _technique(1 << 17, "Hashed links", off=1 << 31)
    """The vertices of a core that is too large for the CPU's cache."""
    ear_vertices: int = _technique(256, "Branching on ears", off=0)
    """The smallest ball whose root is tried by them first."""
    cells_per_walk: int = 16  # of a matrix, that take as long to fill
    survey_stride: int = _technique(16, "A sample of the roots first", off=1)
    survey_work: int = 4000
    survey_vertices: int = 2048
    most_vertices: int = (1 << 15) - 1  # a matrix of 128 MB, and as many as 16 bits can count
    first_bounding_work: int = 1 << 21

    # Once a search has proved hard. Each number is about a share of its time so far.
    first_hardening_work: int = 1 << 16
    regions: float = _technique(1 / 4, "Dense regions", off=0)
    thinning: float = _technique(1, "Cutting edges", off=0)
    probing: float = _technique(1 / 64, "Probing neighbourhoods", off=0)
    repeats: float = _technique(1 / 16, "Repeated balls", off=0)
    least_saving: float = 50
    """The work that repeats must save for each root, or comparing all balls does not pay."""
    joins: bool = _technique(True, "The summands of a join")

    # Heuristics
    tabu_search: bool = _technique(True, "Tabu search")
    first_moves: int = 64
    work_per_move: int = 8  # a move is several times cheaper than a node
    first_look_work: int = 1 << 18
    tabu_share: float = _technique(0.005, "More tabu search where a proof is far off", off=0)
    """Its time over the search's is this, times the search's work left over its work done."""
    most_tabu_ratio: float = 10
    moves_per_style: int = 1 << 13
    swapping_turns: int = _technique(3, "Swaps through invalid sets", off=0)
    """Of a long search's tabu spells, so many go to these for each that goes to the other moves."""
    moves_per_restart: int = 50_000
    sprint_moves: int = _technique(500, "Sprints", off=0)

    @cached_property
    def record(self) -> np.void:
        """The form in which kernels take the table."""
        values = tuple(getattr(self, each.name) for each in fields(self))
        record: np.void = np.array([values], _RECORD)[0]
        return record


_RECORD = np.dtype(
    [(each.name, float if each.type is float else int) for each in fields(Techniques)], align=True
)
ABLATIONS = {
    each.metadata["title"]: Techniques(**{each.name: each.metadata["off"]})
    for each in fields(Techniques)
    if each.metadata
}
