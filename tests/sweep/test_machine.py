import os

import pytest

from scp_ray.sweep.machine import usable_cpus, usable_memory

MIB = 2**20


@pytest.fixture(autouse=True)
def large_machine(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(12)), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)


def lay_out(root, membership, files):
    for name, text in {"../../../proc/self/cgroup": membership, **files}.items():
        path = (root / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")


def test_the_affinity_mask_counts(tmp_path):
    assert usable_cpus(tmp_path) == 12


def test_the_tightest_cgroup_above_the_process_counts(tmp_path):
    limits = {"job/cpu.max": "350000 100000", "job/memory.max": 100 * MIB}
    unlimited = {"job/step/cpu.max": "max 100000", "job/step/memory.max": "max"}
    lay_out(tmp_path, "0::/job/step", limits | unlimited)
    assert (usable_cpus(tmp_path), usable_memory(tmp_path)) == (3, 90 * MIB)


def test_first_generation_cgroups_count(tmp_path):
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "cpu,cpuacct/a/cpu.cfs_quota_us": 50000,
        "cpu,cpuacct/a/cpu.cfs_period_us": 100000,
        "memory/b/memory.limit_in_bytes": 200 * MIB,
    }
    lay_out(tmp_path, "3:cpu,cpuacct:/a\n2:memory:/b", files)
    assert (usable_cpus(tmp_path), usable_memory(tmp_path)) == (1, 180 * MIB)


@pytest.mark.parametrize(("name", "megabytes"), [("PER_NODE", "400"), ("PER_CPU", "100")])
def test_a_slurm_allocation_counts(tmp_path, monkeypatch, name, megabytes):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "4")
    monkeypatch.setenv(f"SLURM_MEM_{name}", megabytes)
    assert (usable_cpus(tmp_path), usable_memory(tmp_path)) == (4, 360 * MIB)
