"""The scratch space that all nodes of a search share. Every use has a slot of its own.

Nothing in it is kept from one node to the next.
"""

from itertools import count

_set, _counts, _list = count().__next__, count().__next__, count().__next__

# Vertex sets that one rule leaves for another
LIVE = _set()  # members and candidates
UNGROUPED = _set()  # candidates that the partition gave no owner
NEAR, FAR = _set(), _set()  # the two sides of a cut
TO_BLAME = _set()  # members whose leaving helps to make a set feasible again

# Vertex sets of one file each
PIVOTS = _set()  # branching
UNPLACED, FITTING, CHEAP, WHOLLY_TAKEN = _set(), _set(), _set(), _set()  # budget
COMPATIBLE, ALLOWED = _set(), _set()  # coloring
UNTRIED, UNREACHED, FRONTIER = _set(), _set(), _set()  # components
SINKS = _set()  # connectivity
LINKED = _set()  # cuts
MISSED_BY_PIVOT = _set()  # dominance
ACTIVE, NONZERO, TAKEN = _set(), _set(), _set()  # lagrangian
SATURATED = _set()  # membership
REST, GROUP = _set(), _set()  # partition
STARTS, ENDS = _set(), _set()  # paths
PAYERS, LEVEL = _set(), _set()  # supply
BLOCKING, CHOICES = _set(), _set()  # tabu

# A count for each vertex, that one rule leaves for another
EXCESS = _counts()  # see rules.degrees
LOSS = _counts()  # see rules.partition
EXPENSE = _counts()  # see rules.budget

# A count for each vertex, of one file each
LACKING, HITS = _counts(), _counts()  # partition
COSTS, MISSED, SURPLUS = _counts(), _counts(), _counts()  # supply
SCORES, BLOCKERS = _counts(), _counts()  # tabu

# An int32 for each vertex, or a list of vertices, of one file each
WITH_WEIGHT = _list()  # budget
FREE_COLORS = _list()  # coloring
LIFT, ROW_SUM, COLUMN_SUM, AHEAD, GAIN = (_list() for _ in range(5))  # lagrangian
OWNERS = _list()  # partition
MATE, CAME_FROM, QUEUE = _list(), _list(), _list()  # paths
TABU_UNTIL = _list()  # tabu

SETS, COUNTS, LISTS = _set(), _counts(), _list()
CELLS_PER_WORD = SETS + 16 * COUNTS + 32 * LISTS
