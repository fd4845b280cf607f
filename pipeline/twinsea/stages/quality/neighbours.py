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
from twinsea.schema.codes import QcTest, bit_where
from twinsea.stages.quality.limits import HOURLY_UP_TO_HOURS, SECONDS_PER_HOUR
from twinsea_kernels.outliers import grubbs_statistics, window_medians

_MAX_WIDENING = 6  # Records further apart than six hours say too little about each other.
_ADJACENT_HOURS = 2.1  # Hours within which an hourly record has a neighbour, even if one record is lost.
_STORM_QUANTILE = 0.99  # Heights from this quantile of the series up count as storms.
_FLOAT_TOLERANCE = 1e-9
_LEAST_GRUBBS_COUNT = 3  # The test has count - 2 degrees of freedom.
_PADDING = 2  # A side consists of the record beside a run of outliers, and the next one outwards.

# By the hours between records: the most by which a real storm's peak stood above its higher neighbour in
# eight series of 20 to 31 years, and a factor that not even a typhoon reaches (from 1 to 9 m in 6 h).
_FACTOR_HOURS = (1, 3, 6, 12)
_OBSERVED_FACTORS = (1.55, 1.8, 2.35, 4.4)
_IMPOSSIBLE_FACTORS = (2.4, 5, 10, 14)
_TYPHOON_BASE_METRES = 1.0  # A rise from a lower sea is measured from this height.
# A smooth peak rises no faster at its top than on its flank. This allows for a cusp, and for rounding.
_SMOOTH_STEEPENING = 1.5


@dataclass(frozen=True)
class Heights:
    """The records that have passed all other tests, in time order."""

    seconds: Array
    hm0: Array
    step_hours: Array
    """The usual time between the records around each record."""
    rounding: Array
    """The step in metres that each height was rounded to, or 0."""
    is_modelled: Array


@dataclass(frozen=True)
class _Side:
    """For each outlier, what lies to one side of its run of outliers. All is NaN beyond the series."""

    height: Array
    """Hm0 of the nearest record on this side that is not in the run."""
    hours: Array
    """The time between the outlier and that record."""
    factor: Array
    """The factor by which the outlier lies above that height, or for a low outlier below it."""
    flank: Array
    """The same factor from that record to the next one outwards."""


def neighbour_tests(series: Heights, settings: QualityControl) -> tuple[Array, Array]:
    """Each record's `QcTest` bits, and whether it had enough neighbours to be evaluated."""
    starts, stops = _centred_windows(series, settings.local_hours)
    evaluated = stops - starts >= settings.local_min_count
    median = window_medians(series.hm0, starts, stops)

    # The record and the median may each have been rounded away from the other.
    departure = np.abs(series.hm0 - median) - series.rounding
    higher = np.maximum(series.hm0, median) - series.rounding / 2
    lower = np.minimum(series.hm0, median) + series.rounding / 2
    fails_local = evaluated & (higher > settings.local_factor * lower)
    fails_grubbs = evaluated & _fails_grubbs(series, settings)
    observation_error = np.maximum(settings.error_share * median, settings.error_metres)
    is_outlier = (fails_grubbs | fails_local) & (departure > observation_error + _FLOAT_TOLERANCE)

    tests = bit_where(QcTest.GRUBBS, fails_grubbs) | bit_where(QcTest.LOCAL, fails_local)
    for sign in (1, -1):
        outliers = is_outlier & (np.sign(series.hm0 - median) == sign)
        if outliers.any():
            tests[outliers] |= _classify_outliers(series, outliers, sign)
    return tests, evaluated


def grubbs_limit(count: Array, alpha: float) -> Array:
    """The two-sided critical value of Grubbs' test at the level `alpha`, for windows of `count` values."""
    sizes, size_index = np.unique(np.maximum(count, _LEAST_GRUBBS_COUNT), return_inverse=True)
    t = stdtrit(sizes - 2, 1 - alpha / (2 * sizes))
    limits = (sizes - 1) / np.sqrt(sizes) * np.sqrt(t**2 / (sizes - 2 + t**2))
    return np.asarray(limits[size_index])


def _centred_windows(series: Heights, hours: float) -> tuple[Array, Array]:
    """The first row of a centred window about each record, and the row after its last."""
    reach = hours / 2 * SECONDS_PER_HOUR * np.clip(series.step_hours, 1, _MAX_WIDENING)
    starts = np.searchsorted(series.seconds, series.seconds - reach)
    stops = np.searchsorted(series.seconds, series.seconds + reach, "right")
    return starts, stops


