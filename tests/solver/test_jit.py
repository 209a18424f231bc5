import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import scp_solver
from scp_solver.graph import Graph
from scp_solver.runtime.compilers import CompilerError, code_of, compiling
from scp_solver.runtime.kernel_cache import Variant
from scp_solver.runtime.kinds import kinds_of
from scp_solver.runtime.target import LEVELS, best_level
from tests.solver.tiny_kernels import doubled, misspelt, overlaps, twice

PACKAGE = Path(scp_solver.__file__).parent
CALLEE = "from scp_solver.runtime.jit import hot\n@hot\ndef answer():\n    return {}\n"
CALLER = """
from scp_callee import answer
from scp_solver.runtime.jit import entry
@entry
def ask():
    return answer()
"""
ASK = """
from scp_caller import ask
from scp_solver.runtime.compilers import compiling
with compiling(lambda _: print("compiling") or {on_miss}):
    print(ask())
"""
COMPILE, LOOK = ASK.format(on_miss="0"), ASK.format(on_miss="exit()")


def python(*arguments, cwd=None, preexec_fn=None, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        env={name: str(value) for name, value in environment.items() if value is not None},
        preexec_fn=preexec_fn,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


class Project:
    """A tiny kernel with a cache of its own."""

    def __init__(self, folder):
        self.folder, self.cache = Path(folder), Path(folder) / "cache"

    def run(self, code, **options):
        return python("-c", code, cwd=self.folder, **{"SCP_RAY_CACHE_DIR": self.cache} | options)

    @property
    def file(self):
        [file] = self.cache.rglob("*.kernel")
        return file


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("tiny"))
    (project.folder / "scp_callee.py").write_text(CALLEE.format(1))
    (project.folder / "scp_caller.py").write_text(CALLER)
    assert project.run(COMPILE, NUMBA_DISABLE_JIT=1) == ["compiling", "1"]
    return project


@pytest.fixture
def tiny(compiled, tmp_path):
    return Project(shutil.copytree(compiled.folder, tmp_path / "tiny"))


def heed_permissions():
    if os.getuid() == 0:
        ctypes.CDLL(None).prctl(24, 1)  # PR_CAPBSET_DROP of CAP_DAC_OVERRIDE


def test_a_compiled_kernel_runs_without_numba_and_leaves_the_users_own_alone(tiny):
    own = """
import sys
assert not any(name.startswith("numba") for name in sys.modules)
import llvmlite.binding, numba, numpy
from numba.core.registry import cpu_target
assert cpu_target.target_context.codegen().magic_tuple()[1] == llvmlite.binding.get_host_cpu_name()
print(numba.njit(lambda n: numpy.empty(n))(3).size, ask())
"""
    assert tiny.run(LOOK + own, NUMBA_CPU_NAME=None) == ["1", "3", "1"]


def test_an_edit_to_a_callee_compiles_anew(tiny):
    (tiny.folder / "scp_callee.py").write_text(CALLEE.format(2))
    assert tiny.run(COMPILE) == ["compiling", "2"]


def test_an_edit_after_the_import_is_not_kept_under_the_old_name(tiny):
    shutil.rmtree(tiny.cache)
    edit = f"import scp_caller; open('scp_callee.py', 'w').write({CALLEE.format(2)!r})"
    with pytest.raises(AssertionError, match="has changed since this program began"):
        tiny.run(edit + COMPILE)
    assert not list(tiny.cache.rglob("*.kernel"))


def test_a_damaged_kernel_is_replaced(tiny):
    content = bytearray(tiny.file.read_bytes())
    content[content.index(b"\x7fELF" if sys.platform == "linux" else b"__TEXT") + 80] ^= 1
    tiny.file.write_bytes(content)
    assert tiny.run(COMPILE) == ["compiling", "1"]
    assert tiny.run(LOOK) == ["1"]


ELSEWHERE = {
    "cpu": "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'",
    "python": "import importlib.machinery as m; m.EXTENSION_SUFFIXES.insert(0, '.cpython-399.so')",
    "llvmlite": "import llvmlite; llvmlite.__version__ = '0.99.0'",
    "numba": "import pathlib, scp_solver.runtime.kernel_cache as k; k.numba_folder = pathlib.Path;"
    "pathlib.Path('_version.py').write_text('0.99.0')",
}


@pytest.mark.parametrize("other", ELSEWHERE)
def test_a_kernel_for_another_cpu_or_version_is_not_run_even_under_the_right_name(tiny, other):
    content = tiny.file.read_bytes()
    code = "\nfrom scp_caller import ask; print(ask.variant(()).file)"
    [name] = tiny.run(ELSEWHERE[other] + code)
    (tiny.cache / name).parent.mkdir()
    (tiny.cache / name).write_bytes(content)
    assert tiny.run(ELSEWHERE[other] + LOOK) == ["compiling"]


def test_a_cpu_gets_the_best_level_whose_every_feature_it_has():
    for level in LEVELS:
        assert best_level(level.features + ",+sha,-amx-tile") == level
        for feature in level.features.split(","):
            lesser = level.features.replace(feature, "-" + feature[1:], 1)
            assert best_level(lesser) in (*LEVELS[LEVELS.index(level) + 1 :], None)


