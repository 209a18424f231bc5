"""One `Request` in, one verified `Result` out, for `solve`, the API and sweeps alike.

A search runs in this process, in a child or as an outside program. Each only reports what it
found; `judging.judge` alone verifies that and decides the status.
"""
