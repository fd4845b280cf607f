"""Whole processes, from start to exit, on files that are in the page cache."""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import twinsea
from benchmarks import baseline
from benchmarks.support import AbsentError, Figure, least_seconds, peak_megabytes, real_year, run_process
from tests.support.real import DATA
from twinsea.simulate.awac import burst_blocks, opening_blocks

_TWINSEA = (sys.executable, "-m", "twinsea")
_NO_REPORT = ("report.enabled=false",)
_BASELINE_WORK = (
    *_NO_REPORT,
    "studies.enabled=false",
    "fit.refine=false",
    "bimodal.trials=0",
    "systems.enabled=false",
    "directions.enabled=false",
)
_IMPORTS = "import numpy, xarray, netCDF4, dask.array, numba, yaml"
_PANDAS = (
    "import sys, time, pandas as p; t = time.perf_counter(); "
    "p.to_datetime(p.read_csv(sys.argv[1])['time']); print(time.perf_counter() - t)"
)
_MHKIT_DAYS = 3


class _Bench:
    def __init__(self, folder):
        self.folder, self._numbers = Path(folder), itertools.count()
        self.out = None

    def simulate(self, days):
        files = self.folder / f"{days}-days"
        run_process(*_TWINSEA, "simulate", "--days", days, "--out", files)
        return files

    def command(self, files, settings, out=None, config=()):
        """Into a new folder, and so with an empty cache, unless `out` is given."""
        self.out = out or self.folder / f"out-{next(self._numbers)}"
        options = [word for setting in settings for word in ("--set", setting)]
        return *_TWINSEA, "run", *config, "--input", files, "--out", self.out, *options

    def default(self, files, out=None):
        """As `make year CONFIG=jiangsu2018.yaml` runs it: every default, and two operations."""
        return self.command(files, (), out, ["jiangsu2018.yaml"])

    def run(self, files, settings, out=None, **environment):
        run_process(*self.command(files, settings, out), **environment)

    def baseline(self, files, *reader):
        run_process(sys.executable, "-m", "benchmarks.baseline", files, self.folder / "baseline.npz", *reader)


def _imports():
    run_process(sys.executable, "-c", _IMPORTS)


def raw_year():
    """a simulated AWAC year, 8760 × 4096 samples in 430 MB, with every default; the unit is the imports"""
    with tempfile.TemporaryDirectory() as folder:
        bench = _Bench(folder)
        year = bench.simulate(365)
        run_process(*bench.default(year))  # Compiles, if that is still to do.
        finished = bench.out
        unit, whole, rerun, question, helped, wrong = least_seconds(
            _imports,
            lambda: run_process(*bench.default(year)),
            lambda: run_process(*bench.default(year, finished)),
            lambda: run_process(*_TWINSEA, "workability", finished),
            lambda: run_process(*_TWINSEA, "--help"),
            lambda: subprocess.run(
                [*_TWINSEA, "run", "jiangsu2018", "--set", "fit.gama=1"], capture_output=True
            ),
        )
        yield Figure("the unit", unit, "s")
        yield Figure("the year", whole / unit, "×", most=4.5)
        for stage, account in json.loads((bench.out.parent / "out-1/summary.json").read_text())[
            "stages"
        ].items():
            yield Figure(f"  {stage}", account["seconds"] / unit, "×")
        yield Figure("an unchanged rerun", rerun / unit, "×", most=1.5)
        yield Figure("twinsea workability, both operations", question / unit, "×", most=2)
        yield Figure("twinsea --help", helped / unit, "×", most=0.3)
        yield Figure("a wrong setting", wrong / unit, "×", most=0.3)
        unit, first = least_seconds(
            _imports, lambda: run_process(*bench.default(year), NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))
        )
        yield Figure("the first run, nothing compiled", first / unit, "×", most=20)
        yield Figure("peak memory", peak_megabytes(*bench.default(year)), "MB", most=1000)
        yield Figure("report.html", (finished / "report.html").stat().st_size / 1e6, "MB", most=5)


