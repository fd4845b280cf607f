"""The long term's motions from analogues, and its speed."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import twinsea
from benchmarks.commands import TWINSEA, Bench, import_dependencies
from benchmarks.support import AbsentError, Figure, least_seconds, peak_megabytes, real_year, run_process
from tests.support.real import DATA
from twinsea.engineering.peak_period import peak_period

_MOST_ERROR = {"41013w2020": 20, "46042w1996": 10}
_OSCILLATORS = [(period, damping) for period in (6, 8, 12, 16) for damping in (0.1, 0.2)]
_SUPPLY_LIMITS = {"heave": 0.4, "roll": 1.0, "pitch": 1.0}
_HEADINGS = (30, 120, 210)


class AlternateWeeks:
    """A real year of spectra. The site keeps every other week, and the long series has all its parameters."""

    def __init__(self, name, folder):
        logging.getLogger("twinsea").setLevel(logging.ERROR)
        self.folder = Path(folder)
        records = twinsea.quality_control(twinsea.read(real_year(name)))
        self.records = records.isel(time=records["qc_flag"].values < 4)
        time = self.records.indexes["time"]
        self.is_scored = (time - time[0]).days // 7 % 2 == 1
        self.hour = time.round("h")

    def motions(self, operations, *, with_direction):
        """The rows of the long term's motions.csv in the weeks that the site lacks, for each operation."""
        columns = {"time": self.records["time"], "hm0": self.records["hm0"], "tm02": self.records["tm02"]}
        columns["tp"] = peak_period(self.records)
        if with_direction:
            columns["dir_mean"] = self.records["dir_mean"]
        pd.DataFrame(columns).to_csv(self.folder / "long.csv", index=False)
        config = {"workability": {"operations": operations}, "climate": {"enabled": False}}
        config["report"] = {"enabled": False}
        site = self.records.isel(time=~self.is_scored)
        table = twinsea.long_term(site, twinsea.read(self.folder / "long.csv"), config).tables["motions"]
        by_operation = table.set_index("time").groupby("operation", sort=False)
        return [rows.reindex(self.hour[self.is_scored]) for _, rows in by_operation]

    def as_jonswap(self):
        """The scored records as one JONSWAP each, spread by cos² about the mean direction if there is one."""
        scored = self.records.isel(time=self.is_scored)
        shape = twinsea.models.jonswap(
            scored["freq"].values, hs=1, tp=peak_period(scored)[:, None], gamma=3.3
        )
        m0 = (scored["hm0"].values / 4) ** 2
        density = shape * (m0 / (shape @ scored["bandwidth"].values))[:, None]
        jonswap = scored[["efth"]].copy(data={"efth": density})
        if "a1" not in scored:
            return jonswap
        going_to = np.radians(270 - scored["dir_mean"]) + 0 * scored["freq"]
        first, second = 8 / (3 * np.pi), 1 / 2  # The circular moments of cos².
        return jonswap.assign(
            a1=first * np.cos(going_to),
            b1=first * np.sin(going_to),
            a2=second * np.cos(2 * going_to),
            b2=second * np.sin(2 * going_to),
        )


def analogues():
    """motions from the most alike records, on alternate weeks of two real years, against a JONSWAP's"""
    for name, most in _MOST_ERROR.items():
        with tempfile.TemporaryDirectory() as folder:
            weeks = AlternateWeeks(name, folder)
            yield from _oscillators(weeks, name[:5], most)
            if "a1" in weeks.records:
                yield from _supply_vessel(weeks)


