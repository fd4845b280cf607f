"""Return values of Hm0, by peaks over a threshold and by annual maxima, and why some are refused.

A level is the Hm0 of a return period. A steadied fit draws the distribution's shape towards 0, the
exponential tail. A doubt is a warning about a value that is still given.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Extremes
from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.engineering.observed import Observed
from twinsea.engineering.return_doubts import return_value_doubt
from twinsea.engineering.seasons import is_hardly_observed, month_names
from twinsea.models import extremes

_BY_PEAKS = ("peaks", "peaks_steadied")
_BY_ANNUAL_MAXIMA = ("gev", "gumbel", "pearson3")
# The steadied shape's deviation about 0, as chosen on eight series of 20 to 31 years.
_SHAPE_DEVIATION = 0.05
_SENSITIVITY_QUANTILES = (0.95, 0.97, 0.98, 0.99, 0.993, 0.995, 0.997)
_CURVE_YEARS = np.geomspace(0.25, 200, 50)
_JUST_OVER_A_YEAR = 1.001  # Annual maxima have no level for a year or less.

_FURTHEST_EXTRAPOLATION = 4  # Times the observed length.
_LEAST_YEARS = 0.9
_LEAST_PEAKS = 10
_LEAST_DIFFERENT_HEIGHTS = 4
_LEAST_MAXIMA = 10
_LARGEST_SHAPE = 0.95

_PERIOD_TOO_LONG = Message("the period is beyond four times the observed length")
_PERIOD_TOO_SHORT = Message("too short a return period for this method")
_SERIES_TOO_SHORT = Message("less than a year was observed")
_FEW_PEAKS = Message("fewer than 10 storms passed the threshold")
_ALIKE_PEAKS = Message("the storms have fewer than 4 different heights")
_FEW_MAXIMA = Message("fewer than 10 years have an annual maximum")
_NO_FIT = Message("the likelihood has no sound maximum")


@dataclass(frozen=True)
class _Estimate:
    """One method's fit, or why it has none."""

    method: str
    events: Array
    """The rows of the storm peaks or annual maxima."""
    years: float
    """The length of time that those events come from."""
    fitted: extremes.FittedDistribution | None = None
    refusal: str = ""
    """Why there is no fit."""


def return_tables(records: xr.Dataset, settings: Extremes) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by their files' names, and the messages of the columns `reason` and `doubt`.

    `return_values` has a row for each method and period, with a reason where it has no value.
    """
    observed = Observed.of(records)
    threshold = settings.threshold or float(np.quantile(observed.hm0, settings.quantile))
    threshold = observed.effective_threshold(threshold)
    peaks = observed.peaks_over(threshold, settings.separation_hours)
    maxima = observed.annual_maxima(peaks)
    periods = np.r_[settings.years, _CURVE_YEARS]
    confidence = settings.confidence
    by_peaks = [_fit_peaks(name, observed, peaks, threshold, periods, confidence) for name in _BY_PEAKS]
    by_maxima = [_fit_maxima(name, observed, maxima, periods, confidence) for name in _BY_ANNUAL_MAXIMA]
    estimates = by_peaks + by_maxima

    asked_count = len(settings.years)
    asked_levels = []
    curves = []
    reasons = []
    for estimate in estimates:
        reason_by_period = [_reason_for_no_value(estimate, observed, period) for period in periods]
        levels = _levels_table(estimate, periods, reason_by_period)
        asked_levels.append(levels[:asked_count])
        curves.append(levels[asked_count:].dropna().drop(columns="reason"))
        reasons += reason_by_period[:asked_count]
    values = pd.concat(asked_levels, ignore_index=True)
    doubts = [return_value_doubt(row["hm0"], row["years"], observed, peaks) for _, row in values.iterrows()]
    values["doubt"] = [str(doubt) for doubt in doubts]

    events = [
        _events_table("peaks", by_peaks, observed),
        _events_table("annual", by_maxima, observed),
    ]
    tables = {"return_values": values, "return_fits": pd.DataFrame(map(_fit_parameters, estimates))}
    optional = {
        "return_curves": pd.concat(curves, ignore_index=True),
        "return_events": pd.concat(events, ignore_index=True),
        "return_sensitivity": _sensitivity_table(observed, values, threshold, settings),
    }
    tables |= {name: table for name, table in optional.items() if len(table)}
    return tables, reasons + doubts


def _fit_peaks(
    method: str, observed: Observed, peaks: Array, threshold: float, periods: Array, confidence: float
) -> _Estimate:
    """Fit a generalised Pareto distribution to the storm peaks. `periods` are in years."""
    heights = observed.hm0[peaks]
    refusal = _refusal_of_series(observed)
    if not refusal and peaks.size < _LEAST_PEAKS:
        refusal = _FEW_PEAKS
    if not refusal and np.unique(heights).size < _LEAST_DIFFERENT_HEIGHTS:
        refusal = _ALIKE_PEAKS
    if refusal:
        return _Estimate(method, peaks, observed.years, refusal=refusal)

    storms_per_period = periods * peaks.size / observed.years
    deviation = _SHAPE_DEVIATION if method == "peaks_steadied" else np.inf
    fitted = extremes.pareto(heights, threshold, storms_per_period, confidence, shape_deviation=deviation)
    if abs(fitted.shape) > _LARGEST_SHAPE:
        return _Estimate(method, peaks, observed.years, refusal=_NO_FIT)
    return _Estimate(method, peaks, observed.years, fitted)


def _fit_maxima(method: str, observed: Observed, rows: Array, periods: Array, confidence: float) -> _Estimate:
    """Fit the method's distribution to the annual maxima in `rows`. `periods` are in years."""
    maxima = observed.hm0[rows]
    years = rows.size
    refusal = _refusal_of_series(observed)
    if not refusal and (years < _LEAST_MAXIMA or np.ptp(maxima) == 0):
        refusal = _FEW_MAXIMA
    if refusal:
        return _Estimate(method, rows, years, refusal=refusal)

    periods = np.maximum(periods, _JUST_OVER_A_YEAR)
    if method == "pearson3":
        return _Estimate(method, rows, years, extremes.pearson3(maxima, periods, confidence))
    fitted = extremes.extreme_value(maxima, periods, confidence, is_gumbel=method == "gumbel")
    if abs(fitted.shape) > _LARGEST_SHAPE:
        return _Estimate(method, rows, years, refusal=_NO_FIT)
    return _Estimate(method, rows, years, fitted)


