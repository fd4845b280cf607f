"""Times: UTC inside the program, the station's clock for months and for files that state no zone."""

from datetime import UTC, datetime

import numpy as np

from twinsea.core.arrays import Array

SECOND, MONTH = np.timedelta64(1, "s"), np.timedelta64(1, "M")
_STRETCH_STEPS = 7  # Most of so many steps in a row must be alike to make a stretch.
_COARSE_STEP = 1.5 * 3600
_COARSE_SHARE = 0.05
_CADENCE_STEPS = 12  # Steps on each side whose median is a record's cadence.


def offset(hours: float) -> np.timedelta64:
    return np.timedelta64(round(hours * 3600), "s")


def instant(moment: datetime, utc_offset: float) -> np.datetime64:
    """UTC of a moment that is on the station's clock unless it names a zone."""
    if moment.tzinfo is None:
        return np.datetime64(moment, "us") - offset(utc_offset)
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "us")


def epoch_seconds(time: Array) -> Array:
    return time.astype("datetime64[s]").astype(np.int64)


def iso(time: Array | np.datetime64) -> Array:
    return np.asarray(np.datetime_as_string(np.asarray(time).astype("datetime64[s]"), timezone="UTC"))


def local_months(time: Array, utc_offset: float) -> Array:
    return np.asarray((time + offset(utc_offset)).astype("datetime64[M]"))


def calendar(time: Array, utc_offset: float) -> tuple[Array, Array]:
    """Every month from the first record's to the last one's, and each record's place among them."""
    months = local_months(time, utc_offset)
    return np.arange(months.min(), months.max() + MONTH, MONTH), (months - months.min()).astype(np.int64)


def strays(seconds: Array) -> Array:
    """Which times of a sorted series lie in a small group that is over a year from all the others."""
    if seconds.size < 3:
        return np.zeros(seconds.size, bool)
    steps = np.diff(seconds) / (366 * 86400)
    group = np.r_[0, np.cumsum(steps > 1)]
    sizes, gaps = np.bincount(group), steps[steps > 1]
    years = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf])
    is_stray = np.where(years > 10, sizes <= sizes.max() / 2, (sizes <= 12) & (sizes <= sizes.max() / 10))
    return np.asarray((is_stray & (sizes < 500))[group])


def cadence(seconds: Array) -> Array:
    """The usual step about each record of a sorted series, so that a change of schedule is followed."""
    return _steps_about(seconds)[:, _CADENCE_STEPS - 1] if seconds.size > 1 else np.full(seconds.size, np.nan)


def share_of_time(seconds: Array) -> Array:
    """The seconds that each record of a sorted series stands for: its step, as far as that is on schedule.

    Up to an hour, a step is on schedule if a fifth of those about it are as long, as with records at :40
    and :50.
    """
    if seconds.size < 2:
        return np.full(seconds.size, np.nan)
    about = _steps_about(seconds)
    usual, longer = about[:, _CADENCE_STEPS - 1], about[:, -5]
    # Twice the usual step is a lost record.
    is_lost = (np.abs(longer / np.maximum(usual, 1) - 2) < 0.05) | (longer > 1.1 * 3600)
    return np.asarray(np.minimum(np.where(is_lost, usual, longer), np.diff(seconds, append=np.inf)))


def own_steps(steps: Array) -> Array:
    """For each step between records, the usual step of its stretch: the median up to it, or from it on.

    Taking the longer of the two keeps the last step of a coarse stretch, and its first, on schedule.
    """
    if steps.size < _STRETCH_STEPS:
        return np.full(steps.size, np.sort(steps)[(steps.size - 1) // 2]) if steps.size else steps
    windows = np.lib.stride_tricks.sliding_window_view(steps, _STRETCH_STEPS)
    medians = np.sort(windows)[:, _STRETCH_STEPS // 2]
    up_to = np.pad(medians, (_STRETCH_STEPS - 1, 0), mode="edge")
    from_on = np.pad(medians, (0, _STRETCH_STEPS - 1), mode="edge")
    return np.asarray(np.maximum(up_to, from_on))


def coarse_hours(seconds: Array) -> float:
    """The usual hours between the records of a series' coarse stretches; 0 if it has next to none."""
    steps = np.diff(seconds)
    usual = own_steps(steps)
    spans = np.minimum(steps, usual)
    is_coarse = spans > _COARSE_STEP
    if spans[is_coarse].sum() <= _COARSE_SHARE * spans.sum():
        return 0
    return round(float(np.median(usual[is_coarse])) / 3600, 1)


def _steps_about(seconds: Array) -> Array:
    """For each record, the steps on both sides in rising order."""
    steps = np.pad(np.diff(seconds).astype(float), _CADENCE_STEPS, mode="reflect")
    return np.sort(np.lib.stride_tricks.sliding_window_view(steps, 2 * _CADENCE_STEPS), axis=-1)
