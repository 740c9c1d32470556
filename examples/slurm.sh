#!/usr/bin/env bash
#SBATCH --job-name=anchorsweep
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=8
#SBATCH --time=12:00:00
#
# Runs a sweep in one Slurm job, with a worker for each task:
#
#   sbatch examples/slurm.sh sweep.yaml results/sweep [more flags for `coordinator run`]
#
# Every node must see the results folder, and have coordinator and worker on its PATH.
# If the job runs out of time, submit it again and it resumes.
set -euo pipefail

if [ $# -lt 2 ]; then
  echo "usage: sbatch slurm.sh SPEC RESULTS_FOLDER [FLAG...]" >&2
  exit 2
fi
spec=$1 out=$2 cores=${SLURM_CPUS_PER_TASK:-1}
shift 2

# Port 0 takes any free one, so jobs can share a node. The one slot here ends
# the sweep even if every worker has left.
coordinator run "$spec" --out "$out" --listen :0 --workers 1 "$@" &
coordinator=$!

# Workers wait for the join file. The first two flags keep the others going when one ends.
srun --kill-on-bad-exit=0 --wait=0 --cpus-per-task="$cores" \
  worker --join "$out/join" --workers "$cores" --idle-exit "${IDLE_EXIT:-10m}" &
workers=$!

# A signal interrupts `wait`, so the trap waits again while the results are stored.
finish() {
  local status=0
  wait "$coordinator" || status=$?
  kill "$workers" 2>/dev/null || true
  wait "$workers" || true
  exit "$status"
}
trap 'kill "$coordinator" 2>/dev/null || true; finish' TERM INT
finish
