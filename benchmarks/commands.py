"""The commands that the benchmarks of whole processes time."""

import itertools
import sys
from pathlib import Path

from benchmarks.support import run_process

TWINSEA = (sys.executable, "-m", "twinsea")
NO_REPORT = ("report.enabled=false",)


def import_dependencies():
    """The time of this is the unit."""
    run_process(sys.executable, "-c", "import numpy, xarray, netCDF4, dask.array, numba, yaml")


class Bench:
    """A folder for inputs and results."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.out = None
        """The output folder of the last command."""
        self._numbers = itertools.count()

    def simulate(self, days):
        files = self.folder / f"{days}-days"
        run_process(*TWINSEA, "simulate", "--days", days, "--out", files)
        return files

    def command(self, files, settings, out=None, config=()):
        """A run into a new folder, and so with an empty cache, unless `out` is given."""
        self.out = out or self.folder / f"out-{next(self._numbers)}"
        options = [word for setting in settings for word in ("--set", setting)]
        return *TWINSEA, "run", *config, "--input", files, "--out", self.out, *options

    def default(self, files, out=None):
        """As `make year CONFIG=jiangsu2018.yaml` runs it: every default, and two operations."""
        return self.command(files, (), out, ["jiangsu2018.yaml"])

    def run(self, files, settings, out=None, **environment):
        run_process(*self.command(files, settings, out), **environment)

    def baseline(self, files, *reader):
        run_process(sys.executable, "-m", "benchmarks.baseline", files, self.folder / "baseline.npz", *reader)
