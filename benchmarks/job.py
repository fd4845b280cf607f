"""Whole processes, from start to exit, on files that are in the page cache."""

import json
import subprocess
import tempfile

import numpy as np

import twinsea
from benchmarks import baseline
from benchmarks.commands import NO_REPORT, TWINSEA, Bench, import_dependencies
from benchmarks.support import Figure, least_seconds, peak_megabytes, real_year, run_process
from twinsea.simulate.awac import burst_blocks, opening_blocks

_BASELINE_WORK = (
    *NO_REPORT,
    "report.workbook=false",
    "climate.enabled=false",
    "studies.enabled=false",
    "fit.refine=false",
    "bimodal.trials=0",
    "systems.enabled=false",
    "directions.enabled=false",
)
_MHKIT_DAYS = 3


def raw_year():
    """a simulated AWAC year, 8760 × 4096 samples in 430 MB, with every default; the unit is the imports"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        year = bench.simulate(365)
        run_process(*bench.default(year))  # Compiles, if that is still to do.
        finished = bench.out
        unit, whole, rerun, question, helped, wrong = least_seconds(
            import_dependencies,
            lambda: run_process(*bench.default(year)),
            lambda: run_process(*bench.default(year, finished)),
            lambda: run_process(*TWINSEA, "workability", finished),
            lambda: run_process(*TWINSEA, "--help"),
            lambda: subprocess.run(
                [*TWINSEA, "run", "jiangsu2018", "--set", "fit.gama=1"], capture_output=True
            ),
        )
        yield Figure("the unit", unit, "s")
        yield Figure("the year", whole, "s")
        yield Figure("  in units", whole / unit, "×", most=6)
        for stage, account in json.loads((bench.out.parent / "out-1/summary.json").read_text())[
            "stages"
        ].items():
            yield Figure(f"  {stage}", account["seconds"] / unit, "×")
        yield Figure("an unchanged rerun", rerun / unit, "×", most=1.5)
        yield Figure("twinsea workability, both operations", question / unit, "×", most=2)
        yield Figure("twinsea --help", helped / unit, "×", most=0.3)
        yield Figure("a wrong setting", wrong / unit, "×", most=0.3)
        unit, first = least_seconds(
            import_dependencies,
            lambda: run_process(*bench.default(year), NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)),
        )
        yield Figure("the first run, nothing compiled", first / unit, "×", most=22)
        yield Figure("peak memory", peak_megabytes(*bench.default(year)), "MB", most=1000)
        yield Figure("report.html", (finished / "report.html").stat().st_size / 1e6, "MB", most=5)


def same_work():
    """that year against benchmarks/baseline.py, with the stages off that the script lacks"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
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
        yield Figure("twinsea against the script", theirs / ours, "×", least=3)
        yield from _agreement(bench.out, bench.folder / "baseline.npz", year / "truth.csv")
        yield Figure(
            f"twinsea against the script reading {bursts} bursts with MHKiT, a burst",
            with_mhkit / bursts / (ours / 8760),
            "×",
            least=30,
        )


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
        bench = Bench(folder)
        year = real_year("41013w2020")
        imports, without, full = least_seconds(
            import_dependencies,
            lambda: bench.run(year, (*NO_REPORT, "studies.enabled=false")),
            lambda: bench.run(year, NO_REPORT),
            rounds=5,
        )
        yield Figure("importing the dependencies", imports, "s")
        yield Figure("twinsea", full, "s")
        yield Figure("  of which the studies", full - without, "s", most=2)
        yield Figure("twinsea against the imports", full / imports, "×", most=3.5)


def decade():
    """ten simulated AWAC years (4.3 GB) against one, with every default"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        seconds = []
        megabytes = []
        for days in (365, 3650):
            files = bench.simulate(days)
            seconds += least_seconds(lambda files=files: run_process(*bench.default(files)), rounds=2)
            megabytes.append(peak_megabytes(*bench.default(files)))
            yield Figure(f"{days} days", seconds[-1], "s")
            yield Figure(f"{days} days, peak memory", megabytes[-1], "MB")
        yield Figure("time, ten years against one", seconds[1] / seconds[0], "×", most=11)
        yield Figure("memory, ten years against one", megabytes[1] / megabytes[0], "×", most=2)
        yield Figure("report.html", (bench.out / "report.html").stat().st_size / 1e6, "MB", most=10)
