"""One module for each problem: the rules by which its sets are searched for. `family` names them.

Each defines these functions:

- `goal_for(s, techniques)`: the goal for the user's s.
- `radius(goal)`: how far a member of a connected set can be from another.
- `last_links(goal)`: how many neighbours a member that far away has one step nearer.
- `removable(goal)`: how many members can leave a connected set, and it surely stays connected.
- `check_newcomer(node, goal, vertex, state)`: DEAD if the members, an s-plex, are no set now that
  the vertex has joined. TO_BLAME then holds members whose leaving helps. Else OPEN, or GAVE_UP.
- `apply_rules(node, goal, state)`: the rules beyond that of the degrees. See `rules.rule`.
- `choose_pivot(node, goal, state)`: a candidate to branch on, or BY_LOSS. NO_VERTEX means that
  S ∪ C is a set.
"""
