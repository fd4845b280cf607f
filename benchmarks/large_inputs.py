"""Whole processes on long series, and on many small files."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import twinsea
from benchmarks.commands import NO_REPORT, Bench, import_dependencies
from benchmarks.support import AbsentError, Figure, least_seconds, peak_megabytes
from tests.support.real import DATA
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.simulate.climate import OPEN_OCEAN, sea_states, true_spectra

_PANDAS = (
    "import sys, time, pandas as p; t = time.perf_counter(); "
    "p.to_datetime(p.read_csv(sys.argv[1])['time']); print(time.perf_counter() - t)"
)
_TWO_OPERATIONS = (
    "workability.operations=[{name: transfer, hours: 12, limits: {hm0: 2.5, wind: 12}},"
    " {name: lift, hours: 24, limits: {hm0_by_tp: [[6, 3.0], [16, 1.5]]}}]",
)
_FOUNDATIONS = (
    "workability.operations=[{name: foundations, repeat: REPEAT, steps: [{hours: 6, limits: {hm0: 3.5}},"
    " {hours: 18, limits: {hm0: 2.5, wind: 14}}, {hours: 12, limits: {hm0: 3}, pausable: true}]}]"
)
_HOURS_A_YEAR = 8766
_SCREEN_LINES = 40
_WAVERIDER_BANDS = np.r_[np.arange(25, 101, 5) / 1000, np.arange(11, 59) / 100]


def long_text():
    """30 days of simulated elevations at 2 Hz in one CSV, with the report off"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        files = [Path(folder, f"{days}.csv") for days in (30, 3)]
        for file in files:
            _write_elevations(file, int(file.stem))
        bench.run(files[1], NO_REPORT)
        unit, ours = least_seconds(import_dependencies, lambda: bench.run(files[0], NO_REPORT))
        pandas = min(
            float(subprocess.check_output([sys.executable, "-c", _PANDAS, files[0]])) for _ in range(3)
        )
        yield Figure("the file", files[0].stat().st_size / 1e6, "MB")
        yield Figure("pandas' read_csv and to_datetime", pandas, "s")
        yield Figure("twinsea", ours, "s")
        yield Figure("twinsea, less one unit, against that", (ours - unit) / pandas, "×", most=1.5)
        whole, tenth = (peak_megabytes(*bench.command(file, NO_REPORT)) for file in files)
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
        bench = Bench(folder)
        files = DATA / "long/A*.txt.gz"
        if not (DATA / "long/A.txt.gz").exists():
            raise AbsentError("needs the real files long/A.txt.gz and long/Ar.txt.gz")
        unit, ours = least_seconds(import_dependencies, lambda: bench.run(files, NO_REPORT))
        yield Figure("with the report off", ours, "s")
        yield Figure("  against the imports", ours / unit, "×", most=4)
        yield Figure("peak memory", peak_megabytes(*bench.command(files, NO_REPORT)), "MB", most=1000)
        bench.run(files, ())
        yield Figure("report.html", (bench.out / "report.html").stat().st_size / 1e6, "MB", most=10)


def eighty_years():
    """80 simulated years of hourly waves and wind, with two operations and the report"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        file = Path(folder, "hindcast.csv")
        _write_table(file, _hourly_parameters(80 * _HOURS_A_YEAR))
        done = subprocess.run(
            bench.command(file, _TWO_OPERATIONS), capture_output=True, text=True, check=True
        )
        unit, ours = least_seconds(import_dependencies, lambda: bench.run(file, _TWO_OPERATIONS))
        yield Figure("twinsea", ours, "s")
        yield Figure("  in units", ours / unit, "×", most=9)
        yield Figure("peak memory", peak_megabytes(*bench.command(file, _TWO_OPERATIONS)), "MB", most=1000)
        yield Figure(
            "lines printed, with the log", (done.stdout + done.stderr).count("\n"), most=_SCREEN_LINES
        )


def campaign():
    """sixty repeats of a job of three steps, against one, on thirty simulated hourly years with the report"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        file = Path(folder, "hindcast.csv")
        _write_table(file, _hourly_parameters(30 * _HOURS_A_YEAR))
        once, sixty = ([_FOUNDATIONS.replace("REPEAT", str(repeat))] for repeat in (1, 60))
        bench.run(file, once)
        unit, one, all_sixty = least_seconds(
            import_dependencies, lambda: bench.run(file, once), lambda: bench.run(file, sixty), rounds=5
        )
        yield Figure("one job", one, "s")
        yield Figure("sixty", all_sixty, "s")
        yield Figure("  added, in units", (all_sixty - one) / unit, "×", most=1)


