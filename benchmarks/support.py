"""Timing, and the figures that a benchmark yields."""

import contextlib
import os
import subprocess
import sys
import time
from dataclasses import dataclass

import psutil

from tests.support.real import DATA


class AbsentError(Exception):
    pass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def met(self):
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )

    def __str__(self):
        limits = [
            f"{sign} {limit:g}" for sign, limit in (("≥", self.least), ("≤", self.most)) if limit is not None
        ]
        verdict = f"  target {' and '.join(limits)}: {'met' if self.met else 'MISSED'}" if limits else ""
        return f"{self.name:<66}{self.value:>9.4g} {self.unit:<3}{verdict}"


def real_year(name):
    path = DATA / "ndbc" / f"{name}.txt.gz"
    if not path.exists():
        raise AbsentError(f"it needs NDBC's {path.name} in {path.parent}")
    return path


def least_seconds(*calls, rounds=3):
    """The least time of each call. They take turns, so that a busy spell slows all alike."""
    times = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def run_process(*command, **environment):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=os.environ | environment
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return done.stdout


def peak_megabytes(*command):
    """The highest memory of the process, or of it and its forks together, with shared pages counted once.

    It is started by a small process in between, since a child's peak starts at the size of its parent.
    """
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        " print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    together = 0
    with psutil.Popen(
        [sys.executable, "-c", launcher, *map(str, command)], stdout=subprocess.PIPE
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error, AttributeError):  # One has ended; or it is not Linux.
                shares = [child.memory_full_info().pss for child in process.children(recursive=True)]
                together = max(together, sum(shares))
            time.sleep(0.02)
        alone = int(process.stdout.read()) * (1 if sys.platform == "darwin" else 1024)
    return max(alone, together) / 1e6
