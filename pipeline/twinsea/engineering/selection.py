"""Choose one record of a finished run by its time."""

import numpy as np
import xarray as xr

from twinsea.config.fields import parse_moment
from twinsea.core.arrays import Array
from twinsea.core.clock import HOUR, SECOND, cadence, epoch_seconds, instant, iso
from twinsea.core.errors import ConfigError

_LONE_RECORD_STEP = HOUR  # Assumed for a run of one record, which has no step of its own.


def record_at(records: xr.Dataset, text: str) -> xr.Dataset:
    """The record within half a step of a time, which is UTC unless it names a zone."""
    try:
        wanted = instant(parse_moment(text), utc_offset=0)
    except ValueError as error:
        raise ConfigError(f"--time {text}: {error}") from None
    time = records["time"].values
    index = index_of_nearest(time, wanted)
    step_seconds = np.nan_to_num(cadence(epoch_seconds(time))[index], nan=_LONE_RECORD_STEP)
    seconds_away = abs(time[index] - wanted) / SECOND
    if seconds_away > step_seconds / 2:
        raise ConfigError(f"--time {text}: there is no record then; the nearest is at {iso(time[index])}")
    return records.isel(time=index)


def index_of_nearest(times: Array, wanted: np.datetime64 | Array) -> int:
    return int(np.abs(epoch_seconds(times) - epoch_seconds(np.asarray(wanted))).argmin())


def file_stamp(record: xr.Dataset) -> str:
    """The record's time for a file's name, such as 20180101T000000Z."""
    return str(iso(record["time"].values)).replace(":", "").replace("-", "")
