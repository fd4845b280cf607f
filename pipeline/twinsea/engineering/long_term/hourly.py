"""Records on whole hours, so that two series with different steps can be compared."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import DIRECTIONS
from twinsea.core.arrays import Array
from twinsea.core.clock import HOUR, epoch_seconds
from twinsea.core.constant_columns import is_all_nan
from twinsea.engineering.peak_period import peak_period
from twinsea.engineering.series import first_of_each_value
from twinsea.engineering.workability.clock import Clock
from twinsea.schema.codes import is_usable
from twinsea.schema.records import BETWEEN_SUFFIX, BORROWED_MARK, WEATHER, WEATHER_TIME

HEIGHTS = ("hm0", "hmax", "h10", "h13", "hmean")
PERIODS = ("tp", "tz", "tm02", "te", "tm01", "t13")
WAVE_DIRECTIONS = ("dir_mean", "dir_peak")

_BRIDGED_HOURS = 3  # As the method was scored. Windows are bridged later, by the user's own setting.


class _OnHours(NamedTuple):
    values: Array
    """Those of the nearest reading, or interpolated where the hour has none."""
    gap_hours: Array
    """As `Clock.gap_hours`."""
    reading: Array
    """The place of the hour's reading among all of them; -1 if it has none."""


def hourly_table(records: xr.Dataset) -> pd.DataFrame:
    """The usable waves, wind and current of each hour. The index counts hours from 1970.

    An hour takes its nearest record, and the highest of its speeds. Hours between records that are on
    schedule are interpolated. There is a column for each quantity that has any value, and two more:

    - `row`: the place of the hour's record among the records, or -1 if it has none.
    - `is_bridged`: whether the hour lies in a short gap. Only its `hm0` is then interpolated.
    """
    seconds = epoch_seconds(records["time"].values)
    first_hour, last_hour = nearest_hour(seconds[[0, -1]])
    hours = np.arange(first_hour, last_hour + 1)
    usable = is_usable(records["qc_flag"].values)

    hm0 = _on_hours("hm0", seconds, np.where(usable, records["hm0"].values, np.nan), hours)
    is_bridged = (hm0.gap_hours > 0) & (hm0.gap_hours <= _BRIDGED_HOURS)
    columns = {
        "hm0": np.where(hm0.gap_hours <= _BRIDGED_HOURS, hm0.values, np.nan),
        "row": hm0.reading,
        "is_bridged": is_bridged,
    }
    for name in (*HEIGHTS[1:], *PERIODS, *WAVE_DIRECTIONS, *WEATHER):
        if name not in records:
            continue
        if name in WEATHER:
            read_at, values = _weather_readings(records, name)
        else:
            read_at = seconds
            values = peak_period(records) if name == "tp" else records[name].values
            values = np.where(usable, values, np.nan)
        if not is_all_nan(values):
            on_hours = _on_hours(name, read_at, values, hours)
            columns[name] = np.where(on_hours.gap_hours == 0, on_hours.values, np.nan)
    return pd.DataFrame(columns, index=hours)


def is_between_records(table: pd.DataFrame) -> Array:
    """Which rows of an hourly table have no record, and lie in no gap: those of a coarse series."""
    return np.asarray((table["row"].eq(-1) & table["is_bridged"].eq(False)).to_numpy())


def nearest_hour(seconds: Array) -> Array:
    """Hours from 1970."""
    return np.asarray((seconds + HOUR // 2) // HOUR)


def time_of(table: pd.DataFrame) -> Array:
    """The times of an hourly table's rows."""
    return np.asarray((table.index.to_numpy() * HOUR).astype("datetime64[s]"))


def _weather_readings(records: xr.Dataset, name: str) -> tuple[Array, Array]:
    """The seconds and values of a wind or current: those read at the records, and those between them."""
    seconds = epoch_seconds(records["time"].values)
    values = records[name].values
    if BORROWED_MARK[name] in records:
        values = np.where(records[BORROWED_MARK[name]].values == 1, np.nan, values)
    if name + BETWEEN_SUFFIX in records:
        seconds = np.r_[seconds, epoch_seconds(records[WEATHER_TIME].values)]
        values = np.r_[values, records[name + BETWEEN_SUFFIX].values]
    order = np.argsort(seconds, stable=True)
    return seconds[order], values[order]


def _on_hours(name: str, seconds: Array, values: Array, hours: Array) -> _OnHours:
    """Put the readings of one quantity, at the rising `seconds`, on the `hours`."""
    hour = nearest_hour(seconds)
    known = np.flatnonzero(np.isfinite(values))
    if (np.diff(hour[known]) == 0).any():
        # A limit on a speed must hold throughout the hour.
        preference = -values if name.endswith("_speed") else np.abs(seconds - hour * HOUR)
        known = known[np.lexsort((preference[known], hour[known]))]
        known = known[first_of_each_value(hour[known])]

    place = hour[known] - hours[0]
    clock = Clock(seconds=hours * HOUR, step=HOUR, place=place, read_at=seconds[known])
    is_angle = name in DIRECTIONS
    on_hours = clock.interpolated(values[known], is_angle=is_angle)
    if is_angle:
        on_hours %= 360
    reading = np.full(hours.size, -1)
    is_within = (place >= 0) & (place < hours.size)
    reading[place[is_within]] = known[is_within]
    on_hours[place[is_within]] = values[known[is_within]]  # Exactly, since it may equal a limit.
    return _OnHours(on_hours, clock.gap_hours(np.ones(known.size, bool)), reading)