def _refusal_of_series(observed: Observed) -> str:
    """Why no method can be used on this series; empty if they can."""
    if observed.years < _LEAST_YEARS:
        return _SERIES_TOO_SHORT
    hardly_observed = is_hardly_observed(observed.times_observed)
    if hardly_observed.any():
        return Message("these months were hardly observed: {months}", months=month_names(hardly_observed))
    return ""


def _reason_for_no_value(estimate: _Estimate, observed: Observed, period: float) -> str:
    """Why the method gives no value for a return period in years; empty if it gives one."""
    if not estimate.fitted:
        lacks_months = observed.years >= _LEAST_YEARS and is_hardly_observed(observed.times_observed).any()
        if period > _FURTHEST_EXTRAPOLATION * observed.years and not lacks_months:
            return _PERIOD_TOO_LONG
        return estimate.refusal

    if period > _FURTHEST_EXTRAPOLATION * max(observed.years, estimate.years):
        return _PERIOD_TOO_LONG
    if estimate.method in _BY_PEAKS:
        # It is shorter than the mean time between storms.
        is_too_short = period * estimate.events.size < observed.years
    else:
        is_too_short = period <= 1
    return _PERIOD_TOO_SHORT if is_too_short else ""


def _levels_table(estimate: _Estimate, periods: Array, reasons: list[str]) -> pd.DataFrame:
    """A row for each period: Hm0 and its interval, or NaN and the reason."""
    levels = np.full((3, periods.size), np.nan)
    if estimate.fitted:
        has_value = [not reason for reason in reasons]
        levels = np.where(has_value, estimate.fitted.levels, np.nan)
    hm0, low, high = levels
    return pd.DataFrame(
        {
            "method": estimate.method,
            "years": periods,
            "hm0": hm0,
            "low": low,
            "high": high,
            "reason": [str(reason) for reason in reasons],
        }
    )


def _fit_parameters(estimate: _Estimate) -> dict[str, object]:
    """One row of return_fits."""
    fitted = estimate.fitted
    return {
        "method": estimate.method,
        "observed_years": estimate.years,
        "count": estimate.events.size,
        "location": fitted.location if fitted else np.nan,
        "scale": fitted.scale if fitted else np.nan,
        "shape": fitted.shape if fitted else np.nan,
    }


def _events_table(kind: str, estimates: list[_Estimate], observed: Observed) -> pd.DataFrame:
    """The points of the return plot, at Weibull's plotting positions; none if no method could be fitted.

    The estimates are those of one kind, which share their events.
    """
    estimate = estimates[0]
    rows = estimate.events if any(one.fitted for one in estimates) else np.empty(0, int)
    rows = rows[np.argsort(-observed.hm0[rows], stable=True)]
    rank = np.arange(1, rows.size + 1)
    return pd.DataFrame(
        {
            "method": np.full(rows.size, kind, object),
            "time": observed.time[rows],
            "hm0": observed.hm0[rows],
            "years": estimate.years * (rows.size + 1) / (rows.size * rank),
        }
    )


def _sensitivity_table(
    observed: Observed, values: pd.DataFrame, chosen_threshold: float, settings: Extremes
) -> pd.DataFrame:
    """The value of the longest period that `peaks` gives, for the chosen threshold and for others."""
    by_peaks = values[(values["method"] == "peaks") & values["hm0"].notna()]
    if by_peaks.empty:
        return pd.DataFrame()
    period = by_peaks["years"].max()
    quantiles = np.quantile(observed.hm0, _SENSITIVITY_QUANTILES)
    other_thresholds = [observed.effective_threshold(quantile) for quantile in quantiles]

    rows = []
    for threshold in np.unique([*other_thresholds, chosen_threshold]):
        peaks = observed.peaks_over(threshold, settings.separation_hours)
        estimate = _fit_peaks("peaks", observed, peaks, threshold, np.array([period]), settings.confidence)
        if not estimate.fitted:
            continue
        hm0, low, high = estimate.fitted.levels[:, 0]
        rows.append(
            {
                "threshold": threshold,
                "count": peaks.size,
                "shape": estimate.fitted.shape,
                "years": period,
                "hm0": hm0,
                "low": low,
                "high": high,
            }
        )
    return pd.DataFrame(rows)
