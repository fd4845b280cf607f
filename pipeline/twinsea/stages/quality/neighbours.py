"""Tests of each Hm0 against its neighbours in time.

A record is an outlier if it fails Grubbs' test or the local test, and also lies beyond the observation
error. An outlier is rejected only if no real sea could explain it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from twinsea.config.settings import QualityControl
from twinsea.core.arrays import Array
from twinsea.core.runs import runs_of
from twinsea.schema.codes import QcTest, bit
from twinsea_kernels.outliers import grubbs_statistics, window_medians

_HOUR = 3600
_MAX_WIDENING = 6  # Records further apart than six hours say too little about each other.
_HOURLY_UP_TO = 1.5  # Hours between records.
_NEXT_DOOR = 2.1  # Hours within which an hourly record has a neighbour, even if one record is lost.
_STORM_QUANTILE = 0.99
_ROUNDING_ERROR = 1e-9

# By the hours between records: the most by which a real storm's peak stood above its higher neighbour in
# eight series of 20 to 31 years, and a factor that not even a typhoon reaches (from 1 to 9 m in 6 h).
_HOURS = (1, 3, 6, 12)
_SEEN_FACTORS = (1.55, 1.8, 2.35, 4.4)
_IMPOSSIBLE_FACTORS = (2.4, 5, 10, 14)
_TYPHOON_BASE = 1.0  # Metres. A typhoon is no lower for arriving in a calm.
# A smooth peak rises no faster at its top than on its flank. This allows for a cusp, and for rounding.
_SMOOTH_STEEPENING = 1.5


@dataclass(frozen=True)
class Heights:
    """The records that have passed all other tests, in time order."""

    seconds: Array
    hm0: Array
    step_hours: Array
    """The usual time between the records about each."""
    rounding: Array
    """The step in metres that each was rounded to, or 0."""
    is_modelled: Array


@dataclass(frozen=True)
class _Side:
    """For each outlier, what lies to one side of its run of outliers. All is NaN beyond the series."""

    height: Array
    hours: Array
    factor: Array
    """By which the outlier lies above that height, or for a low outlier below it."""
    flank: Array
    """The same factor from that record to the next one outwards."""


def neighbour_tests(series: Heights, settings: QualityControl) -> tuple[Array, Array]:
    """Each record's tests, and whether it had enough neighbours to be evaluated."""
    starts, stops = _windows(series, settings.local_hours)
    evaluated = stops - starts >= settings.local_min_count
    median = window_medians(series.hm0, starts, stops)

    # The record and the median may each have been rounded away from the other.
    departure = np.abs(series.hm0 - median) - series.rounding
    higher = np.maximum(series.hm0, median) - series.rounding / 2
    lower = np.minimum(series.hm0, median) + series.rounding / 2
    fails_local = evaluated & (higher > settings.local_factor * lower)
    fails_grubbs = evaluated & _fails_grubbs(series, settings)
    observation_error = np.maximum(settings.error_share * median, settings.error_metres)
    is_outlier = (fails_grubbs | fails_local) & (departure > observation_error + _ROUNDING_ERROR)

    tests = bit(QcTest.GRUBBS, fails_grubbs) | bit(QcTest.LOCAL, fails_local)
    for sign in (1, -1):
        outliers = is_outlier & (np.sign(series.hm0 - median) == sign)
        if outliers.any():
            tests[outliers] |= _verdicts(series, outliers, sign)
    return tests, evaluated


def grubbs_limit(count: Array, alpha: float) -> Array:
    """The two-sided critical value for windows of `count` values."""
    sizes, place = np.unique(np.maximum(count, 3), return_inverse=True)
    t = stdtrit(sizes - 2, 1 - alpha / (2 * sizes))
    return np.asarray(((sizes - 1) / np.sqrt(sizes) * np.sqrt(t**2 / (sizes - 2 + t**2)))[place])