def _fails_grubbs(series: Heights, settings: QualityControl) -> Array:
    starts, stops = _centred_windows(series, settings.grubbs_hours)
    count = stops - starts
    beyond_limit = grubbs_statistics(series.hm0, starts, stops) > grubbs_limit(count, settings.grubbs_alpha)
    return np.asarray(beyond_limit & (count >= settings.grubbs_min_count))


def _classify_outliers(series: Heights, outliers: Array, sign: int) -> Array:
    """For each outlier, the bit that rejects it, the bit that makes it suspect, or 0 if it passes.

    `sign` is 1 for outliers above the local median, and -1 for those below. docs/method.md has these
    rules as a table, under "Quality control of Hm0".
    """
    before, after = _sides_of_outliers(series, outliers, sign)
    hm0 = series.hm0[outliers]
    factor = np.fmin(before.factor, after.factor)
    is_hourly = series.step_hours[outliers] <= HOURLY_UP_TO_HOURS
    is_storm = (sign > 0) & (hm0 >= np.quantile(series.hm0, _STORM_QUANTILE))
    has_neighbours = (before.hours <= _ADJACENT_HOURS) & (after.hours <= _ADJACENT_HOURS)

    is_smooth = _is_smooth(before, after)
    is_within_observed = factor <= np.interp(series.step_hours[outliers], _FACTOR_HOURS, _OBSERVED_FACTORS)
    is_impossible = _is_impossible(hm0, before, sign) & _is_impossible(hm0, after, sign)

    is_storm_error = np.where(has_neighbours, ~is_within_observed, is_impossible & ~is_within_observed)
    is_hourly_error = ~is_storm | is_storm_error
    is_error = np.where(is_hourly, is_hourly_error, is_impossible)
    is_error &= ~(series.is_modelled[outliers] | is_smooth)

    is_natural = is_smooth | (is_within_observed & ~is_hourly)
    return bit_where(QcTest.BEYOND_OBSERVATION_ERROR, is_error) | bit_where(
        QcTest.STANDS_OUT, ~is_error & ~is_natural
    )


def _sides_of_outliers(series: Heights, outliers: Array, sign: int) -> tuple[_Side, _Side]:
    """What lies before each outlier, and what lies after it.

    Consecutive outliers are all compared with the records outside their run, since two bad records in a
    row may well agree with each other.
    """
    runs = runs_of(outliers)
    padding = np.full(_PADDING, np.nan)
    height = np.r_[padding, np.maximum(series.hm0, series.rounding / 2), padding]
    seconds = np.r_[padding, series.seconds, padding]
    rows = np.flatnonzero(outliers) + _PADDING

    sides = []
    for end_of_run, outwards in ((runs.first, -1), (runs.last, 1)):
        beside = np.repeat(end_of_run, runs.sizes) + _PADDING + outwards
        side = _Side(
            height=height[beside],
            hours=np.abs(seconds[beside] - seconds[rows]) / SECONDS_PER_HOUR,
            factor=(height[rows] / height[beside]) ** sign,
            flank=(height[beside] / height[beside + outwards]) ** sign,
        )
        sides.append(side)
    before, after = sides
    return before, after


def _is_smooth(before: _Side, after: _Side) -> Array:
    """Whether the sea builds up to the outlier, on the side that is nearer to it in height.

    An error leaves the records beside it as they were, so it has no such flank.
    """
    return np.asarray(np.where(before.factor < after.factor, _builds_up(before), _builds_up(after)))


def _builds_up(side: _Side) -> Array:
    """Whether the last step to the outlier is not much steeper than the step before it."""
    return np.asarray(np.log(side.factor) <= _SMOOTH_STEEPENING * np.log(side.flank))


def _is_impossible(hm0: Array, side: _Side, sign: int) -> Array:
    """Whether no sea changes so fast between this side and the outlier; true if the side is absent or far."""
    if sign > 0:
        factor = hm0 / np.maximum(side.height, _TYPHOON_BASE_METRES)
    else:
        factor = side.factor
    is_near = side.hours <= _FACTOR_HOURS[-1]
    return np.asarray(~is_near | (factor > np.interp(side.hours, _FACTOR_HOURS, _IMPOSSIBLE_FACTORS)))
