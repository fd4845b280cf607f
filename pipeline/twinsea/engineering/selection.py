"""Choose one record of a finished run by its time."""

import numpy as np
import xarray as xr

from twinsea.config.fields import parse_moment
from twinsea.core import clock
from twinsea.core.arrays import Array
from twinsea.core.errors import ConfigError

_LONE_REACH = 1800


def record_at(records: xr.Dataset, text: str) -> xr.Dataset:
    """The record within half a step of a time, which is UTC unless it names a zone."""
    try:
        wanted = clock.instant(parse_moment(text), 0)
    except ValueError as error:
        raise ConfigError(f"--time {text}: {error}") from None
    time = records["time"].values
    index = nearest(time, wanted)
    reach = np.nan_to_num(clock.cadence(clock.epoch_seconds(time))[index] / 2, nan=_LONE_REACH)
    if abs(time[index] - wanted) / clock.SECOND > reach:
        raise ConfigError(
            f"--time {text}: there is no record then; the nearest is at {clock.iso(time[index])}"
        )
    return records.isel(time=index)


def nearest(times: Array, wanted: np.datetime64 | Array) -> int:
    return int(np.abs(clock.epoch_seconds(times) - clock.epoch_seconds(np.asarray(wanted))).argmin())


def file_stamp(record: xr.Dataset) -> str:
    return str(clock.iso(record["time"].values)).replace(":", "").replace("-", "")
