"""The cluster as it is now."""

from dataclasses import dataclass

import ray


@dataclass(frozen=True)
class Nodes:
    cpus: int
    largest_memory: int  # of the nodes that have a CPU
    dead: frozenset[str]
    most_cpus: int = 1  # of one node

    def can_hold(self, reservation: int, cpus: int) -> bool:
        """With no node to judge by, the demand must reach the autoscaler."""
        return not self.cpus or (reservation <= self.largest_memory and cpus <= self.most_cpus)


def survey() -> Nodes:
    nodes = ray.nodes()
    alive = (node["Resources"] for node in nodes if node["Alive"])
    working = [resources for resources in alive if resources.get("CPU", 0) >= 1]
    return Nodes(
        cpus=sum(int(resources["CPU"]) for resources in working),
        largest_memory=int(max((resources.get("memory", 0) for resources in working), default=0)),
        most_cpus=int(max((resources["CPU"] for resources in working), default=0)),
        dead=frozenset(node["NodeID"] for node in nodes if not node["Alive"]),
    )
