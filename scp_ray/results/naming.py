"""Names for the files that belong to one run."""

import re

from scp_ray.results.record import Run


def file_stem(run: Run) -> str:
    """Readable and safe on any file system, but not unique: callers add a hash."""
    seed = "" if run.seed is None else f"-seed{run.seed}"
    readable = f"{run.graph[:60]}-s{run.s}-{run.solver[:80]}{seed}"
    return re.sub(r"[^\w.=+-]", "_", readable, flags=re.ASCII)
