"""Return values of Hm0, by peaks over a threshold and by annual maxima, and when they cannot be trusted."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Extremes
from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds, local_months, share_of_time
from twinsea.engineering.seasons import is_hardly_observed, named
from twinsea.engineering.storms import find_storms
from twinsea.models import extremes
from twinsea.schema.codes import QcFlag, QcTest, is_usable

_DAY = 86400
_YEAR = 365.25 * _DAY
_BY_PEAKS = ("peaks", "peaks_steadied")
_BY_ANNUAL_MAXIMA = ("gev", "gumbel", "pearson3")
# The steadied shape's deviation about 0, as chosen on eight series of 20 to 31 years.
_SHAPE_DEVIATION = 0.05
_OTHER_QUANTILES = (0.95, 0.97, 0.98, 0.99, 0.993, 0.995, 0.997)
_CURVE_YEARS = np.geomspace(0.25, 200, 50)

_REACH = 4  # Times the observed length.
_LEAST_YEARS = 0.9
_LEAST_PEAKS = 10
_LEAST_HEIGHTS = 4
_FINE_ROUNDING = 0.04  # Metres.
_LEAST_MAXIMA = 10
_LARGEST_SHAPE = 0.95
_STORM_SEASON = 0.8  # Share of a year's usual storms that its records must have had the chance to see.

_FAR_ABOVE = 1.3  # Times the highest observed.
_FAR_BELOW = 0.75
_BREAKING = 0.6  # The highest Hm0 that water of a given depth usually carries, over that depth.
_UNEVEN_SEASONS = 1.25  # Storms in an evenly observed year, over those in the average observed one.
_LARGEST_STORMS = (10, 5)  # How many are looked at for suspect peaks.

TOO_FAR = "the period is beyond four times the observed length"
TOO_SHORT = "less than a year was observed"
FEW_PEAKS = "fewer than 10 storms passed the threshold"
ALIKE_PEAKS = "the storms have fewer than 4 different heights"
FEW_MAXIMA = "fewer than 10 years have an annual maximum"
TOO_NEAR = "too short a return period for this method"
NO_FIT = "the likelihood has no sound maximum"


@dataclass(frozen=True)
class _Observed:
    """The usable records."""

    time: Array
    hm0: Array
    stands_out: Array
    is_suspect: Array
    year: Array
    """From 0."""
    month: Array
    """Of the year, from 0."""
    coverage: Array
    """The share of each month that was observed, by year and month."""
    years: float
    deepest: float

    @classmethod
    def of(cls, records: xr.Dataset) -> Self:
        usable = is_usable(records["qc_flag"].values)
        time = records["time"].values
        covered = np.nan_to_num(np.minimum(share_of_time(epoch_seconds(time)), _DAY))[usable]
        months = local_months(time[usable], records.attrs["utc_offset"]).astype(np.int64)
        year = months // 12 - months[0] // 12
        month = months % 12
        by_month = np.bincount(12 * year + month, covered, 12 * (year[-1] + 1)).reshape(-1, 12)
        depths = records["dpt"].values[usable] if "dpt" in records else np.empty(0)
        return cls(
            time=time[usable],
            hm0=records["hm0"].values[usable],
            stands_out=records["qc_tests"].values[usable] & QcTest.STANDS_OUT > 0,
            is_suspect=records["qc_flag"].values[usable] == QcFlag.SUSPECT,
            year=year,
            month=month,
            coverage=np.minimum(by_month / (_YEAR / 12), 1),
            years=covered.sum() / _YEAR,
            deepest=np.fmax.reduce(depths, initial=np.nan),
        )

    def unrounded(self, threshold: float) -> float:
        """Rounded heights pass a threshold only from midway between the two levels that it lies between."""
        below = self.hm0.max(where=self.hm0 <= threshold, initial=-np.inf)
        above = self.hm0.min(where=self.hm0 > threshold, initial=np.inf)
        is_level = min(np.count_nonzero(self.hm0 == level) for level in (below, above)) >= _LEAST_PEAKS
        return float(below + above) / 2 if is_level and above - below > _FINE_ROUNDING else threshold

    def peaks_over(self, threshold: float, separation_hours: float) -> Array:
        return find_storms(epoch_seconds(self.time), self.hm0, threshold, separation_hours).peak


@dataclass(frozen=True)
class _Estimate:
    method: str
    events: Array
    """The rows of the storm peaks or annual maxima."""
    years: float
    """That those events come from."""
    fitted: extremes.Fitted | None
    refusal: str
    """Why there is no fit."""


def return_tables(records: xr.Dataset, settings: Extremes) -> dict[str, pd.DataFrame]:
    """`return_values` has a row for each method and period, with a reason where it has no value."""
    observed = _Observed.of(records)
    threshold = settings.threshold or float(np.quantile(observed.hm0, settings.quantile))
    threshold = observed.unrounded(threshold)
    peaks = observed.peaks_over(threshold, settings.separation_hours)
    maxima = _annual_maxima(observed, peaks)
    periods = np.r_[settings.years, _CURVE_YEARS]
    estimates = [
        *(_by_peaks(name, observed, peaks, threshold, periods, settings.confidence) for name in _BY_PEAKS),
        *(_by_maxima(name, observed, maxima, periods, settings.confidence) for name in _BY_ANNUAL_MAXIMA),
    ]

    asked = len(settings.years)
    levels = [_levels(estimate, observed, periods) for estimate in estimates]
    values = pd.concat([table[:asked] for table in levels], ignore_index=True)
    values["doubt"] = [_doubt(row, observed, peaks) for _, row in values.iterrows()]
    curves = pd.concat([table[asked:].dropna() for table in levels], ignore_index=True)
    events = [_events(estimate, observed) for estimate in estimates if estimate.method in {"peaks", "gev"}]
    optional = {
        "return_curves": curves.drop(columns="reason"),
        "return_events": pd.concat(events, ignore_index=True),
        "return_sensitivity": _sensitivity(observed, values, threshold, settings),
    }
    tables = {"return_values": values, "return_fits": pd.DataFrame(map(_parameters, estimates))}
    return tables | {name: table for name, table in optional.items() if len(table)}


def _by_peaks(
    method: str, observed: _Observed, peaks: Array, threshold: float, periods: Array, confidence: float
) -> _Estimate:
    refusal = _unfit_record(observed)
    if not refusal and peaks.size < _LEAST_PEAKS:
        refusal = FEW_PEAKS
    if not refusal and np.unique(observed.hm0[peaks]).size < _LEAST_HEIGHTS:
        refusal = ALIKE_PEAKS
    if refusal:
        return _Estimate(method, peaks, observed.years, None, refusal)
    fitted = extremes.pareto(
        observed.hm0[peaks],
        threshold,
        periods * peaks.size / observed.years,
        confidence,
        shape_deviation=_SHAPE_DEVIATION if method == "peaks_steadied" else np.inf,
    )
    if abs(fitted.shape) > _LARGEST_SHAPE:
        return _Estimate(method, peaks, observed.years, None, NO_FIT)
    return _Estimate(method, peaks, observed.years, fitted, "")


def _by_maxima(method: str, observed: _Observed, rows: Array, periods: Array, confidence: float) -> _Estimate:
    maxima = observed.hm0[rows]
    refusal = _unfit_record(observed)
    if not refusal and (rows.size < _LEAST_MAXIMA or not np.ptp(maxima)):
        refusal = FEW_MAXIMA
    if refusal:
        return _Estimate(method, rows, rows.size, None, refusal)
    periods = np.maximum(periods, 1.001)  # Annual maxima have no level for a year or less.
    if method == "pearson3":
        return _Estimate(method, rows, rows.size, extremes.pearson3(maxima, periods, confidence), "")
    fitted = extremes.extreme_value(maxima, periods, confidence, is_gumbel=method == "gumbel")
    if abs(fitted.shape) > _LARGEST_SHAPE:
        return _Estimate(method, rows, rows.size, None, NO_FIT)
    return _Estimate(method, rows, rows.size, fitted, "")


def _unfit_record(observed: _Observed) -> str:
    """Why no method can be used, if none can."""
    if observed.years < _LEAST_YEARS:
        return TOO_SHORT
    hardly_observed = is_hardly_observed(observed.coverage.sum(0))
    if hardly_observed.any():
        return f"these months were hardly observed: {named(hardly_observed)}"
    return ""


def _annual_maxima(observed: _Observed, peaks: Array) -> Array:
    """The rows of the calendar years' maxima. A year with a gap in its storm season gives none."""
    times_observed = observed.coverage.sum(0)
    storm_rate = _storms_by_month(observed, peaks)
    # A month that was never observed may be as stormy as any.
    is_known = times_observed > 0.5
    storm_rate = np.where(is_known, storm_rate, storm_rate.max(where=is_known, initial=0)) + 1e-9
    is_whole = observed.coverage @ storm_rate / storm_rate.sum() >= _STORM_SEASON
    opens_year = np.diff(observed.year, prepend=-1) > 0
    highest = np.lexsort((-observed.hm0, observed.year))[opens_year]
    return np.asarray(highest[is_whole[observed.year[highest]]])


