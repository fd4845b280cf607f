"""Times: UTC inside the program, and the station's clock for months and for files that state no zone.

The functions on `seconds` take the times of a series in rising order, as seconds since 1970.
"""

from datetime import UTC, datetime

import numpy as np

from twinsea.core.arrays import Array

HOUR = 3600
DAY = 24 * HOUR
SECOND = np.timedelta64(1, "s")
MONTH = np.timedelta64(1, "M")

_LONG_YEAR = 366 * DAY
# A group of records is stray if it lies over a year from the others, and is tiny: no more than so many
# records, and than this share of the largest group.
_TINY_RECORDS = 12
_TINY_SHARE = 0.1
# Over so many years from the others it need only be small, as when a logger's clock has been reset.
_FAR_YEARS = 10
_SMALL_RECORDS = 499
_SMALL_SHARE = 0.5

_STEPS_EACH_SIDE = 12  # Of a record, whose median is its cadence.
_MEDIAN_RANK = _STEPS_EACH_SIDE - 1
_FIFTH_LONGEST_RANK = 2 * _STEPS_EACH_SIDE - 5
_LONGEST_UNEVEN_STEP = 1.1 * HOUR
_DOUBLE_TOLERANCE = 0.05

_STRETCH_STEPS = 7  # Most of so many steps in a row must be alike to make a stretch.
_COARSE_STEP = 1.5 * HOUR
_NEGLIGIBLE_SHARE = 0.05  # Of the time, that coarse stretches may take without a mention.


def offset(hours: float) -> np.timedelta64:
    return np.timedelta64(round(hours * HOUR), "s")


def instant(moment: datetime, utc_offset: float) -> np.datetime64:
    """UTC of a moment that is on the station's clock unless it names a zone."""
    if moment.tzinfo is None:
        return np.datetime64(moment, "us") - offset(utc_offset)
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "us")


def epoch_seconds(time: Array) -> Array:
    return time.astype("datetime64[s]").astype(np.int64)


def iso(time: Array | np.datetime64) -> Array:
    """The times as text, such as 2018-01-01T00:00:00Z."""
    return np.asarray(np.datetime_as_string(np.asarray(time).astype("datetime64[s]"), timezone="UTC"))


def local_months(time: Array, utc_offset: float) -> Array:
    """The month of each time, on the station's clock."""
    return np.asarray((time + offset(utc_offset)).astype("datetime64[M]"))


def calendar(time: Array, utc_offset: float) -> tuple[Array, Array]:
    """Every month from the first record's to the last one's, and each record's place among them."""
    months = local_months(time, utc_offset)
    return np.arange(months.min(), months.max() + MONTH, MONTH), (months - months.min()).astype(np.int64)


def strays(seconds: Array) -> Array:
    """Which records lie in a small group far in time from all the others, and so have a wrong date."""
    if seconds.size < 3:
        return np.zeros(seconds.size, bool)
    step_years = np.diff(seconds) / _LONG_YEAR
    is_gap = step_years > 1
    group = np.r_[0, np.cumsum(is_gap)]
    sizes = np.bincount(group)
    gap_years = step_years[is_gap]
    years_to_nearest = np.minimum(np.r_[np.inf, gap_years], np.r_[gap_years, np.inf])
    is_small = (sizes <= _SMALL_RECORDS) & (sizes / sizes.max() <= _SMALL_SHARE)
    is_tiny = (sizes <= _TINY_RECORDS) & (sizes / sizes.max() <= _TINY_SHARE)
    is_stray = np.where(years_to_nearest > _FAR_YEARS, is_small, is_tiny)
    return np.asarray(is_stray[group])


def cadence(seconds: Array) -> Array:
    """The usual step about each record in seconds, so that a change of schedule is followed."""
    if seconds.size < 2:
        return np.full(seconds.size, np.nan)
    return _ranked_step_about(seconds, _MEDIAN_RANK)


def share_of_time(seconds: Array) -> Array:
    """The seconds that each record stands for: the step to the next, as far as that is on schedule.

    A schedule may be uneven, as with records at :40 and :50. So a step of up to an hour is on schedule if a
    fifth of those about it are as long, unless it is twice the usual step, which is a lost record.
    """
    if seconds.size < 2:
        return np.full(seconds.size, np.nan)
    usual = _ranked_step_about(seconds, _MEDIAN_RANK)
    longer = _ranked_step_about(seconds, _FIFTH_LONGEST_RANK)
    is_double = np.abs(longer / np.maximum(usual, 1) - 2) < _DOUBLE_TOLERANCE
    longest_on_schedule = np.where(is_double | (longer > _LONGEST_UNEVEN_STEP), usual, longer)
    return np.asarray(np.minimum(longest_on_schedule, np.diff(seconds, append=np.inf)))


def own_steps(steps: Array) -> Array:
    """For each step between records, the usual step of its stretch: the median up to it, or from it on.

    Taking the longer of the two keeps the last step of a coarse stretch, and its first, on schedule.
    """
    if not steps.size:
        return steps
    if steps.size < _STRETCH_STEPS:
        lower_median = np.sort(steps)[(steps.size - 1) // 2]
        return np.full(steps.size, lower_median)
    medians = _ranked_in_windows(steps, _STRETCH_STEPS, _STRETCH_STEPS // 2)
    up_to = np.pad(medians, (_STRETCH_STEPS - 1, 0), mode="edge")
    from_on = np.pad(medians, (0, _STRETCH_STEPS - 1), mode="edge")
    return np.asarray(np.maximum(up_to, from_on))


def coarse_hours(seconds: Array) -> float:
    """The usual hours between the records of a series' coarse stretches; 0 if it has next to none."""
    steps = np.diff(seconds)
    usual = own_steps(steps)
    spans = np.minimum(steps, usual)
    is_coarse = spans > _COARSE_STEP
    if spans[is_coarse].sum() <= _NEGLIGIBLE_SHARE * spans.sum():
        return 0
    return round(float(np.median(usual[is_coarse])) / HOUR, 1)


def _ranked_step_about(seconds: Array, rank: int) -> Array:
    """For each record, the time step of this rank among the steps on both its sides. The shortest is 0."""
    steps = np.pad(np.diff(seconds).astype(float), _STEPS_EACH_SIDE, mode="reflect")
    return _ranked_in_windows(steps, 2 * _STEPS_EACH_SIDE, rank)


def _ranked_in_windows(values: Array, width: int, rank: int) -> Array:
    """The value of this rank in each window of `width` values in a row."""
    windows = np.lib.stride_tricks.sliding_window_view(values, width)
    ranked = windows[:, 0].copy()
    # Nearly all windows of a regular series hold a single value, and need no sorting.
    changes_so_far = np.r_[0, np.cumsum(values[1:] != values[:-1])]
    is_mixed = changes_so_far[width - 1 :] > changes_so_far[: len(windows)]
    ranked[is_mixed] = np.sort(windows[is_mixed])[:, rank]
    return np.asarray(ranked)
