#!/usr/bin/env bash
# Runs the tests on the lowest version of each dependency that pyproject.toml allows, in an
# environment of its own: $LOWEST_VENV, or one in the user's cache. Further options go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

venv=${LOWEST_VENV:-${XDG_CACHE_HOME:-$HOME/.cache}/scp-ray-lowest}
[ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
"$venv/bin/python" - >"$venv/lowest.txt" <<'PYTHON'
import re, sys, tomllib

with open("pyproject.toml", "rb") as file:
    for requirement in tomllib.load(file)["project"]["dependencies"]:
        if not (bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
            sys.exit(f"{requirement} has no lower bound")
        print(*bound.groups(), sep="==")
PYTHON
# pip compiles bytecode, without which Ray and numba take several times as long to start.
"$venv/bin/pip" install --quiet --disable-pip-version-check --constraint "$venv/lowest.txt" \
    --editable ".[dev]"
PATH=$venv/bin:$PATH exec pytest "$@"
