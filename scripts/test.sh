#!/usr/bin/env bash
# Sets everything up and runs the tests. Further options go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh dev
.venv/bin/scp-ray compile  # so that no test waits for the compiler
exec .venv/bin/pytest --numprocesses 2 --dist loadfile "$@"
