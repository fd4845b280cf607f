# A run that starts its own workers through the queue. For PBS, write `kind: pbs`.
#     twinsea run slurm-workers.yaml --input /path/to/archive

engine:
  kind: slurm
  workers: 2           # Batch jobs.
  cores: 2             # Of each job.
  memory: 2GB
  walltime: "00:30:00"
  # queue: short
  # account: waves
  # interface: ib0
