"""The long-term correction on three real pairs, each of a site's buoy and a long series.

Each usable year trains in turn. The truth is the site's own records in the other years' common hours, counted
here with pandas alone.
"""

import functools
import logging
from dataclasses import dataclass

import numpy as np
import pandas as pd

import twinsea
from benchmarks.support import AbsentError, Figure
from tests.support.real import DATA
from twinsea.config.operations import Workability
from twinsea.engineering.long_term import as_long_series
from twinsea.engineering.long_term.climate import long_term_site
from twinsea.engineering.long_term.correction import correct
from twinsea.engineering.long_term.hourly import time_of
from twinsea.engineering.long_term.pair import pair_up
from twinsea.engineering.long_term.rough_periods import RoughPeriods
from twinsea.engineering.long_term.series import Decades, corrected_hours, hourly_records
from twinsea.engineering.long_term.work import long_term_work

_USABLE_SHARE = 0.7
_WINDOW_HOURS = 24
_THREADS = 2
_DEFAULTS = twinsea.Config()


@dataclass(frozen=True)
class Site:
    buoy: str
    long: str
    limits: tuple[float, ...]
    spliced: tuple[int, ...] = ()


SITES = {
    "humboldt": Site("humboldt_buoy", "humboldt_era5", (1.5, 2, 2.5), spliced=(1995, 2001, 2015)),
    "crowdy": Site("crowdy_buoy", "coffs_buoy", (1.25, 1.5, 2)),
    "caloundra": Site("caloundra_buoy", "mooloolaba_buoy", (0.6, 0.8, 1)),
}
# From a separate prototype: the training year, its knots at 50 %, 90 % and the last, its noise, and for one
# limit the workable and the starting share in %, of the mapped and of the roughened series.
_REFERENCE = {
    "humboldt": (2007, [(1.722, 2.194), (2.813, 3.714), (3.316, 4.587)], 2, (41.07, 28.19), (40.93, 23.41)),
    "crowdy": (2001, [(1.436, 1.391), (2.472, 2.477), (3.128, 3.099)], 1.5, (57.99, 35.55), (57.97, 35.56)),
    "caloundra": (
        2016,
        [(1.051, 0.842), (1.794, 1.385), (2.178, 1.677)],
        0.8,
        (40.60, 20.85),
        (40.83, 19.75),
    ),
}
_REFERENCE_KNOTS = [10, 18, 19]
_SHORT_TRUTH = "the 10-year Hm0, from three years"  # Its truth is a far extrapolation too.
_MOST_ERROR = {"humboldt": 4.0, "caloundra": 2.8}


@functools.cache
def _records(name):
    path = DATA / f"pairs/{name}.csv.gz"
    if not path.exists():
        raise AbsentError(f"it needs the real file {path.name} in {path.parent}")
    logging.getLogger("twinsea").setLevel(logging.ERROR)
    return twinsea.quality_control(twinsea.read(path))


@functools.cache
def _hourly(name):
    """Hm0 as the file has it, on whole hours, with gaps of up to 3 h bridged."""
    table = pd.read_csv(DATA / f"pairs/{name}.csv.gz", parse_dates=["time"]).dropna(subset="hm0")
    hm0 = table.groupby(table["time"].dt.round("h"))["hm0"].first().asfreq("h")
    gap_hours = hm0.isna().groupby(hm0.notna().cumsum()).transform("sum")
    return hm0.interpolate().where(hm0.notna() | (gap_hours <= 3)).dropna()


class Case:
    """One site, trained on one year. `long` replaces its long series."""

    def __init__(self, site, year, long=None):
        buoy = _records(site.buoy)
        self.site = site
        self.records = buoy.isel(time=buoy["time"].dt.year == year)
        self.long = as_long_series(_records(site.long) if long is None else long, _DEFAULTS.long_term)
        self.pair = pair_up(self.records, self.long, site.spliced)
        self.correction = correct(self.pair, has_noise=True, seed=0, threads=_THREADS)
        self.time = pd.DatetimeIndex(time_of(self.pair.long))
        truth = _hourly(site.buoy)
        self.truth = truth[truth.index.isin(self.time) & (truth.index.year != year)]

    def scored(self, hm0):
        """Values for the long series' hours, in those that are scored."""
        return pd.Series(hm0, self.time).reindex(self.truth.index)

    @property
    def hm0(self):
        return self.scored(self.correction.values("hm0", self.pair))

    def monthly_error(self, hm0):
        errors = [shares(hm0, limit) - shares(self.truth, limit) for limit in self.site.limits]
        return 100 * np.mean([error["workable"][:-1].abs().mean() for error in errors])

    def decades(self):
        """What a run would tabulate, cut down to the scored hours."""
        hours = corrected_hours(self.pair, self.correction, self.long)
        hours = hours[pd.DatetimeIndex(time_of(hours)).isin(self.truth.index)]
        periods = RoughPeriods.of(self.pair, self.correction, has_noise=True, seed=0)
        records = hourly_records(hours, self.records)
        return Decades(self.records, self.pair, self.correction, hours, records, periods)


def shares(hm0, limit):
    """By month and then for all: the workable share, and that of the starts whose window is known."""
    hm0 = hm0.asfreq("h")
    highest = hm0.rolling(_WINDOW_HOURS).max().shift(1 - _WINDOW_HOURS)
    is_good = pd.DataFrame({"workable": hm0, "start_share_known": highest})
    is_good = (is_good <= limit).astype(float).where(is_good.notna())
    return pd.concat([is_good.groupby(is_good.index.month).mean(), is_good.mean().to_frame("all").T])


