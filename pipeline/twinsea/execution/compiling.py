"""Compile kernels side by side, before the threads that call them would queue for numba's one lock."""

import contextlib
from collections.abc import Iterable

from twinsea.core.cores import allocated_cores
from twinsea.execution.forked import Helpers
from twinsea.execution.runner import Runner
from twinsea_kernels.ahead import still_to_compile

_MOST_PROCESSES = 6


def compile_ahead(purposes: Iterable[str], runner: Runner) -> int:
    """Return how many had to be compiled."""
    jobs = still_to_compile({*purposes})
    if jobs:
        processes = min(allocated_cores(), _MOST_PROCESSES)
        with runner.step("compiling (first run only)"):
            runner.settle()
            with contextlib.closing(Helpers(jobs, processes - 1)) as helpers:
                helpers.results()
    return len(jobs)
