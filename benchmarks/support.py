"""Timing, and the figures that a benchmark yields."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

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
    """Through a small process in between, since a child's peak starts at the size of its parent."""
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        " print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(run_process(sys.executable, "-c", launcher, *command).split()[-1])
    return peak * (1e-6 if sys.platform == "darwin" else 1024e-6)
