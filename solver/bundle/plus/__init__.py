"""scp-plus, the tuned solver. docs/algorithms.md describes how its parts fit together."""
