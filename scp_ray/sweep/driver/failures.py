"""The outcomes and words for work that Ray could not run."""

from ray.exceptions import RayError, RayTaskError

from scp_ray.quantities import format_bytes
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.jobs import Job
from scp_ray.sweep.driver.nodes import Nodes


def too_large(job: Job, nodes: Nodes, default_memory: int) -> Outcome:
    if job.order.cpus > nodes.most_cpus:
        most = f"the largest offers {nodes.most_cpus}"
        return Outcome("error", f"fits no node: it needs {job.order.cpus} CPUs, and {most}")
    reason = (
        f"fits no node: it needs about {format_bytes(job.reservation)}, and the largest "
        f"offers {format_bytes(nodes.largest_memory)}; "
        "--rerun with a --memory-limit below that lets it try"
    )
    return memout(reason, default_memory)


def memout(message: str, limit: int) -> Outcome:
    return Outcome("memout", message, measures={"memory_limit_bytes": limit})


def one_line(error: RayError) -> str:
    cause = error.cause if isinstance(error, RayTaskError) else error
    return f"{type(cause).__name__}: {' '.join(str(cause).split())[:300]}"
