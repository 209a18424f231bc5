"""The release. Records and checkpoints bear it."""

VERSION = "0.3.0"
