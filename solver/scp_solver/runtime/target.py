"""The CPU that kernels are compiled for."""

import os
from functools import cache
from typing import NamedTuple

from llvmlite import binding


class Target(NamedTuple):
    """In LLVM's words: a CPU's name, and a list such as "+avx2,-bmi2"."""

    cpu: str
    features: str


_V3 = (
    "+avx,+avx2,+bmi,+bmi2,+cx16,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sahf,+sse3,+sse4.1,+sse4.2,"
    "+ssse3,+xsave"
)
_V4 = _V3 + ",+avx512bw,+avx512cd,+avx512dq,+avx512f,+avx512vl"
LEVELS = (
    Target("x86-64-v4", _V4 + ",+avx512vbmi,+avx512vpopcntdq"),  # from Ice Lake and Zen 4 on
    Target("x86-64-v4", _V4),
    Target("x86-64-v3", _V3),
)
"""Best first. Kernels for a level are as fast as those for one model, and fit many machines."""


@cache
def own_target() -> Target:
    """What numba's variables name, else the best level that this CPU has, else this very CPU."""
    cpu, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if cpu == "generic" else _host_features()
        if os.environ.get("NUMBA_ENABLE_AVX") == "0":
            features = features.replace("+avx", "-avx")
        if not cpu and (level := best_level(features)):
            return level
    return Target(cpu or binding.get_host_cpu_name(), features)


def _host_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on some systems
        return ""


def best_level(features: str) -> Target | None:
    present = set(features.split(","))
    return next((each for each in LEVELS if present.issuperset(each.features.split(","))), None)
