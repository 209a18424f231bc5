"""What the searches do to a node: add a member, and shrink C by Rules 1, 4, 5 or by distance."""

from scp_solver.baselines.common.node import (
    TrailedNode,
    choose,
    discard,
    keep_only,
    list_live,
    size_of,
)
from scp_solver.baselines.common.rows import (
    BitRows,
    bit,
    copy_neighbors,
    count_neighbors,
    has,
    list_neighbors,
    list_word,
)
from scp_solver.baselines.scp.membership import Seating, seat
from scp_solver.runtime.jit import hot, inline


@hot
def can_join(rows: BitRows, node: TrailedNode, group: Seating, vertex: int) -> bool:
    """Whether S stays an s-bundle with this candidate."""
    links = list_neighbors(rows, vertex, node.chosen, group.neighbors)
    return seat(group, size_of(node), vertex, links)


@inline
def join(rows: BitRows, node: TrailedNode, group: Seating, vertex: int) -> bool:
    """Move the candidate to S if it can join."""
    if not can_join(rows, node, group, vertex):
        return False
    choose(node, vertex)
    return True


@hot
def rule_4(rows: BitRows, node: TrailedNode, s: int) -> None:
    """Drop candidates that miss s or more members: a member may miss only s - 1 (Lemma 2)."""
    too_few = size_of(node) - s
    if too_few < 0:
        return
    for index in range(list_live(node)):
        vertex = node.listed[index]
        if not has(node.chosen, vertex) and count_neighbors(rows, vertex, node.chosen) <= too_few:
            discard(node, vertex)


@hot
def rule_5(rows: BitRows, node: TrailedNode, s: int) -> None:
    """Drop the non-neighbours of each member that misses s - 1 members already."""
    for index in range(size_of(node)):
        member = node.members[index]
        if count_neighbors(rows, member, node.chosen) == size_of(node) - s:
            copy_neighbors(rows, member, node.live, node.spare)
            keep_only(node, node.spare)


@hot
def rule_1(rows: BitRows, node: TrailedNode, too_few: int) -> bool:
    """Drop vertices of degree at most `too_few` = LB - s until none is left; count the degrees.

    False if that would drop a member, for then no larger s-bundle contains S.
    """
    waiting = 0
    for index in range(list_live(node)):
        vertex = node.listed[index]
        node.degree[vertex] = count_neighbors(rows, vertex, node.live)
        if node.degree[vertex] <= too_few:
            node.queue[waiting] = vertex
            waiting += 1
    while waiting:
        waiting -= 1
        vertex = node.queue[waiting]
        if has(node.chosen, vertex):
            return False
        discard(node, vertex)
        for index in range(list_neighbors(rows, vertex, node.live, node.listed)):
            neighbor = node.listed[index]
            node.degree[neighbor] -= 1
            if node.degree[neighbor] == too_few:
                node.queue[waiting] = neighbor
                waiting += 1
    return True


@hot
def distance_rule(rows: BitRows, node: TrailedNode, s: int, target: int) -> bool:
    """MSB's rule: drop candidates too far from the newest member. False if a member is too far.

    With connectivity k, two members d apart have k disjoint paths of d - 1 or more inner vertices
    each, so d <= (target - 2) / k + 1. A set larger than the target allows no longer distance.
    """
    if size_of(node) == 0:
        return True
    reached = node.spare
    for word in range(len(reached)):
        reached[word] = 0
    source = node.members[size_of(node) - 1]
    reached[source >> 6] = bit(source)
    node.queue[0] = source
    head, tail = 0, 1
    for _ in range((target - 2) // (target - s) + 1):
        level, head = head, tail
        for index in range(level, head):
            vertex = node.queue[index]
            for block in range(rows.start[vertex], rows.end[vertex]):
                word = rows.word[block]
                new = rows.bits[block] & node.live[word] & ~reached[word]
                reached[word] |= new
                tail = list_word(word, new, node.queue, tail)
    for index in range(size_of(node)):
        if not has(reached, node.members[index]):
            return False
    keep_only(node, reached)
    return True
