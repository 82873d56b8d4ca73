#!/bin/sh
#SBATCH --job-name=ntown-coordinator
#SBATCH --output=coordinator-%j.log
#SBATCH --time=24:00:00
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
# A second job of this name waits for the first, even where file locks do not span nodes.
#SBATCH --dependency=singleton

# Submit it from the shared folder that holds `token`. Arguments go to `ntown coordinator`.
set -eu
umask 077
if [ -n "$(find . -maxdepth 0 -perm /077)" ]; then
    echo "others can get into $PWD, which holds the token: run chmod 700 on it" >&2
    exit 1
fi
exec ntown coordinator --data-dir data --listen 0.0.0.0:0 --address-file address \
    --token-file token --memory "$((${SLURM_MEM_PER_NODE:-2048} / 2))M" "$@"
