"""Line a long series up with the site's records, or refuse to."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.clock import coarse_hours, epoch_seconds, iso
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.engineering.groups import DAYS_IN_MONTH, month_of_year
from twinsea.engineering.long_term.hourly import hourly_table, is_between_records, time_of
from twinsea.engineering.long_term.splices import Splices, year_of
from twinsea.engineering.long_term.unrounding import unrounded
from twinsea.engineering.workability.clock import LONGEST_OWN_STEP
from twinsea.engineering.workability.frozen import without_frozen_periods
from twinsea.schema.codes import QcFlag, is_usable

LONGEST_LAG_HOURS = 24

# Three months and nine, less a tenth for ordinary gaps.
_LEAST_MONTHS = 2.7
MONTHS_FOR_SEASONS = 8.1
_LEAST_DAYS_TO_LEAVE_OUT = 5  # A month with fewer stays in every fit.
_LEAST_CORRELATION = 0.6
# Two series of different years share their seasons, and so correlate. Within the months they do not.
_LEAST_CORRELATION_WITHIN_MONTHS = 0.4
_CALM_METRES = 0.05  # In logarithms a lower sea counts as this high, so that a flat calm cannot rule a fit.
# Two names for the mean period between zero crossings: from the waves, and from the spectrum.
_TWIN_PERIODS = {"tz": "tm02", "tm02": "tz"}


class UnfitSeriesError(InputError):
    """The long series cannot be corrected by these records."""


@dataclass(frozen=True)
class Pair:
    """Two hourly tables, as `hourly_table` makes them, with the long one moved by the lag.

    Each array has a value for each row of `long`.
    """

    long: pd.DataFrame
    """Its hours with a height. Rounded values are spread out, in the site's table too."""
    long_as_read: pd.DataFrame
    """The same hours, with any rounding kept."""
    site: pd.DataFrame
    """The site's values in those same hours."""
    whole_long: pd.DataFrame
    """With the hours that have no height too, but without the years that the user leaves out."""
    whole_site: pd.DataFrame
    utc_offset: float
    lag_hours: int
    """What was added to the long series' times."""
    splices: Splices
    month: Array
    """Of the year, from 0."""
    is_common: Array
    """Whether both series have a height, in a year that is not odd."""
    is_fitted: Array
    """The common hours, less those that lie between the records of a coarse site."""
    long_step_hours: float
    frozen_warnings: list[str]
    """On the long series' periods that were stuck at one value, and so are left out."""

    @property
    def months_in_common(self) -> float:
        """How much of the calendar the common hours cover. A month that recurs counts once at most."""
        return _months_covered(self.month[self.is_common])

    @property
    def has_all_seasons(self) -> bool:
        return self.months_in_common >= MONTHS_FOR_SEASONS

    @property
    def hours_per_fitted_step(self) -> float:
        return float(self.is_common.sum() / self.is_fitted.sum())

    @property
    def months_to_leave_out(self) -> list[int]:
        """The months of the year that are left out of the fit in turn, to find its error."""
        hours = np.bincount(self.month[self.is_common], minlength=12)
        return [int(month) for month in np.flatnonzero(hours >= 24 * _LEAST_DAYS_TO_LEAVE_OUT)]

    def months_sharing(self, name: str) -> float:
        """As `months_in_common`, for the hours in which both series have this quantity."""
        is_shared = self.is_common & np.isfinite(self.long[name].to_numpy() + self.site[name].to_numpy())
        return _months_covered(self.month[is_shared])

    def monthly_log_ratios(self, name: str, values: Array) -> Array:
        """By calendar month, the log of the site's mean over that of `values`; NaN for one with few hours."""
        site = self.site[name].to_numpy()
        is_shared = self.is_common & np.isfinite(site + values)
        month = self.month[is_shared]
        site_sums, sums = (np.bincount(month, series[is_shared], minlength=12) for series in (site, values))
        is_known = (np.bincount(month, minlength=12) >= 24 * _LEAST_DAYS_TO_LEAVE_OUT) & (site_sums > 0)
        return np.asarray(np.log(np.where(is_known, ratio(site_sums, sums), np.nan)))

    @property
    def correlation(self) -> float:
        """Of the logarithms of Hm0, in the fitted hours."""
        return correlation_of(*self.fitted_log_heights)

    @property
    def fitted_log_heights(self) -> tuple[Array, Array]:
        """Those of the long series, and of the site."""
        return (
            log_height(self.long["hm0"].to_numpy()[self.is_fitted]),
            log_height(self.site["hm0"].to_numpy()[self.is_fitted]),
        )


