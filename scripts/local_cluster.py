"""A Ray cluster of one-CPU nodes on this machine's loopback, for the scripts beside this one.

The nodes share nothing with the driver or each other but the compiled kernels. Linux only.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from scp_ray.sweep.driver.connection import environment, private_ray
from scp_solver.runtime.cache_folder import cache_root

# Only a process that works in the scratch folder finds anything here.
DRIVER_CACHE = "/proc/self/cwd/driver-cache"


class LocalCluster:
    def __init__(self, scratch: Path, home: str) -> None:
        from ray.cluster_utils import Cluster

        self.nodes: list[Any] = []
        self._scratch, self._home, self._count = scratch, home, 0
        (kernels := cache_root() / "kernels").mkdir(exist_ok=True)
        self._kernels = kernels
        self._new_cache(Path(DRIVER_CACHE).name)
        Path(home, "ray").mkdir()  # Ray notes the address there, whatever `temp_dir` says
        self.ray = Cluster(shutdown_at_exit=False)
        self._start(num_cpus=0, include_dashboard=False, temp_dir=home)
        self.address: str = self.ray.address

    def add_node(self) -> None:
        self._count += 1
        with environment({"SCP_RAY_CACHE_DIR": self._new_cache(f"node-{self._count}")}):
            self.nodes.append(self._start(num_cpus=1))

    def processes(self, node: Any) -> list[psutil.Process]:
        raylet = psutil.Process(node.all_processes["raylet"][0].process.pid)
        return [raylet, *raylet.children(recursive=True)]

    def kill_node(self, node: Any) -> None:
        for process in self.processes(node):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.nodes.remove(node)
        self.ray.remove_node(node, allow_graceful=False)

    def received_graphs(self) -> int:
        return len(list(self._scratch.glob("node-*/received/*.csr")))

    def _new_cache(self, name: str) -> str:
        (folder := self._scratch / name).mkdir()
        (folder / "kernels").symlink_to(self._kernels)
        return os.fspath(folder)

    def _start(self, **options: Any) -> Any:
        with environment({"HOME": self._home, "RAY_TMPDIR": self._home}):
            return self.ray.add_node(object_store_memory=200 * 2**20, **options)


@contextmanager
def local_cluster(scratch: Path, nodes: int) -> Iterator[LocalCluster]:
    with private_ray() as home:
        cluster = LocalCluster(scratch, home)
        try:
            for _ in range(nodes):
                cluster.add_node()
            yield cluster
        finally:
            cluster.ray.shutdown()