def test_kernels_in_the_package_need_no_cache(tiny):
    shutil.copytree(PACKAGE, tiny.folder / "scp_solver", ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copytree(tiny.cache, tiny.folder / "scp_solver", dirs_exist_ok=True)
    shutil.rmtree(tiny.cache)
    assert tiny.run(LOOK) == ["1"]
    assert not tiny.cache.exists()


def test_a_node_adopts_a_bundle_only_if_it_is_whole_and_fits(tiny):
    tiny.run("""
from scp_caller import ask
from scp_solver.runtime import compilers, jit, kernel_cache
ask()
codes = {each.file: compilers.code_of(each) for each in jit.loaded_variants()}
open("bundle", "wb").write(kernel_cache.pack(codes))
""")
    shutil.rmtree(tiny.cache)
    adopt = "from scp_ray.kernels import adopt_kernels as a; b = open('bundle', 'rb').read()\n"
    damaged = "print(a(b[:-40]), a(b[:900] + bytes([b[900] ^ 1]) + b[901:]))"
    assert tiny.run(adopt + damaged) == ["False", "False"]
    assert tiny.run(adopt + "print(a(b))", NUMBA_CPU_NAME="generic") == ["False"]
    assert not list(tiny.cache.rglob("*.kernel"))
    assert tiny.run(adopt + "print(a(b))" + LOOK) == ["True", "1"]


@pytest.mark.parametrize("locked", ["", "kernels"])
def test_a_read_only_cache_is_used_and_what_it_lacks_is_kept_elsewhere(tiny, locked):
    stranger = {"preexec_fn": heed_permissions, "TMPDIR": tiny.folder}
    subprocess.run(["chmod", "-R", "a-w", tiny.cache / locked], check=True)
    assert tiny.run(LOOK, **stranger) == ["1"]
    (tiny.folder / "scp_callee.py").write_text(CALLEE.format(2))
    assert tiny.run(COMPILE, **stranger) == ["compiling", "2"]
    assert tiny.run(LOOK, **stranger) == ["2"]
    assert len(list(tiny.folder.glob("scp-ray-cache-*/kernels/*/*.kernel"))) == 1


def test_a_user_without_a_home_gets_a_private_cache(tiny):
    code = """
import pwd
pwd.getpwuid = {}.__getitem__
from scp_solver.runtime.cache_folder import cache_root
print(cache_root())
"""
    unset = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "SCP_RAY_CACHE_DIR"])
    [folder] = tiny.run(code, TMPDIR=tiny.folder, **unset)
    assert Path(folder).parent == tiny.folder


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_compiler_outlives_its_program(tiny, ending):
    (tiny.folder / "scp_callee.py").write_text(
        CALLEE.format(1) + "import os, sys, time\nif 'numba' in sys.modules:\n"
        "    print(os.getpid(), file=sys.stderr, flush=True); time.sleep(600)\n"
    )
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + COMPILE
    env = os.environ | {"SCP_RAY_CACHE_DIR": str(tiny.cache)}
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, cwd=tiny.folder, env=env, stderr=subprocess.PIPE) as program:
        assert psutil.Process(int(program.stderr.readline())).ppid() == program.pid
        program.send_signal(ending)
        program.communicate(timeout=60)  # the compiler holds this pipe open as long as it lives


def test_an_entry_takes_and_returns_arrays_of_each_type_and_layout_and_can_raise():
    numbers = np.arange(6)
    with compiling():
        for values in numbers, numbers[::2], numbers / 4:
            result = twice(Graph(values, numbers), shift=1)
            assert (type(result), result.offsets.tolist()) == (Graph, (2 * values + 1).tolist())
    with pytest.raises(ValueError, match="a negative shift"):
        twice(Graph(numbers, numbers), np.int64(-1))
    assert len(twice.loaded) == 3


def test_a_kernel_that_cannot_be_compiled_is_named_with_the_cause():
    with pytest.raises(CompilerError, match=r"(?s)tiny_kernels\.misspelt.*zero"):
        misspelt()


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the levels are those of x86-64")
def test_kernels_for_avx_512_are_compiled_on_any_cpu():
    kinds = kinds_of((np.zeros(64, np.int8), np.zeros(64, np.int64), 0))
    code = code_of(Variant(overlaps.__module__, "overlaps", kinds, LEVELS[0]))
    assert re.search(rb"\x62.\xfd\x48\x55", code)  # vpopcntq on 512 bits


def test_an_unusable_cache_folder_gives_way_to_a_private_one(tmp_path):
    (tmp_path / "file").touch()
    code = "from scp_solver.runtime.cache_folder import cache_root; print(cache_root())"
    [folder] = python("-c", code, SCP_RAY_CACHE_DIR=f"{tmp_path}/file/x", TMPDIR=str(tmp_path))
    assert Path(folder).parent == tmp_path
    assert Path(folder).stat().st_mode & 0o077 == 0


def test_calling_an_inner_kernel_from_python_is_refused():
    with pytest.raises(TypeError, match="jitted callers"):
        doubled(np.arange(3))


def test_the_engine_is_exact_on_a_cpu_without_vector_extensions():
    code = """
from tests.oracles import optimum_of, random_graph
from tests.solver.engine.harness import BALLS, finds, solve
from tests.solver.engine.planting import planted
for seed in range(200):
    graph, s = random_graph(seed, 1, 12), 1 + seed % 6
    assert solve(graph, s, techniques=BALLS).size == optimum_of("bundle", graph, s), seed
for seed in range(30):
    graph, s, size = planted("bundle", seed)
    assert finds(size, graph, s, techniques=BALLS, nodes=3000) is not False, seed
"""
    python("-c", code, cwd=Path(__file__).parents[2], NUMBA_CPU_NAME="generic")
