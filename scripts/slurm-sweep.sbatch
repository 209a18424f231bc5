#!/usr/bin/env bash
# A sweep on Ray across a Slurm allocation. With scp-ray's environment active:
#
#   sbatch slurm-sweep.sbatch --benchmark all --offline --data-dir graphs --out results
#
# Shortly before its time is up, the job stops the sweep, which saves its searches, and requeues
# itself. Repeating a sweep continues them, so do not pass --rerun. With --split, the last hard
# instances use the whole allocation.
#
#SBATCH --job-name=scp-ray
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=64G
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
set -euo pipefail

head=$(hostname -s)  # this script runs on the allocation's first node
port=${RAY_PORT:-$((20000 + SLURM_JOB_ID % 10000))}  # another job may share the node
scratch=/tmp/ray-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}/ray
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0

# Left to itself, Ray would count each whole node rather than this job's share of it.
cpus=${SLURM_CPUS_PER_TASK:?give sbatch --cpus-per-task}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
node=(--block --num-cpus="$cpus")
if ((megabytes > 0)); then
    node+=(--memory=$((megabytes * 2 ** 20 * 8 / 10)))
    node+=(--object-store-memory=$((megabytes * 2 ** 20 / 10)))
fi
start_ray() {
    umask 077  # Ray opens $scratch to everyone, so the folder above it must be private
    exec srun --overlap --nodes=1 --ntasks=1 --cpus-per-task="$cpus" --nodelist="$1" \
        ray start "${@:2}" "${node[@]}"
}

start_ray "$SLURMD_NODENAME" --head --port="$port" --include-dashboard=false --temp-dir="$scratch" &
ready=false
for _ in {1..60}; do
    if [[ -S $scratch/session_latest/sockets/raylet ]] &&
        timeout 30 ray health-check --address="$head:$port" 2>/dev/null; then
        ready=true
        break
    fi
    sleep 2
done
$ready || { echo "Ray's head node did not start" >&2; exit 1; }

# The sweep does not wait for the other nodes: it uses each as it joins.
for name in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
    if [[ $name != "$SLURMD_NODENAME" ]]; then
        start_ray "$name" --address="$head:$port" &
    fi
done

scp-ray sweep "$@" --address "$head:$port" &
sweep=$!

# Slurm kills what is left when this script ends, so it waits while the sweep saves its searches.
stop() {
    kill -TERM "$sweep" || true
    wait "$sweep" || true
}
trap stop TERM  # scancel and preemption
trap 'stop; scontrol requeue "$SLURM_JOB_ID"' USR1
wait "$sweep"
