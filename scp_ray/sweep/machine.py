"""What this process may use of its machine. Ray alone would count the whole node."""

import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

MEMORY_SHARE = 0.9  # the rest is for Ray and the system


def usable_cpus(root: Path = Path("/")) -> int:
    affinity = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    limits = [len(affinity) if affinity else os.cpu_count(), _slurm_cpus()]
    for group in _cgroups(root, "cpu"):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2:
            limits.append(max(1, quota[0] // quota[1]))
    return min((limit for limit in limits if limit), default=1)


def usable_memory(root: Path = Path("/")) -> int:
    """Bytes for solvers: the default memory limit, and what an embedded Ray shares out."""
    limits = [
        psutil.virtual_memory().total,
        _environment_number("SLURM_MEM_PER_NODE") * 2**20,
        _environment_number("SLURM_MEM_PER_CPU") * _slurm_cpus() * 2**20,
    ]
    for group in _cgroups(root, "memory"):
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    return int(min(limit for limit in limits if limit) * MEMORY_SHARE)


@cache
def cpu_model() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _slurm_cpus() -> int:
    return _environment_number("SLURM_CPUS_ON_NODE") or _environment_number("SLURM_CPUS_PER_TASK")


def _environment_number(name: str) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() else 0


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """This process's control group and all above it, in either version of cgroups."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                for level in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / controllers / level


def _numbers(file: Path) -> list[int]:
    """Leaves out `max` and `-1`, which mean no limit."""
    try:
        return [int(word) for word in file.read_text().split() if word.isdecimal()]
    except OSError:
        return []
