"""Russian doll search (RDS), the paper's second baseline.

Doll i is the graph on the vertices from i on. The dolls are solved from the smallest up, each with
vertex i forced in, and their optima bound the later searches. In degeneracy order the densest part
comes first.
"""

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.baselines.common.node import (
    TrailedNode,
    discard,
    go_back,
    is_candidate,
    list_live,
    live_count,
    record,
    root_node,
    size_of,
    trail_length,
)
from scp_solver.baselines.common.rows import BitRows, pack_all
from scp_solver.baselines.scp.membership import Seating, new_group
from scp_solver.baselines.scp.rules import can_join, join, rule_4, rule_5
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, hot
from scp_solver.runtime.reporting import (
    best_size,
    count_node,
    expired,
    interrupted,
    prove_bound,
    upper_bound,
)
from scp_solver.runtime.state import RunState


@entry
def rds(graph: Graph, labels: Vertices, s: int, state: RunState) -> None:
    """Search a graph in degeneracy order. The state must hold s vertices, or all."""
    n = len(labels)
    rows, node = pack_all(graph), root_node(n)
    group = new_group(s, upper_bound(state), n, state)
    optimum, trails = np.empty(n, np.int32), np.empty(n + 1, np.int32)
    # Going back along this trail opens the dolls one by one.
    for vertex in range(n):
        discard(node, vertex)
    for doll in range(n - 1, -1, -1):
        go_back(node, 0, doll)
        if live_count(node) > best_size(state):
            join(rows, node, group, doll)
            _search_doll(rows, node, group, optimum, trails, state)
            record(node, labels, state)
        if interrupted(state) or best_size(state) == upper_bound(state):
            return
        optimum[doll] = min(best_size(state), n - doll)
        prove_bound(state, optimum[doll] + doll)  # each further vertex adds at most one


@hot
def _search_doll(
    rows: BitRows,
    node: TrailedNode,
    group: Seating,
    optimum: Vertices,
    trails: Vertices,
    state: RunState,
) -> None:
    """Leave S one larger than LB if the doll allows it: one more vertex cannot give more."""
    lower_bound = best_size(state)
    _keep_those_that_can_join(rows, node, group, state)
    while size_of(node) <= lower_bound and not expired(state):
        count_node(state)
        size = size_of(node)
        # Vertices join in ascending order, so the candidates follow the members, within one doll.
        if list_live(node) > lower_bound and size + optimum[node.listed[size]] > lower_bound:
            trails[size] = trail_length(node)
            join(rows, node, group, node.listed[size])
            _keep_those_that_can_join(rows, node, group, state)
        elif size == 1:
            return
        else:
            newest = node.members[size - 1]
            go_back(node, size - 1, trails[size - 1])
            discard(node, newest)


@hot
def _keep_those_that_can_join(
    rows: BitRows, node: TrailedNode, group: Seating, state: RunState
) -> None:
    """What cannot join S cannot join a superset of it either (Lemma 1)."""
    if size_of(node) < group.s:
        return
    rule_5(rows, node, group.s)
    rule_4(rows, node, group.s)
    for index in range(list_live(node)):
        vertex = node.listed[index]
        if index % 64 == 63 and expired(state):
            return
        if is_candidate(node, vertex) and not can_join(rows, node, group, vertex):
            discard(node, vertex)
