#!/usr/bin/env bash
# Writes a wheel to dist/ that holds the kernels for AVX2 and AVX-512, for the Python of .venv.
# PYTHON_WITH_TOOLS can name another Python that has the dependencies, `build` and `wheel`.
set -euo pipefail
cd "$(dirname "$0")/.."
[ "$(uname -sm)" = "Linux x86_64" ] || { echo "The wheel is built on x86-64 Linux." >&2; exit 2; }
[ -n "${PYTHON_WITH_TOOLS:-}" ] || scripts/setup.sh dev
python=${PYTHON_WITH_TOOLS:-.venv/bin/python}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" -m build --wheel --no-isolation --outdir "$work"
"$python" -m wheel unpack --dest "$work/unpacked" "$work"/*.whl
contents=$(echo "$work"/unpacked/*)
unset "${!NUMBA_@}"
# Only this machine's kernels are run. They tell which ones each level needs.
PYTHONPATH=$contents PYTHONDONTWRITEBYTECODE=1 "$python" -P - <<'END'
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from scp_ray.kernels import load_all_kernels
from scp_solver.problems import SOLVERS
from scp_solver.runtime.compilers import code_of, compiling
from scp_solver.runtime.jit import loaded_variants
from scp_solver.runtime.kernel_cache import PACKAGE, folder_for, seal
from scp_solver.runtime.target import LEVELS

load_all_kernels(SOLVERS, certifying=True)
for level in LEVELS:
    print("Adding", folder_for(level), flush=True)
    (PACKAGE / folder_for(level)).mkdir(parents=True)
    variants = [each._replace(target=level) for each in loaded_variants()]
    with ThreadPoolExecutor() as threads, compiling():
        codes = {each.file: threads.submit(copy_context().run, code_of, each) for each in variants}
        for file, code in codes.items():
            (PACKAGE / file).write_bytes(seal(file, code.result()))
END

mkdir -p dist "$work/packed"
"$python" -m wheel pack --dest-dir "$work/packed" "$contents"
# The kernels fit one Python. They name no library, so the platform is that of numba's own wheels.
tag=$("$python" -c 'import sys; print("cp%d%d" % sys.version_info[:2])')
name=$("$python" -m wheel tags --python-tag "$tag" --abi-tag "$tag" \
    --platform-tag manylinux_2_28_x86_64 "$work"/packed/*.whl)
mv "$work/packed/$name" dist/
echo "dist/$name"
