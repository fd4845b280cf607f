#!/bin/bash
# One station as one Slurm job:    sbatch year.sbatch station.yaml [options of twinsea run]
# twinsea must be on PATH, or named by TWINSEA. It uses the cores that the job is given.
#SBATCH --job-name=twinsea
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=00:30:00

exec "${TWINSEA:-twinsea}" run "$@"
