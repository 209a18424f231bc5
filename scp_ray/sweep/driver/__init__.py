"""The side of a sweep that talks to Ray."""
