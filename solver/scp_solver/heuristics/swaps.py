"""Tabu moves through sets that break the definition (after Wu and Hao's search for cliques).

Where every member is short of slack, few moves keep a set valid, and a search that must do so is
walled in. This one grows whenever the set is valid, and otherwise keeps its size: it swaps in the
vertex that misses fewest members, and swaps out the one that misses most. A member without slack
counts half as much again. A vertex that has moved stays put for a few moves, and of equal
newcomers the one that left longest ago is taken.

Such moves favour vertices of high degree, and miss a set that hides among the others. So some of
the time goes to *sprints*: short searches that prefer the vertices that have seldom come in. Each
looks for a clique first, which stands out more, with its members' slack *withheld*.

Of the node's slack, only the members' is kept up to date.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers
from scp_solver.heuristics.tally import BLOCK_WORDS, VertexTally, count_in, keep_least
from scp_solver.model.goal import Goal
from scp_solver.model.node import MISSING, NO_VERTEX, SIZE, Node, non_neighbors
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.machine import highest_bit, popcount
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.simd.bits import Bits, add, count, each, has
from scp_solver.runtime.simd.pointers import Pointer, advance, start_of
from scp_solver.runtime.state import RunState

_LONGEST_STAY, _LONGEST_BAN, _LONGEST_ABSENCE = 4, 16, 1 << 20  # moves
_STAYING = -1000  # a score so low that such a member leaves only if all others stay too
# The sets that follow the rows. Those from _DUE on are a wheel of the bans that end at each move.
_OVERDRAWN, _BLOCKING, _COUNTED, _BANNED, _CHOICES, _DUE = range(6)
_SETS = _DUE + _LONGEST_BAN
Moves = tuple[int, int]  # the number of the first, and of the one after the last


class _SwapStyle(NamedTuple):
    tenure: int
    """A vertex that left stays out for 2 moves, and up to this many more."""
    moves_per_jump: int
    """So often, any vertex at all is brought in."""
    relief: int
    """How much it speaks for a member's leaving that an overdrawn member misses it."""
    is_sprint: bool


@inline
def _style(epoch: int, sprint_moves: int) -> _SwapStyle:
    """Graphs of codes need the short tenure or the high relief, which do harm on random ones."""
    tenure, relief = (10, 5, 10, 10, 10, 5, 10, 2)[epoch % 8], 3 if epoch % 8 == 3 else 1
    return _SwapStyle(
        tenure, (3000, 300, 3000)[epoch % 3], relief, epoch % 4 == 1 and sprint_moves > 0
    )


class _Board(NamedTuple):
    node: Node
    sets: Pointer
    """The node's matrix row by row, which is how moves read it, and then the other sets."""
    costs: VertexTally
    """Two for each member that a vertex misses, and one more if that is _COUNTED as _BLOCKING."""
    stays_until: Pointer
    """The move from which a member may leave, or at which another vertex left."""
    entries: Pointer


@inline
def next_random(random: int) -> int:
    """The Lehmer generator of Park, Miller and Stockmeyer."""
    return (random % 2147483646 + 1) * 48271 % 2147483647


