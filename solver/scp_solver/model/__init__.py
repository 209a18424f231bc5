"""What every rule works on: the core, the goal, a node and its stack, and the log of a proof."""
