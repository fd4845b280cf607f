"""Return values of Hm0: by peaks over a threshold, and by annual maxima."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Extremes
from twinsea.core.arrays import Array
from twinsea.core.clock import epoch_seconds, local_months, share_of_time
from twinsea.engineering.storms import storm_peaks
from twinsea.models import extremes
from twinsea.schema.codes import is_usable

_YEAR = 365.25 * 86400
_REACH = 4  # Times the observed length.
_LEAST_YEARS, _LEAST_PEAKS, _LEAST_MAXIMA = 0.9, 10, 10
_STORM_SEASON = 0.8  # Share of a year's usual storms that its records must have had the chance to see.
_OTHER_QUANTILES = (0.95, 0.97, 0.98, 0.99, 0.993, 0.995, 0.997)
_CURVE = np.geomspace(0.25, 200, 50)

TOO_FAR = "the period is beyond four times the observed length"
TOO_SHORT = "less than a year was observed"
FEW_PEAKS = "fewer than 10 storms passed the threshold"
FEW_MAXIMA = "fewer than 10 years have an annual maximum"
TOO_NEAR = "too short a return period for this method"
NO_FIT = "the likelihood has no sound maximum"


def return_tables(records: xr.Dataset, settings: Extremes) -> dict[str, pd.DataFrame]:
    """`return_values` has a row for each method and period, with a reason where it has no value."""
    usable = is_usable(records["qc_flag"].values)
    time, hm0 = records["time"].values[usable], records["hm0"].values[usable]
    seconds = epoch_seconds(time)
    covered = np.nan_to_num(np.minimum(share_of_time(epoch_seconds(records["time"].values)), 86400))[usable]
    observed, threshold = (
        covered.sum() / _YEAR,
        settings.threshold or float(np.quantile(hm0, settings.quantile)),
    )
    peaks = storm_peaks(seconds, hm0, threshold, settings.separation_hours)[0]
    annual = _annual_maxima(local_months(time, records.attrs["utc_offset"]), hm0, covered, peaks)
    years = np.r_[settings.years, _CURVE]
    yearly, confidence = np.maximum(years, 1.001), settings.confidence

    def over(level: float, rows: Array) -> extremes.Fitted:
        return extremes.pareto(hm0[rows], level, years * rows.size / observed, confidence)

    methods: dict[str, Callable[[], extremes.Fitted]] = {
        "peaks": lambda: over(threshold, peaks),
        "gev": lambda: extremes.extreme_value(hm0[annual], yearly, confidence),
        "gumbel": lambda: extremes.extreme_value(hm0[annual], yearly, confidence, is_gumbel=True),
        "pearson3": lambda: extremes.pearson3(hm0[annual], yearly, confidence),
    }
    parts: dict[str, list[pd.DataFrame]] = {}
    for method, fit in methods.items():
        rows, length = (peaks, observed) if method == "peaks" else (annual, annual.size)
        few = (
            FEW_PEAKS * (np.unique(hm0[rows]).size < _LEAST_PEAKS)
            if method == "peaks"
            else FEW_MAXIMA * (rows.size < _LEAST_MAXIMA or not np.ptp(hm0[rows]))
        )
        refusal = TOO_SHORT * bool(observed < _LEAST_YEARS) or few
        fitted = None if refusal else fit()
        refusal = refusal or NO_FIT * bool(fitted and method != "pearson3" and abs(fitted.shape) > 0.95)
        is_near = years * rows.size < observed if method == "peaks" else years <= 1
        reason = np.select(
            [
                years > _REACH * max(observed, length if not refusal else 0),
                np.full(years.size, bool(refusal)),
                is_near,
            ],
            [TOO_FAR, refusal, TOO_NEAR],
            "",
        )
        levels = np.where(reason == "", fitted.levels if fitted else np.full((3, 1), np.nan), np.nan)
        table = pd.DataFrame(
            {"method": method, "years": years}
            | dict(zip(("hm0", "low", "high"), levels, strict=True))
            | {"reason": reason}
        )
        found: dict[str, Any] = {
            name: getattr(fitted, name) if fitted and not refusal else np.nan
            for name in ("location", "scale", "shape")
        }
        tables = {
            "return_values": table[: len(settings.years)],
            "return_fits": pd.DataFrame(
                [{"method": method, "observed_years": length, "count": rows.size} | found]
            ),
        }
        if not refusal:
            tables["return_curves"] = table[len(settings.years) :].dropna().drop(columns="reason")
        if not refusal and method in {"peaks", "gev"}:
            rows = rows[np.argsort(-hm0[rows], stable=True)]
            plotted = length * (rows.size + 1) / rows.size / np.arange(1, rows.size + 1)
            tables["return_events"] = pd.DataFrame(
                {
                    "method": "peaks" if method == "peaks" else "annual",
                    "time": time[rows],
                    "hm0": hm0[rows],
                    "years": plotted,
                }
            )
        for name, part in tables.items():
            parts.setdefault(name, []).append(part)
    given = np.flatnonzero(parts["return_values"][0]["hm0"].notna())
    if given.size:
        longest = given[years[given].argmax()]
        for level in np.unique([*np.quantile(hm0, _OTHER_QUANTILES), threshold]):
            rows = storm_peaks(seconds, hm0, level, settings.separation_hours)[0]
            if np.unique(hm0[rows]).size >= _LEAST_PEAKS and abs((other := over(level, rows)).shape) <= 0.95:
                row = {"threshold": level, "count": rows.size, "shape": other.shape, "years": years[longest]}
                parts.setdefault("return_sensitivity", []).append(
                    pd.DataFrame(
                        [row | dict(zip(("hm0", "low", "high"), other.levels[:, longest], strict=True))]
                    )
                )
    return {name: pd.concat(found, ignore_index=True) for name, found in parts.items()}


def _annual_maxima(months: Array, hm0: Array, covered: Array, peaks: Array) -> Array:
    """The rows of the calendar years' maxima. A year with a gap in its storm season gives none."""
    year, month = np.divmod(
        months.astype(np.int64) - months[0].astype("datetime64[Y]").astype("datetime64[M]").astype(np.int64),
        12,
    )
    coverage = np.minimum(
        np.bincount(12 * year + month, covered, 12 * (year[-1] + 1)).reshape(-1, 12) / (_YEAR / 12), 1
    )
    # A month that was never observed may be as stormy as any.
    rate = np.bincount(month[peaks], minlength=12) / np.maximum(coverage.sum(0), 1e-9)
    rate = np.where(coverage.sum(0) > 0.5, rate, rate.max(where=coverage.sum(0) > 0.5, initial=0)) + 1e-9
    highest = np.lexsort((-hm0, year))[np.diff(year, prepend=-1) > 0]
    return np.asarray(highest[(coverage @ rate / rate.sum() >= _STORM_SEASON)[year[highest]]])