def daily_files():
    """3000 daily CSV files of simulated hourly parameters, against the same rows in one file"""
    with tempfile.TemporaryDirectory() as folder:
        table = _hourly_parameters(3000 * 24)
        _write_table(Path(folder, "whole.csv"), table)
        Path(folder, "days").mkdir()
        for day, rows in table.groupby(table["time"].dt.date):
            _write_table(Path(folder, f"days/{day}.csv"), rows)
        yield from _many_against_one(Bench(folder), Path(folder, "days"), Path(folder, "whole.csv"))


def spectrum_files():
    """a simulated year of half-hourly Datawell .spt files, against the same records in one NetCDF file"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        files = Path(folder, "spt")
        _write_spt_year(files)
        bench.run(files, NO_REPORT)
        yield from _many_against_one(bench, files, bench.out / "records.nc")


def _many_against_one(bench, files, whole):
    bench.run(whole, ())
    heights = twinsea.open_records(bench.out)["hm0"].values
    one, many = least_seconds(lambda: bench.run(whole, ()), lambda: bench.run(files, ()))
    differing = twinsea.open_records(bench.out)["hm0"].values != heights
    yield Figure("one file", one, "s")
    yield Figure(f"{len(list(files.iterdir()))} files", many, "s")
    yield Figure("  against one", many / one, "×", most=3)
    yield Figure("records whose Hm0 differs between the two", differing.sum(), most=0)


def _hourly_parameters(hours):
    time = pd.date_range("1941-01-01", periods=hours, freq="h")
    years = []
    for first in range(0, hours, _HOURS_A_YEAR):
        own_time = time[first : first + _HOURS_A_YEAR]
        sea = sea_states(own_time.to_numpy(), OPEN_OCEAN, seed=0)
        is_swell = sea["hs1"] > sea["hs2"]
        columns = {
            "time": own_time,
            "hm0 (m)": np.hypot(sea["hs1"], sea["hs2"]).round(2),
            "tp (s)": (1 / np.where(is_swell, sea["fp1"], sea["fp2"])).round(1),
            "mean wave direction": np.where(is_swell, sea["direction1"], sea["direction2"]).round(),
            "wind speed (m/s)": sea["wind_speed"].round(1),
        }
        years.append(pd.DataFrame(columns))
    return pd.concat(years, ignore_index=True)


def _write_table(path, table):
    path.write_text(f"# {SIMULATED_NOTICE}\n" + table.to_csv(index=False))


def _write_spt_year(folder):
    folder.mkdir()
    time = pd.date_range("2023-01-01", periods=365 * 48, freq="30min")
    sea = sea_states(time.to_numpy(), OPEN_OCEAN, seed=0)
    truth = true_spectra(_WAVERIDER_BANDS, sea)
    spectra = truth * np.random.default_rng(0).chisquare(16, truth.shape) / 16
    for moment, density, direction in zip(time, spectra, sea["direction2"], strict=True):
        centimetres = 400 * np.sqrt(density @ np.gradient(_WAVERIDER_BANDS))
        lines = ["10", f"{centimetres:.1f}", "5.5", f"{density.max():.4E}", *["1.0"] * 8]
        for freq, share in zip(_WAVERIDER_BANDS, density / density.max(), strict=True):
            lines.append(f"{freq:.3f},{share:.4E},{direction:.1f},30.0,0.1,2.0")
        Path(folder, f"simulated}}{moment:%Y-%m-%dT%Hh%M}Z.spt").write_text("\n".join(lines) + "\n")
