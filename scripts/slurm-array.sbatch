#!/usr/bin/env bash
# A sweep as a Slurm job array, for sites that will not grant several nodes at once. Each job runs
# one shard on its own node, into a folder of its own. With scp-ray's environment active:
#
#   sbatch slurm-array.sbatch shards --benchmark all --offline --data-dir graphs
#   scp-ray merge shards/* --out results
#
# Merge whenever you like, and again later. Shortly before its time is up, a job stops its sweep, which
# saves its searches, and requeues itself. Repeating a sweep continues them, so do not pass --rerun.
#
# The array must run from 1 to the number of shards. To submit only some of them again, give that
# number: SHARDS=16 sbatch --array=3,7 slurm-array.sbatch ...
#
#SBATCH --job-name=scp-ray
#SBATCH --array=1-16
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=32G
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
set -euo pipefail

folder=${1:?name the folder for the shards, and then the options of scp-ray sweep}
shift
shard=${SLURM_ARRAY_TASK_ID:?submit this with sbatch, as an array}
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

# "local" is a Ray of the sweep's own, which keeps to this job's CPUs and memory.
scp-ray sweep "$@" --shard "$shard/$shards" --out "$folder/$shard-of-$shards" --address local &
sweep=$!

# Slurm kills what is left when this script ends, so it waits while the sweep saves its searches.
stop() {
    kill -TERM "$sweep" || true
    wait "$sweep" || true
}
trap stop TERM  # scancel and preemption
trap 'stop; scontrol requeue "${SLURM_ARRAY_JOB_ID}_$shard"' USR1
wait "$sweep"
