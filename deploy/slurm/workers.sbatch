#!/bin/sh
#SBATCH --job-name=ntown-worker
#SBATCH --output=worker-%A-%a.log
#SBATCH --array=1-4
#SBATCH --time=24:00:00
#SBATCH --cpus-per-task=8
# Give sbatch --mem=8G, or --mem-per-cpu. Slurm would refuse either after a line here with the other.

# Submit it from the coordinator's folder. Arguments go to `ntown worker`.
set -eu
cpus=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-$cpus}))}
# With --mem=0, or no limit at all, ntown sizes itself by the node.
if [ "$megabytes" -gt 0 ]; then set -- --memory "$((megabytes * 2 / 3))M" "$@"; fi
# As a variable, this yields to either option for the address.
unset NTOWN_COORDINATOR
export NTOWN_COORDINATOR_FILE=address
exec ntown worker --token-file token --threads "$cpus" \
    --exit-when-idle "${NTOWN_IDLE_SECONDS:-600}" \
    --exit-when-orphaned "${NTOWN_ORPHAN_SECONDS:-1800}" "$@"