def _storms_by_month(observed: _Observed, peaks: Array) -> Array:
    """How many storms each calendar month has, when all of it is observed."""
    storms = np.bincount(observed.month[peaks], minlength=12)
    return np.asarray(storms / np.maximum(observed.coverage.sum(0), 1e-9))


def _levels(estimate: _Estimate, observed: _Observed, periods: Array) -> pd.DataFrame:
    reason = np.full(periods.size, estimate.refusal, object)
    levels = np.full((3, periods.size), np.nan)
    if estimate.fitted:
        if estimate.method in _BY_PEAKS:
            reason[periods * estimate.events.size < observed.years] = TOO_NEAR
        else:
            reason[periods <= 1] = TOO_NEAR
        reason[periods > _REACH * max(observed.years, estimate.years)] = TOO_FAR
        levels = np.where(reason == "", estimate.fitted.levels, np.nan)
    elif estimate.refusal == TOO_SHORT or not _unfit_record(observed):
        reason[periods > _REACH * observed.years] = TOO_FAR
    hm0, low, high = levels
    columns = {"years": periods, "hm0": hm0, "low": low, "high": high, "reason": reason}
    return pd.DataFrame({"method": estimate.method} | columns)


def _doubt(row: "pd.Series[float]", observed: _Observed, peaks: Array) -> str:
    level = row["hm0"]
    if np.isnan(level):
        return ""
    doubts = []
    highest = observed.hm0.max()
    if level > _FAR_ABOVE * highest:
        doubts.append(f"it is far above the highest observed, {highest:.1f} m")
    if level < _FAR_BELOW * highest and row["years"] >= observed.years:
        doubts.append(f"it is far below the highest observed, {highest:.1f} m")
    if level > _BREAKING * observed.deepest:
        doubts.append(f"it is more than {observed.deepest:.1f} m of water usually allows")
    if _storms_by_month(observed, peaks).sum() > _UNEVEN_SEASONS * peaks.size / observed.years:
        doubts.append("the stormy months were observed less than the others, which makes it too low")
    if observed.stands_out[observed.hm0.argmax()] and highest > _FAR_ABOVE * _second_highest(observed, peaks):
        doubts.append(f"it rests on a lone suspect record of {highest:.1f} m")
    return "; ".join([*doubts, *_of_suspect_storms(observed, peaks)])


