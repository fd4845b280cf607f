#!/bin/bash
# A job array with one task for each station:    sbatch --array=1-3 stations.sbatch a.yaml b.yaml c.yaml
# twinsea must be on PATH, or named by TWINSEA.
#SBATCH --job-name=twinsea
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=00:30:00

if [ "${SLURM_ARRAY_TASK_MIN:-}" != 1 ] || [ "${SLURM_ARRAY_TASK_MAX:-}" != $# ]; then
    echo "submit with --array=1-$#, a task for each configuration" >&2
    exit 2
fi
exec "${TWINSEA:-twinsea}" run -- "${!SLURM_ARRAY_TASK_ID}"
