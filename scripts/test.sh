#!/usr/bin/env bash
# Sets everything up and runs the tests. Further options go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh dev
# Compiled up front, side by side, so that no test waits for the compiler.
warm_up='import sys; from scp_solver.run import warm_up; [*map(warm_up, sys.argv[1:])]'
.venv/bin/python -c "$warm_up" scp-plus plex-plus rds kdbb-walk &
.venv/bin/python -c "$warm_up" defective-plus scp
.venv/bin/python -c 'from scp_solver.certifying.write import warm_up; warm_up()'
wait $!
exec .venv/bin/pytest --numprocesses 2 --dist loadfile "$@"
