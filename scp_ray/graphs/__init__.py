"""Graphs in and out: readers, the parsed-graph cache, the benchmark catalogue and downloads.

Import from the modules themselves. `options`, `names`, `catalogue` and `custom` load neither
numpy nor numba, so commands may import them at start-up.
"""