def _usable_years(site):
    common = _hourly(site.buoy).index.intersection(_hourly(site.long).index)
    hours = common.year.value_counts().sort_index()
    return [
        year for year, count in hours.items() if count >= _USABLE_SHARE * 8760 and year not in site.spliced
    ]


def reference_values():
    """the knots and shares of a separate prototype, and the same long series made coarse or late"""
    for name, (year, knots, limit, mapped, roughened) in _REFERENCE.items():
        site = SITES[name]
        case = Case(site, year)
        fit = case.correction.fit
        ours = np.c_[fit.maps["hm0"].source, fit.maps["hm0"].target][_REFERENCE_KNOTS]
        yield Figure(f"{name}: knots, furthest from it", 100 * np.abs(ours / knots - 1).max(), "%", most=1)
        series = [fit.maps["hm0"](case.pair.long["hm0"].to_numpy()), fit.hm0]
        found = [100 * shares(case.scored(hm0), limit).loc["all"] for hm0 in series]
        yield Figure(
            "  shares, furthest", np.abs(np.subtract(found, [mapped, roughened])).max(), "pt", most=0.5
        )

        long = _records(site.long)
        variants = {
            "taken every third hour": long.isel(time=long["time"].dt.hour % 3 == 0),
            "shifted by 8 h": long.assign_coords(time=long["time"] + np.timedelta64(8, "h")),
        }
        answers = [_whole_shares(case, series) for series in (long, *variants.values())]
        for label, answer in zip(variants, answers[1:], strict=True):
            yield Figure(
                f"  {label}: shares, furthest", 100 * np.abs(answer - answers[0]).max(), "pt", most=1
            )


def _operations(site):
    return [{"name": str(limit), "hours": _WINDOW_HOURS, "limits": {"hm0": limit}} for limit in site.limits]


def _whole_shares(case, long):
    config = {
        "workability": {"operations": _operations(case.site)},
        "long_term": {"leave_out_years": case.site.spliced},
    }
    table = twinsea.long_term(case.records, long, config).tables["workability"]
    return table.query("month == 'all'")[["workable", "start_share_known"]].to_numpy()


def each_year():
    """each usable year trains in turn: the monthly workable share's error, and the intervals' coverage"""
    covered = []
    for name, site in SITES.items():
        errors = []
        for year in _usable_years(site):
            case = Case(site, year)
            raw = case.scored(case.pair.long["hm0"].to_numpy())
            errors.append([case.monthly_error(case.hm0), case.monthly_error(raw)])
            errors[-1].append(not case.correction.applies_to("hm0"))
            covered += [(name, *found) for found in _coverage(case)]
        corrected, raw, left_raw = np.mean(errors, 0)
        yield Figure(f"{name}, {len(errors)} years: mean error", corrected, "pt", most=_MOST_ERROR.get(name))
        yield Figure("  of the raw series", raw, "pt")
        yield Figure("  years left raw", 100 * left_raw, "%", least=50 if name == "crowdy" else None)

    table = pd.DataFrame(covered, columns=["site", "kind", "is_covered", "half_width"])
    for kind, rows in table.groupby("kind", sort=False):
        by_site = rows.groupby("site")["is_covered"].mean()
        least = None if kind == _SHORT_TRUTH else 88
        yield Figure(f"covered, mean of the pairs: {kind}", 100 * by_site.mean(), "%", least=least)
        yield Figure(f"  the least, at {by_site.idxmin()}", 100 * by_site.min(), "%")
        yield Figure("  median half-width", 100 * rows["half_width"].median(), "%" if "Hm0" in kind else "pt")


def _coverage(case):
    """For each interval: its kind, whether it holds the truth, and its half-width."""
    decades = case.decades()
    work = long_term_work(decades, Workability(operations=_operations(case.site)), {}, _THREADS)
    for operation, table in work.tables["workability_by_month_of_year"].groupby("operation"):
        truth = shares(case.truth, float(operation))
        for share in truth:
            low, high = (table[f"{share}_correction_{end}"].to_numpy() for end in ("low", "high"))
            is_covered = (low <= truth[share].to_numpy()) & (truth[share].to_numpy() <= high)
            kinds = [f"{share}, a month"] * 12 + [f"{share}, the year"]
            yield from zip(kinds, is_covered, (high - low) / 2, strict=True)

    lag = pd.Timedelta(hours=case.pair.lag_hours)
    long = case.long.isel(time=(case.long.indexes["time"] + lag).round("h").isin(case.truth.index))
    ours = _ten_years(long_term_site(decades, long, _DEFAULTS).tables)
    buoy = _records(case.site.buoy)
    true = _ten_years(twinsea.site_tables(buoy.isel(time=buoy.indexes["time"].isin(case.truth.index))))["hm0"]
    if np.isfinite(true + ours["hm0"]):
        low, high = ours[["hm0_correction_low", "hm0_correction_high"]]
        is_long = len(case.truth) >= 10 * 8760
        yield "the 10-year Hm0" if is_long else _SHORT_TRUTH, low <= true <= high, np.log(high / low) / 2


def _ten_years(tables):
    return tables["return_values"].query("method == 'peaks' and years == 10").iloc[0]