def _of_suspect_storms(observed: _Observed, peaks: Array) -> list[str]:
    # A mark that most records have, as those from pressure do, says nothing against a peak.
    is_suspect = observed.stands_out if observed.is_suspect.mean() > 1 / 2 else observed.is_suspect
    by_height = peaks[np.argsort(-observed.hm0[peaks], stable=True)]
    for count in _LARGEST_STORMS:
        suspect = np.count_nonzero(is_suspect[by_height[:count]])
        if by_height.size >= count and suspect > count / 2:
            return [f"{suspect} of the {count} largest storms have a suspect peak"]
    return []


def _second_highest(observed: _Observed, peaks: Array) -> float:
    return float(np.sort(observed.hm0[peaks])[:-1].max(initial=0))


def _parameters(estimate: _Estimate) -> dict[str, object]:
    fitted = {name: getattr(estimate.fitted, name, np.nan) for name in ("location", "scale", "shape")}
    return {
        "method": estimate.method,
        "observed_years": estimate.years,
        "count": estimate.events.size,
    } | fitted


def _events(estimate: _Estimate, observed: _Observed) -> pd.DataFrame:
    """The points of the return plot, at Weibull's plotting positions."""
    rows = estimate.events if estimate.fitted else np.empty(0, int)
    rows = rows[np.argsort(-observed.hm0[rows], stable=True)]
    rank = np.arange(1, rows.size + 1)
    return pd.DataFrame(
        {
            "method": np.full(rows.size, "peaks" if estimate.method == "peaks" else "annual", object),
            "time": observed.time[rows],
            "hm0": observed.hm0[rows],
            "years": estimate.years * (rows.size + 1) / (rows.size * rank),
        }
    )


def _sensitivity(
    observed: _Observed, values: pd.DataFrame, chosen: float, settings: Extremes
) -> pd.DataFrame:
    """The value of the longest period that `peaks` gives, for other thresholds."""
    given = values[(values["method"] == "peaks") & values["hm0"].notna()]
    if given.empty:
        return pd.DataFrame()
    period = given["years"].max()
    rows = []
    for threshold in np.unique(
        [*map(observed.unrounded, np.quantile(observed.hm0, _OTHER_QUANTILES)), chosen]
    ):
        peaks = observed.peaks_over(threshold, settings.separation_hours)
        fitted = _by_peaks(
            "peaks", observed, peaks, threshold, np.array([period]), settings.confidence
        ).fitted
        if fitted:
            hm0, low, high = fitted.levels[:, 0]
            fit = {"threshold": threshold, "count": peaks.size, "shape": fitted.shape, "years": period}
            rows.append(fit | {"hm0": hm0, "low": low, "high": high})
    return pd.DataFrame(rows)