def same_work():
    """that year against benchmarks/baseline.py, with the stages off that the script lacks"""
    with tempfile.TemporaryDirectory() as folder:
        bench = _Bench(folder)
        year = bench.simulate(365)
        few_days, bursts = _whole_bursts(bench)
        theirs, with_mhkit, ours = least_seconds(
            lambda: bench.baseline(year),
            # Within this process, so that importing MHKiT does not count against a few days of data.
            lambda: baseline.job(few_days, baseline.read_mhkit),
            lambda: bench.run(year, _BASELINE_WORK),
        )
        yield Figure("NumPy and scipy script", theirs, "s")
        yield Figure("twinsea", ours, "s")
        yield Figure("twinsea against the script", theirs / ours, "×", least=4)
        yield from _agreement(bench.out, bench.folder / "baseline.npz", year / "truth.csv")
        yield Figure(
            f"twinsea against the script reading {bursts} bursts with MHKiT, a burst",
            with_mhkit / bursts / (ours / 8760),
            "×",
            least=50,
        )


def long_text():
    """30 days of simulated elevations at 2 Hz in one CSV, with the report off"""
    with tempfile.TemporaryDirectory() as folder:
        bench, files = _Bench(folder), [Path(folder, f"{days}.csv") for days in (30, 3)]
        for file in files:
            _write_elevations(file, int(file.stem))
        bench.run(files[1], _NO_REPORT)
        unit, ours = least_seconds(_imports, lambda: bench.run(files[0], _NO_REPORT))
        pandas = min(
            float(subprocess.check_output([sys.executable, "-c", _PANDAS, files[0]])) for _ in range(3)
        )
        yield Figure("the file", files[0].stat().st_size / 1e6, "MB")
        yield Figure("pandas' read_csv and to_datetime", pandas, "s")
        yield Figure("twinsea, less one unit, against that", (ours - unit) / pandas, "×", most=1.5)
        whole, tenth = (peak_megabytes(*bench.command(file, _NO_REPORT)) for file in files)
        yield Figure("peak memory", whole, "MB")
        yield Figure("  against that for a tenth of the file", whole / tenth, "×", most=1.5)


def _write_elevations(path, days):
    size = days * 172_800
    density = twinsea.models.double_jonswap(
        np.arange(1, size // 2 + 1) * 2 / size, hs1=1, hs2=1.5, fp1=0.08, fp2=0.2
    )
    waves = np.sqrt(density / size) * np.exp(2j * np.pi * np.random.default_rng(0).random(density.size))
    time = np.datetime64("2018-01-01", "ms") + np.arange(size) * np.timedelta64(500, "ms")
    elevation = np.fft.irfft(np.r_[0, waves], norm="forward")
    pd.DataFrame({"time": time, "elevation": elevation.round(3)}).to_csv(path, index=False)


def parameters():
    """twenty years of real hourly parameters"""
    with tempfile.TemporaryDirectory() as folder:
        bench, files = _Bench(folder), DATA / "long/A*.txt.gz"
        if not (DATA / "long/A.txt.gz").exists():
            raise AbsentError("needs the real files long/A.txt.gz and long/Ar.txt.gz")
        unit, ours = least_seconds(_imports, lambda: bench.run(files, _NO_REPORT))
        yield Figure("with the report off, against the imports", ours / unit, "×", most=4)
        yield Figure("peak memory", peak_megabytes(*bench.command(files, _NO_REPORT)), "MB", most=1000)
        bench.run(files, ())
        yield Figure("report.html", (bench.out / "report.html").stat().st_size / 1e6, "MB", most=10)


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
    """ten simulated AWAC years (4.3 GB) against one, with every default"""
    with tempfile.TemporaryDirectory() as folder:
        bench, seconds, megabytes = _Bench(folder), [], []
        for days in (365, 3650):
            files = bench.simulate(days)
            seconds += least_seconds(lambda files=files: run_process(*bench.default(files)), rounds=2)
            megabytes.append(peak_megabytes(*bench.default(files)))
            yield Figure(f"{days} days", seconds[-1], "s")
            yield Figure(f"{days} days, peak memory", megabytes[-1], "MB")
        yield Figure("time, ten years against one", seconds[1] / seconds[0], "×", most=11)
        yield Figure("memory, ten years against one", megabytes[1] / megabytes[0], "×", most=2)
        yield Figure("report.html", (bench.out / "report.html").stat().st_size / 1e6, "MB", most=10)
