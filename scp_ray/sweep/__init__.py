"""Sweeps on Ray. `runner.Sweep.of` takes a `settings.SweepSettings`.

The driver plans, obtains graphs and stores records. Each Ray worker keeps one helper process with
the kernels loaded, and the helper searches in a forked child.
"""
