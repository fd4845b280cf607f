"""Times: UTC inside the program, the station's clock for months and for files that state no zone."""

from datetime import UTC, datetime

import numpy as np

from twinsea.core.arrays import Array

SECOND, MONTH = np.timedelta64(1, "s"), np.timedelta64(1, "M")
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


def cadence(seconds: Array) -> Array:
    """The usual step about each record of a sorted series, so that a change of schedule is followed."""
    if seconds.size < 2:
        return np.full(seconds.size, np.nan)
    steps = np.pad(np.diff(seconds).astype(float), _CADENCE_STEPS, mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(steps, 2 * _CADENCE_STEPS)
    return np.sort(windows, axis=-1)[:, _CADENCE_STEPS - 1]