def pair_up(records: xr.Dataset, long_records: xr.Dataset, years_left_out: Collection[int]) -> Pair:
    """Raises an `UnfitSeriesError` if the two have too little in common for a correction."""
    utc_offset = records.attrs["utc_offset"]
    long_step_hours = _step_hours(long_records)
    records, _ = without_frozen_periods(_without_model_output(records))
    long_records, frozen_warnings = without_frozen_periods(long_records)
    site = hourly_table(unrounded(records))
    as_read = hourly_table(long_records)
    spread_records = unrounded(long_records)
    long = as_read if spread_records is long_records else hourly_table(spread_records)
    is_left_out = np.isin(year_of(time_of(long), utc_offset), list(years_left_out))
    long = long[~is_left_out]
    as_read = as_read[~is_left_out]
    _share_mean_periods(long, site)
    _share_mean_periods(as_read, site)

    has_height = long["hm0"].notna().to_numpy()
    time = time_of(long)[has_height]
    splices = Splices.of(time, long["hm0"].to_numpy()[has_height], utc_offset)
    is_odd = np.isin(year_of(time, utc_offset), list(splices.odd_years))
    _require_overlap(long[has_height], is_odd, site, splices, utc_offset)

    lag_hours = _best_lag(long["hm0"][has_height][~is_odd], site["hm0"].dropna())
    long = long.set_axis(long.index + lag_hours)
    known = long[has_height]
    site_then = site.reindex(known.index)
    is_common = site_then["hm0"].notna().to_numpy() & ~is_odd
    pair = Pair(
        long=known,
        long_as_read=as_read[has_height].set_axis(known.index),
        site=site_then,
        whole_long=long,
        whole_site=site,
        utc_offset=utc_offset,
        lag_hours=lag_hours,
        splices=splices,
        month=month_of_year(time_of(known), utc_offset),
        is_common=is_common,
        is_fitted=is_common & ~is_between_records(site_then),
        long_step_hours=long_step_hours,
        frozen_warnings=frozen_warnings,
    )
    _require_correlation(pair)
    return pair


def log_height(hm0: Array) -> Array:
    return np.asarray(np.log(np.maximum(hm0, _CALM_METRES)))


def correlation_of(first: Array, second: Array) -> float:
    """Pearson's, or 0 if either series is constant."""
    if first.size < 2 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    return float(np.corrcoef(first, second)[0, 1])


def _step_hours(long_records: xr.Dataset) -> float:
    """The step of the long series' coarse stretches, or 1. Raises if most of it is too coarse."""
    seconds = epoch_seconds(long_records["time"].values[is_usable(long_records["qc_flag"].values)])
    hours = max(coarse_hours(seconds), 1)
    if seconds.size > 1 and np.median(np.diff(seconds)) > LONGEST_OWN_STEP:
        raise UnfitSeriesError(
            Message("its records are {hours} h apart, and over 6 h cannot show windows", hours=f"{hours:g}")
        )
    return hours


def _without_model_output(records: xr.Dataset) -> xr.Dataset:
    """The records, with any model output that fills the gaps of the measurements marked as missing."""
    if "modelled" not in records:
        return records
    flags = records["qc_flag"]
    is_modelled = records["modelled"].values > 0
    if not (is_usable(flags.values) & ~is_modelled).any():
        return records
    return records.assign(qc_flag=flags.where(~is_modelled, QcFlag.MISSING))


