"""Whole processes, from start to exit, on files that are in the page cache."""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np

import twinsea
from benchmarks import baseline
from benchmarks.support import Figure, least_seconds, peak_megabytes, real_year, run_process
from twinsea.simulate.awac import burst_blocks, opening_blocks

_TWINSEA = (sys.executable, "-m", "twinsea")
_NO_REPORT = ("report.enabled=false",)
_BASELINE_WORK = (*_NO_REPORT, "studies.enabled=false", "fit.refine=false", "bimodal.trials=0")
_IMPORTS = "import numpy,xarray,netCDF4,dask,numba,yaml,scipy.fft,scipy.special,pandas,pydantic,typer"
_MHKIT_DAYS = 3


class _Bench:
    def __init__(self, folder):
        self.folder, self._numbers = Path(folder), itertools.count()
        self.out = None

    def simulate(self, days):
        files = self.folder / f"{days}-days"
        run_process(*_TWINSEA, "simulate", "--days", days, "--out", files)
        return files

    def command(self, files, settings, out=None):
        """Into a new folder, and so with an empty cache, unless `out` is given."""
        self.out = out or self.folder / f"out-{next(self._numbers)}"
        options = [word for setting in settings for word in ("--set", setting)]
        return *_TWINSEA, "run", "--input", files, "--out", self.out, *options

    def run(self, files, settings, out=None, **environment):
        run_process(*self.command(files, settings, out), **environment)

    def baseline(self, files, *reader):
        run_process(sys.executable, "-m", "benchmarks.baseline", files, self.folder / "baseline.npz", *reader)


def _imports():
    run_process(sys.executable, "-c", _IMPORTS)


def raw_year():
    """a simulated AWAC year, 8760 × 4096 samples in 430 MB"""
    with tempfile.TemporaryDirectory() as folder:
        bench = _Bench(folder)
        year = bench.simulate(365)
        bench.run(year, ())  # Compiles, if that is still to do.
        finished = bench.out

        few_days, bursts = _whole_bursts(bench)
        theirs, with_mhkit, same_work = least_seconds(
            lambda: bench.baseline(year),
            # Within this process, so that importing MHKiT does not count against a few days of data.
            lambda: baseline.job(few_days, baseline.read_mhkit),
            lambda: bench.run(year, _BASELINE_WORK),
            rounds=5,
        )
        yield Figure("NumPy and scipy script", theirs, "s")
        yield Figure("twinsea, the same work", same_work, "s")
        yield Figure("twinsea against the script", theirs / same_work, "×", least=3)
        yield from _agreement(bench.out, bench.folder / "baseline.npz", year / "truth.csv")
        yield Figure(f"the script reading with MHKiT, a burst (of {bursts})", 1e3 * with_mhkit / bursts, "ms")
        yield Figure("twinsea, a burst, start-up included", 1e3 * same_work / 8760, "ms")
        yield Figure("twinsea against that", with_mhkit / bursts / (same_work / 8760), "×", least=50)

        no_studies = (*_NO_REPORT, "studies.enabled=false")
        without, full, imports, rerun = least_seconds(
            lambda: bench.run(year, no_studies),
            lambda: bench.run(year, _NO_REPORT),
            _imports,
            lambda: bench.run(year, _NO_REPORT, finished),
            rounds=5,
        )
        yield Figure("twinsea, every default but the report", full, "s")
        yield Figure("  against the script, which does less", theirs / full, "×")
        yield Figure("  of which the studies", full - without, "s", most=2)
        yield Figure("importing the dependencies", imports, "s")
        yield Figure("unchanged rerun", rerun, "s")
        yield Figure("unchanged rerun against the imports", rerun / imports, "×", most=2)

        report, everything = least_seconds(
            lambda: run_process(*_TWINSEA, "report", finished), lambda: bench.run(year, ())
        )
        yield Figure("twinsea, every default", everything, "s")
        yield Figure("  its peak memory", peak_megabytes(*bench.command(year, ())), "MB", most=1000)
        yield Figure("twinsea report", report, "s", most=8)
        yield Figure("report.html", (finished / "report.html").stat().st_size / 1e6, "MB", most=5)
        (first,) = least_seconds(
            lambda: bench.run(year, (), NUMBA_CACHE_DIR=str(bench.folder / "numba")), rounds=1
        )
        yield Figure("first run, every default, nothing compiled", first, "s")


def _agreement(out, results, truth):
    """The script is a baseline only if it gives the same answers."""
    theirs, ours = np.load(results), twinsea.open_records(out)
    ours = ours.assign(fault=("time", np.loadtxt(truth, str, delimiter=",", skiprows=1, usecols=-2))).sel(
        time=theirs["time"]
    )
    clean = ours["fault"].values == ""
    differences = [
        np.abs(ours[name].values / theirs[name] - 1)[clean] for name in ("hm0", "hmax", "h13", "tz")
    ]
    same = np.isclose(
        np.c_[ours["gamma1"], ours["gamma2"], ours["di"]],
        np.c_[theirs["gammas"], theirs["di"]],
        atol=1e-3,
        equal_nan=True,
    )
    agree = (
        same.all(-1)[clean]
        & (np.max(differences, axis=0) < 1e-4)
        & (theirs["rejected"] == (ours["qc_flag"].values == 4))[clean]
    )
    yield Figure(
        "faultless bursts with the same heights, flags, γ pair and DI", 100 * agree.mean(), "%", least=99.5
    )


def _whole_bursts(bench):
    """A few days without the short bursts, which MHKiT's flat arrays could not be parted around."""
    time, ranges = baseline.read_numpy(next(bench.simulate(_MHKIT_DAYS).glob("*.wpr")))
    files = bench.folder / "whole-bursts"
    files.mkdir()
    blocks = burst_blocks(time, ranges, ranges[:, ::2], np.full(len(time), baseline.SAMPLES))
    (files / "days.wpr").write_bytes(opening_blocks(time[0]) + blocks)
    return files, len(time)


def ndbc_year():
    """NDBC 41013, 2020, with every default but the report"""
    with tempfile.TemporaryDirectory() as folder:
        bench, year = _Bench(folder), real_year("41013w2020")
        imports, without, full = least_seconds(
            _imports,
            lambda: bench.run(year, (*_NO_REPORT, "studies.enabled=false")),
            lambda: bench.run(year, _NO_REPORT),
            rounds=5,
        )
        yield Figure("importing the dependencies", imports, "s")
        yield Figure("twinsea", full, "s")
        yield Figure("  of which the studies", full - without, "s", most=2)
        yield Figure("twinsea against the imports", full / imports, "×", most=3)


def decade():
    """ten simulated AWAC years (4.3 GB) against one, with every default but the report"""
    with tempfile.TemporaryDirectory() as folder:
        bench, seconds, megabytes = _Bench(folder), [], []
        for days in (365, 3650):
            files = bench.simulate(days)
            seconds += least_seconds(lambda files=files: bench.run(files, _NO_REPORT), rounds=2)
            megabytes.append(peak_megabytes(*bench.command(files, _NO_REPORT)))
            yield Figure(f"{days} days", seconds[-1], "s")
            yield Figure(f"{days} days, peak memory", megabytes[-1], "MB")
        yield Figure("time, ten years against one", seconds[1] / seconds[0], "×", most=11)
        yield Figure("memory, ten years against one", megabytes[1] / megabytes[0], "×", most=2)
