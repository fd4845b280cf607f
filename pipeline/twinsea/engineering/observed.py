"""The heights that return values are fitted to, and how much of each month and year they cover."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.clock import DAY, epoch_seconds, local_months, share_of_time
from twinsea.engineering.series import first_of_each_value, usable_column
from twinsea.engineering.storms import find_storms
from twinsea.schema.codes import QcFlag, QcTest, is_usable

_YEAR = 365.25 * DAY
# Heights count as rounded if two neighbouring values each occur this often, and lie further apart than this.
_LEAST_ON_A_LEVEL = 10
_FINE_ROUNDING_METRES = 0.04
_STORM_SEASON_SHARE = 0.8  # Of a year's usual storms, that its records must have had the chance to see.
_LEAST_TIMES_OBSERVED = 0.5  # For a calendar month to have a storm rate of its own.
_TINY = 1e-9  # Keeps a divisor above zero.


@dataclass(frozen=True)
class Observed:
    """The usable records, in order of time."""

    time: Array
    seconds: Array
    """The same times, as seconds since 1970."""
    hm0: Array
    stands_out: Array
    is_suspect: Array
    year: Array
    """Each record's calendar year, counted from 0."""
    month: Array
    """Each record's month of the year, from 0."""
    coverage: Array
    """The share of each month that was observed, by year and month."""
    years: float
    """The observed length, which leaves gaps out."""
    greatest_depth: float
    """In m; NaN if no depth is known."""

    @classmethod
    def of(cls, records: xr.Dataset) -> Self:
        usable = is_usable(records["qc_flag"].values)
        time = records["time"].values
        seconds = epoch_seconds(time)
        covered_seconds = np.nan_to_num(np.minimum(share_of_time(seconds), DAY))[usable]
        epoch_months = local_months(time[usable], records.attrs["utc_offset"]).astype(np.int64)
        year = epoch_months // 12 - epoch_months[0] // 12
        month = epoch_months % 12
        seconds_by_month = np.bincount(12 * year + month, covered_seconds, minlength=12 * (year[-1] + 1))
        return cls(
            time=time[usable],
            seconds=seconds[usable],
            hm0=records["hm0"].values[usable],
            stands_out=(records["qc_tests"].values[usable] & QcTest.STANDS_OUT) > 0,
            is_suspect=records["qc_flag"].values[usable] == QcFlag.SUSPECT,
            year=year,
            month=month,
            coverage=np.minimum(seconds_by_month.reshape(-1, 12) / (_YEAR / 12), 1),
            years=covered_seconds.sum() / _YEAR,
            greatest_depth=np.fmax.reduce(usable_column(records, "dpt", usable), initial=np.nan),
        )

    @property
    def times_observed(self) -> Array:
        """How many times each calendar month was observed, such as 19.5."""
        return np.asarray(self.coverage.sum(0))

    def effective_threshold(self, threshold: float) -> float:
        """The threshold itself or, if heights are rounded, midway between the two levels about it.

        That is the true height from which a rounded one passes the threshold.
        """
        below = self.hm0.max(where=self.hm0 <= threshold, initial=-np.inf)
        above = self.hm0.min(where=self.hm0 > threshold, initial=np.inf)
        rarer_count = min(np.count_nonzero(self.hm0 == below), np.count_nonzero(self.hm0 == above))
        if rarer_count >= _LEAST_ON_A_LEVEL and above - below > _FINE_ROUNDING_METRES:
            return float(below + above) / 2
        return threshold

    def peaks_over(self, threshold: float, separation_hours: float) -> Array:
        """The rows of the storms' peaks."""
        return find_storms(self.seconds, self.hm0, threshold, separation_hours).peak

    def storms_by_month(self, peaks: Array) -> Array:
        """How many storms each calendar month has in one year, when all of it is observed."""
        storms = np.bincount(self.month[peaks], minlength=12)
        return np.asarray(storms / np.maximum(self.times_observed, _TINY))

    def annual_maxima(self, peaks: Array) -> Array:
        """The rows of the calendar years' maxima. A year with a gap in its storm season gives none."""
        storm_rate = self.storms_by_month(peaks)
        # A month that was never observed may be as stormy as any.
        has_rate = self.times_observed > _LEAST_TIMES_OBSERVED
        highest_rate = storm_rate.max(where=has_rate, initial=0)
        storm_rate = np.where(has_rate, storm_rate, highest_rate) + _TINY
        saw_storm_season = self.coverage @ storm_rate / storm_rate.sum() >= _STORM_SEASON_SHARE

        first_of_year = first_of_each_value(self.year)
        heights_by_year = np.split(self.hm0, first_of_year[1:])
        highest = first_of_year + np.array([heights.argmax() for heights in heights_by_year])
        return np.asarray(highest[saw_storm_season[self.year[highest]]])
