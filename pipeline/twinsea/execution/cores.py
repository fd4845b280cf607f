"""How many cores this process may use."""

import os

# Where Slurm, PBS, Torque and Grid Engine say how many cores a job was given.
_ALLOCATION_VARIABLES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS")


def allocated_cores() -> int:
    """The batch job's cores, and never more than affinity and cgroups allow."""
    from dask.system import cpu_count

    available: int = cpu_count()
    for name in _ALLOCATION_VARIABLES:
        granted = os.environ.get(name, "")
        if granted.isdecimal() and int(granted) > 0:
            return min(available, int(granted))
    return available


def local_workers(wanted: int | None, *, most: int) -> int:
    """How many threads or processes to use on this machine, for work that gains nothing beyond `most`."""
    return min(wanted or most, allocated_cores(), most)