def _share_mean_periods(long: pd.DataFrame, site: pd.DataFrame) -> None:
    """Where only one table has Tz or Tm02, let the other's twin period stand in. Both change in place."""
    for name, twin in _TWIN_PERIODS.items():
        for having, lacking in ((long, site), (site, long)):
            if name in having and name not in lacking and twin in lacking:
                lacking[name] = lacking[twin]


def _months_covered(month: Array) -> float:
    hours = np.bincount(month, minlength=12)
    return float(np.minimum(hours / (24 * DAYS_IN_MONTH), 1).sum())


def _require_overlap(
    long: pd.DataFrame, is_odd: Array, site: pd.DataFrame, splices: Splices, utc_offset: float
) -> None:
    """`long` has the hours with a height, and `is_odd` marks those of odd years."""
    if long.empty:
        raise UnfitSeriesError(Message("no hour of it is left"))
    time = time_of(long)
    month = month_of_year(time, utc_offset)
    is_shared = site["hm0"].reindex(long.index).notna().to_numpy()
    months = _months_covered(month[is_shared & ~is_odd])
    if months >= _LEAST_MONTHS:
        return
    shared_years = np.unique(year_of(time[is_shared & is_odd], utc_offset)).tolist()
    if shared_years and _months_covered(month[is_shared]) >= _LEAST_MONTHS:
        year = shared_years[0]
        raise UnfitSeriesError(
            Message(
                "it seems spliced: in the measured year, {year}, its heights are {factor} times those of its "
                "usual year, so a fit there would be wrong for all the others",
                year=year,
                factor=f"{splices.odd_years[year]:.2f}",
            )
        )
    raise UnfitSeriesError(
        Message(
            "it runs from {first} to {last}, and has too little overlap with the records: {months} months, "
            "where 3 are needed",
            first=str(iso(time[0]))[:10],
            last=str(iso(time[-1]))[:10],
            months=f"{np.floor(10 * months) / 10:.1f}",
        )
    )


def _best_lag(long_hm0: "pd.Series[float]", site_hm0: "pd.Series[float]") -> int:
    """The whole hours to add to the long series' times for the best correlation of the log heights."""
    site_hours = site_hm0.index.to_numpy()
    first = site_hours[0] - LONGEST_LAG_HOURS
    around = long_hm0.reindex(np.arange(first, site_hours[-1] + LONGEST_LAG_HOURS + 1))
    long_logs = log_height(around.to_numpy())
    site_logs = log_height(site_hm0.to_numpy())

    def correlation_at(lag: int) -> float:
        lagged = long_logs[site_hours - lag - first]
        is_known = np.isfinite(lagged)
        return correlation_of(lagged[is_known], site_logs[is_known])

    # Of equal correlations, the first wins.
    shortest_first = sorted(range(-LONGEST_LAG_HOURS, LONGEST_LAG_HOURS + 1), key=abs)
    return max(shortest_first, key=correlation_at)


def _require_correlation(pair: Pair) -> None:
    logs = pd.DataFrame(np.transpose(pair.fitted_log_heights))
    departures = logs - logs.groupby(pair.month[pair.is_fitted]).transform("mean")
    within_months = correlation_of(*departures.to_numpy().T)
    if pair.correlation < _LEAST_CORRELATION or within_months < _LEAST_CORRELATION_WITHIN_MONTHS:
        raise UnfitSeriesError(
            Message(
                "its heights follow the site's too poorly: the correlation is {correlation}, and "
                "{within_months} within the months, at the best lag within a day. "
                "Check its place and its dates",
                correlation=f"{pair.correlation:.2f}",
                within_months=f"{within_months:.2f}",
            )
        )
