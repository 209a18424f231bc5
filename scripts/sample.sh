#!/usr/bin/env bash
# Sets everything up and runs the sample sweep. Further options go to `scp-ray sweep`.
set -euo pipefail
root=$(dirname "$0")/..
"$root/scripts/setup.sh"
exec "$root/.venv/bin/scp-ray" sweep --benchmark sample --s 2,3,4 "$@"
