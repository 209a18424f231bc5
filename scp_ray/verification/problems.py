"""What the sets of each problem are called, after their "s-"."""

NOUNS = {"bundle": "bundle", "defective": "defective clique", "plex": "plex"}
