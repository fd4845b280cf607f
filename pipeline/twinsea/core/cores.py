"""How many cores this process may use."""

import os

_ALLOCATION_VARIABLES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS")


def local_workers(wanted: int | None, *, most: int) -> int:
    """For work that stays in this process, however many workers a cluster has."""
    return min(wanted or most, allocated_cores(), most)


def allocated_cores() -> int:
    """The batch job's cores, and never more than affinity and cgroups allow."""
    from dask.system import cpu_count

    granted = (os.environ.get(name, "") for name in _ALLOCATION_VARIABLES)
    available: int = cpu_count()
    return min(available, next((int(text) for text in granted if text.isdecimal() and int(text)), available))
