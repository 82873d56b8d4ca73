#!/bin/sh
#SBATCH --job-name=ntown-worker
#SBATCH --output=worker-%A-%a.log
#SBATCH --array=1-4
#SBATCH --time=24:00:00
#SBATCH --cpus-per-task=8
#SBATCH --mem=8G

# Submit it from the coordinator's folder. Arguments go to `ntown worker`.
set -eu
exec ntown worker --coordinator-file address --token-file token \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --memory "$((${SLURM_MEM_PER_NODE:-2048} * 2 / 3))M" \
    --exit-when-idle "${NTOWN_IDLE_SECONDS:-600}" \
    --exit-when-orphaned "${NTOWN_ORPHAN_SECONDS:-1800}" "$@"