@kernel
def swap_until_valid(node: Node, goal: Goal, moves: Moves, seed: int, state: RunState) -> int:
    """Stop at a plex of the target size that is within the budget, and return the number of the
    next move. If there is none, return the end of the moves."""
    blocks, digits = -(-node.words // BLOCK_WORDS), highest_bit(3 * goal.target + 3) + 1
    sets = np.zeros((64 * node.words + _SETS + digits, blocks * BLOCK_WORDS), np.int64)
    return _swap(node, goal, sets, np.zeros((2, 64 * node.words), np.int64), moves, seed, state)


@inline
def _new_board(node: Node, sets: Integers, numbers: Integers) -> _Board:
    used, blocks = 64 * node.words + _SETS, sets.shape[1] // BLOCK_WORDS
    costs = VertexTally(start_of(sets[used]), len(sets) - used, blocks)
    board = _Board(node, start_of(sets[0]), costs, start_of(numbers[0]), start_of(numbers[1]))
    for word in range(node.words):
        for vertex in range(64 * node.words):
            _row(board, vertex)[word] = non_neighbors(node, vertex, word)
    for member in each(node.members, node.words):
        count_in(costs, _row(board, member), 1, 1)
    return board


@hot
def _swap(
    node: Node,
    goal: Goal,
    sets: Integers,
    numbers: Integers,
    moves: Moves,
    seed: int,
    state: RunState,
) -> int:
    board, (first, end) = _new_board(node, sets, numbers), moves
    random, withheld = first + 7919 * seed, -1
    sprint = goal.techniques.sprint_moves
    for move in range(first, end):
        if move & 63 == 0 and expired(state):
            break
        epoch, within = divmod(move, max(goal.techniques.moves_per_restart, 1))
        style = _style(epoch, sprint)
        within = within % sprint if style.is_sprint else within
        wanted = goal.s - 1 if style.is_sprint and 2 * within < sprint else 0
        if withheld != wanted:
            withheld = wanted
            for member in each(node.members, node.words):
                _classify(board, member, withheld)
        overdrawn = count(_set(board, _OVERDRAWN), node.words)
        is_valid = not overdrawn and node.header[MISSING] <= goal.missing
        if is_valid and node.header[SIZE] >= goal.target:
            return move
        if epoch and not within:
            for member in each(node.members, node.words):
                if has(node.candidates, member):  # the root's members stay
                    _toggle(board, goal, member, withheld)
            continue
        random = next_random(random)
        newcomer = _choose_newcomer(board, style, move, random)
        if newcomer != NO_VERTEX:
            board.entries[newcomer] += 1
            board.stays_until[newcomer] = move + 1 + (random >> 20) % _LONGEST_STAY
            _toggle(board, goal, newcomer, withheld)
        random = next_random(random)
        leaver = NO_VERTEX if is_valid else _choose_leaver(board, style, move, random)
        if leaver != NO_VERTEX:
            _toggle(board, goal, leaver, withheld)
            tenure = 2 + (random >> 8) % style.tenure
            board.stays_until[leaver] = move
            add(_set(board, _BANNED), leaver)
            add(_set(board, _DUE + (move + tenure) % _LONGEST_BAN), leaver)
    return end


@inline
def _row(board: _Board, vertex: int) -> Bits:
    return advance(board.sets, vertex * board.costs.blocks * BLOCK_WORDS)


@inline
def _set(board: _Board, number: int) -> Bits:
    return _row(board, 64 * board.node.words + number)


@hot
def _toggle(board: _Board, goal: Goal, vertex: int, withheld: int) -> None:
    """Let it join, or leave."""
    node, row, missed = board.node, _row(board, vertex), 0
    change, others = 1 - 2 * has(node.members, vertex), _set(board, _CHOICES)
    node.members[vertex >> 6] ^= 1 << (vertex & 63)
    for word in range(node.words):
        others[word] = row[word] & node.members[word]
    for other in each(others, node.words):
        node.slack[other] -= change
        missed += 1
        _classify(board, other, withheld)
    node.slack[vertex] = goal.s - 1 - missed
    node.header[SIZE] += change
    node.header[MISSING] += change * missed
    _classify(board, vertex, withheld)
    count_in(board.costs, row, 1, change)


@inline
def _classify(board: _Board, vertex: int, withheld: int) -> None:
    word, bit = vertex >> 6, 1 << (vertex & 63)
    member, slack = board.node.members[word] & bit, board.node.slack[vertex]
    overdrawn, blocking = _set(board, _OVERDRAWN), _set(board, _BLOCKING)
    overdrawn[word] = overdrawn[word] & ~bit | member * (slack < withheld)
    blocking[word] = blocking[word] & ~bit | member * (slack <= withheld)


@inline
def _choose_newcomer(board: _Board, style: _SwapStyle, move: int, random: int) -> int:
    node, choices, banned = board.node, _set(board, _CHOICES), _set(board, _BANNED)
    blocking, counted = _set(board, _BLOCKING), _set(board, _COUNTED)
    due = _set(board, _DUE + move % _LONGEST_BAN)
    for word in range(node.words):
        choices[word], counted[word] = blocking[word] ^ counted[word], blocking[word]
    for changed in each(choices, node.words):
        count_in(board.costs, _row(board, changed), 0, 2 * has(blocking, changed) - 1)
    for word in range(node.words):
        banned[word], due[word] = banned[word] & ~due[word], 0
        choices[word] = node.candidates[word] & ~(node.members[word] | banned[word])
    if (random >> 8) % style.moves_per_jump:
        keep_least(board.costs, choices)
    best = 0
    for vertex in each(choices, node.words):
        absence = min(move - board.stays_until[vertex], _LONGEST_ABSENCE)
        score = -board.entries[vertex] if style.is_sprint else absence
        best = max(best, _ranked(score, vertex, random))
    return _vertex_of(best)


@inline
def _choose_leaver(board: _Board, style: _SwapStyle, move: int, random: int) -> int:
    """One that is overdrawn or misses such a member, if there are any."""
    node, choices, overdrawn = board.node, _set(board, _CHOICES), _set(board, _OVERDRAWN)
    anyone = -int(not count(overdrawn, node.words))
    for word in range(node.words):
        choices[word] = overdrawn[word] | anyone
    for member in each(overdrawn, node.words):
        for word in range(node.words):
            choices[word] |= _row(board, member)[word]
    for word in range(node.words):
        choices[word] &= node.members[word] & node.candidates[word]
    best = 0
    for member in each(choices, node.words):
        score = _STAYING * (board.stays_until[member] > move) - node.slack[member]
        for word in range(node.words):
            score += style.relief * popcount(_row(board, member)[word] & overdrawn[word])
        best = max(best, _ranked(score, member, random))
    return _vertex_of(best)


@inline
def _ranked(score: int, vertex: int, random: int) -> int:
    """A positive number that orders by the score and then by chance, and names the vertex."""
    chance = (vertex * 40503 ^ random) * 0x2545F4914F6CDD1D >> 48 & 0xFFFF
    return (score + (1 << 28)) << 32 | chance << 16 | vertex + 1


@inline
def _vertex_of(rank: int) -> int:
    return (rank & 0xFFFF) - 1
