#!/bin/sh
#SBATCH --job-name=ntown-coordinator
#SBATCH --output=coordinator-%j.log
#SBATCH --time=24:00:00
#SBATCH --cpus-per-task=2
# Give sbatch --mem=2G, or --mem-per-cpu. Slurm would refuse either after a line here with the other.
# A second job of this name waits for the first, even where file locks do not span nodes.
#SBATCH --dependency=singleton

# Submit it from the shared folder that holds `token`. Arguments go to `ntown coordinator`.
set -eu
umask 077
if [ -n "$(find . -maxdepth 0 -perm /077)" ]; then
    echo "others can get into $PWD, which holds the token: run chmod 700 on it" >&2
    exit 1
fi
# Slurm starts this job while the last is still stopping, perhaps on a node that our lock misses.
while [ -n "$(squeue --noheader --me --name "${SLURM_JOB_NAME:-ntown-coordinator}" --states completing)" ]; do
    echo "waiting for the last coordinator's job to end" >&2
    sleep 5
done
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-1}))}
if [ "$megabytes" -gt 0 ]; then set -- --memory "$((megabytes / 2))M" "$@"; fi
exec ntown coordinator --data-dir data --wait-for-data-dir 300 --listen 0.0.0.0:0 \
    --dashboard 0.0.0.0:0 --address-file address --token-file token "$@"