def _windows(series: Heights, hours: float) -> tuple[Array, Array]:
    """The first row of a centred window about each record, and the row after its last."""
    reach = hours / 2 * _HOUR * np.clip(series.step_hours, 1, _MAX_WIDENING)
    starts = np.searchsorted(series.seconds, series.seconds - reach)
    stops = np.searchsorted(series.seconds, series.seconds + reach, "right")
    return starts, stops


def _fails_grubbs(series: Heights, settings: QualityControl) -> Array:
    starts, stops = _windows(series, settings.grubbs_hours)
    count = stops - starts
    beyond_limit = grubbs_statistics(series.hm0, starts, stops) > grubbs_limit(count, settings.grubbs_alpha)
    return np.asarray(beyond_limit & (count >= settings.grubbs_min_count))


def _verdicts(series: Heights, outliers: Array, sign: int) -> Array:
    """The tests that reject each outlier, or make it suspect. `sign` is 1 for high ones, and -1 for low."""
    before, after = _sides(series, outliers, sign)
    hm0 = series.hm0[outliers]
    factor = np.fmin(before.factor, after.factor)
    is_hourly = series.step_hours[outliers] <= _HOURLY_UP_TO
    is_storm = (sign > 0) & (hm0 >= np.quantile(series.hm0, _STORM_QUANTILE))
    has_neighbours = (before.hours <= _NEXT_DOOR) & (after.hours <= _NEXT_DOOR)

    is_smooth = _is_smooth(before, after)
    is_seen = factor <= np.interp(series.step_hours[outliers], _HOURS, _SEEN_FACTORS)
    is_impossible = _is_impossible(hm0, before, sign) & _is_impossible(hm0, after, sign)
    is_error = np.select(
        [series.is_modelled[outliers] | is_smooth, ~is_hourly, ~is_storm, has_neighbours],
        [False, is_impossible, True, ~is_seen],
        default=is_impossible & ~is_seen,
    )
    is_natural = is_smooth | (is_seen & ~is_hourly)
    return bit(QcTest.BEYOND_OBSERVATION_ERROR, is_error) | bit(QcTest.STANDS_OUT, ~is_error & ~is_natural)


def _sides(series: Heights, outliers: Array, sign: int) -> tuple[_Side, _Side]:
    """Two bad records in a row must not vouch for each other, so each is compared with those beyond both."""
    runs = runs_of(outliers)
    padding = [np.nan, np.nan]
    height = np.r_[padding, np.maximum(series.hm0, series.rounding / 2), padding]
    seconds = np.r_[padding, series.seconds, padding]
    own = np.flatnonzero(outliers) + len(padding)

    def side(end_of_run: Array, outwards: int) -> _Side:
        beside = np.repeat(end_of_run, runs.sizes) + len(padding) + outwards
        return _Side(
            height=height[beside],
            hours=np.abs(seconds[beside] - seconds[own]) / _HOUR,
            factor=(height[own] / height[beside]) ** sign,
            flank=(height[beside] / height[beside + outwards]) ** sign,
        )

    return side(runs.first, -1), side(runs.last, 1)


def _is_smooth(before: _Side, after: _Side) -> Array:
    """Whether the sea builds up to the outlier. An error leaves the records beside it as they were."""
    gentle = [np.log(side.factor) <= _SMOOTH_STEEPENING * np.log(side.flank) for side in (before, after)]
    return np.asarray(np.where(before.factor < after.factor, *gentle))


def _is_impossible(hm0: Array, side: _Side, sign: int) -> Array:
    """Whether this side cannot explain the outlier. One that is absent or far away explains nothing."""
    if sign > 0:
        factor = hm0 / np.maximum(side.height, _TYPHOON_BASE)
    else:
        factor = side.factor
    is_near = side.hours <= _HOURS[-1]
    return np.asarray(~is_near | (factor > np.interp(side.hours, _HOURS, _IMPOSSIBLE_FACTORS)))