def _oscillators(weeks, station, most):
    freq = np.linspace(0.02, 0.5, 961)
    operations = []
    gains = []
    records = weeks.records.isel(time=weeks.is_scored)
    within_bands = records["freq"].values[:, None] + np.outer(
        records["bandwidth"], np.linspace(-0.45, 0.45, 10)
    )
    for number, (period, damping) in enumerate(_OSCILLATORS):
        amplitude = 1 / np.hypot(1 - (freq * period) ** 2, 2 * damping * freq * period)
        rows = pd.DataFrame({"period": 1 / freq, "dof": "heave", "amplitude": amplitude, "phase": 0})
        path = weeks.folder / f"oscillator-{number}.csv"
        pd.concat([rows.assign(heading=heading) for heading in range(0, 181, 45)]).to_csv(path, index=False)
        operations.append({"name": str(number), "hours": 1, "rao": path, "limits": {"heave": 1}})
        gains.append(np.interp(within_bands, freq, amplitude**2).mean(-1) * records["bandwidth"].values)

    truth = 2 * np.sqrt(np.array(gains) @ records["efth"].values.T)

    def error(estimate):
        return 100 * np.mean(np.sqrt(np.mean((estimate - truth) ** 2, -1)) / truth.mean(-1))

    for with_direction in (False, True) if "a1" in records else (False,):
        tables = weeks.motions(operations, with_direction=with_direction)
        label = f"{station}: rms error of eight oscillators{', with direction' if with_direction else ''}"
        estimate = np.array([table["heave"] for table in tables])
        is_outside = tables[0]["outside_measured"].to_numpy() == 1
        yield Figure(label, error(estimate), "%", most=most)
        yield Figure("  hours outside anything measured", 100 * is_outside.mean(), "%")
        over_truth = estimate[:, is_outside].mean() / truth[:, is_outside].mean()
        yield Figure("  their mean response, over the true one", over_truth, "×", least=1)
    yield Figure(
        "  with a JONSWAP", error(2 * np.sqrt(np.array(gains) @ weeks.as_jonswap()["efth"].values.T)), "%"
    )


def _supply_vessel(weeks):
    rao = DATA / "rao/supply.re1"
    if not rao.exists():
        raise AbsentError(f"it needs the real file {rao}")
    operations = [
        {"name": str(heading), "hours": 1, "rao": rao, "heading": heading, "limits": _SUPPLY_LIMITS}
        for heading in _HEADINGS
    ]
    seas = {
        "by direction too": weeks.motions(operations, with_direction=True),
        "with no direction": weeks.motions(operations, with_direction=False),
    }
    scored = weeks.records.isel(time=weeks.is_scored)
    for index, heading in enumerate(_HEADINGS):
        truth = twinsea.vessel_motions(scored, rao, heading=heading)
        by_jonswap = _false_hours(twinsea.vessel_motions(weeks.as_jonswap(), rao, heading=heading), truth)
        yield Figure(f"supply vessel at {heading}°, JONSWAP: false go", by_jonswap[0], "h")
        yield Figure("  false stop", by_jonswap[1], "h")
        for label, tables in seas.items():
            false_go, false_stop = _false_hours(tables[index], truth)
            yield Figure(f"  analogues {label}: false go", false_go, "h")
            most = sum(by_jonswap) - 1 if label == "by direction too" else None
            yield Figure("    false go and false stop", false_go + false_stop, "h", most=most)


def _false_hours(estimate, truth):
    """The hours of false go and of false stop, for the three limits one by one."""
    says_go = np.array([np.asarray(estimate[name]) <= limit for name, limit in _SUPPLY_LIMITS.items()])
    is_good = np.array([np.asarray(truth[name]) <= limit for name, limit in _SUPPLY_LIMITS.items()])
    return np.count_nonzero(says_go & ~is_good), np.count_nonzero(~says_go & is_good)


def speed():
    """the simulated year, thirty hourly years of simulated hindcast, and two operations, one with an RAO"""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder)
        year = Path(folder, "year")
        run_process(*TWINSEA, "simulate", "long-term.yaml", "--out", year)

        def with_hindcast():
            return bench.command(year, [f"long_term.paths={year}-hindcast.csv"], config=["jiangsu2018.yaml"])

        run_process(*with_hindcast())
        finished = bench.out
        unit, alone, both, question = least_seconds(
            import_dependencies,
            lambda: run_process(*bench.default(year)),
            lambda: run_process(*with_hindcast()),
            lambda: run_process(*TWINSEA, "workability", finished),
        )
        yield Figure("the year alone", alone, "s")
        yield Figure("with the hindcast", both, "s")
        yield Figure("  added, in units", (both - alone) / unit, "×", most=10)
        yield Figure("peak memory", peak_megabytes(*with_hindcast()), "MB", most=1500)
        yield Figure("twinsea workability, both operations", question, "s")
