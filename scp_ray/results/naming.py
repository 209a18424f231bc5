"""Names for the files that belong to one instance."""

import re

from scp_ray.results.record import Instance


def file_stem(instance: Instance) -> str:
    """Readable and safe on any file system, but not unique: callers add a hash."""
    seed = "" if instance.seed is None else f"-seed{instance.seed}"
    readable = f"{instance.graph[:60]}-s{instance.s}-{instance.solver[:80]}{seed}"
    return re.sub(r"[^\w.=+-]", "_", readable, flags=re.ASCII)
