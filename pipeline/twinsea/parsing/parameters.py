"""Records from a provider's parameters, whatever format they came in."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.messages import Message
from twinsea.schema.codes import Basis, WaveStatus
from twinsea.schema.parts import Records
from twinsea.schema.records import WEATHER as _WEATHER_VARIABLES

RECORD_HEIGHTS = ("hm0", "h13", "h10")
"""The heights that are enough to make a record, from the best down."""
ALL_HEIGHTS = (*RECORD_HEIGHTS, "hmax", "hmean")
_BY_KIND = {
    "length": "hm0 h13 h10 hmax hmean dpt",
    "time": "tp tm02 tz tm01 te t13 tmax",
    "speed": "wind_speed wind_east wind_north current_speed current_east current_north",
    "angle": "dir_peak dir_mean spread spread_peak wind_direction current_direction",
}
KINDS = {name: kind for kind, names in _BY_KIND.items() for name in names.split()}
"""The kind of unit of each quantity."""
WEATHER = (*_WEATHER_VARIABLES, "wind_east", "current_east")
_H10_OVER_HM0 = 1.273  # By Rayleigh's distribution.
CONVERTED_FROM_H10_NOTE = Message(
    "Hm0 is converted from H1/10, by dividing it by {ratio}", ratio=_H10_OVER_HM0
)
_FASTEST = {"wind_speed": 90, "current_speed": 10}  # m/s.
DIRECTION_RANGE = (-180, 540)  # Degrees. Some files have added 180° and not gone round.
_TURN_FROM_COMPONENTS = {"wind": 180, "current": 0}  # A wind is told by where it comes from.


def clean_parameters(columns: Columns) -> Columns:
    """The columns with speed and direction in place of components, and NaN for impossible values."""
    columns = dict(columns)
    for flow, turn in _TURN_FROM_COMPONENTS.items():
        east = columns.pop(f"{flow}_east", None)
        north = columns.pop(f"{flow}_north", None)
        if east is not None and north is not None:
            columns.setdefault(f"{flow}_speed", np.hypot(east, north))
            columns.setdefault(f"{flow}_direction", (np.degrees(np.arctan2(east, north)) + turn) % 360)
    for name in columns.keys() & KINDS.keys():
        columns[name] = _possible_values(name, columns[name])
    return columns


def _possible_values(name: str, values: Array) -> Array:
    """The values, with NaN for any that the quantity cannot have."""
    if "dir" in name:
        low, high = DIRECTION_RANGE
        return np.where((values >= low) & (values <= high), values % 360, np.nan)
    if name in _FASTEST:
        return np.where((values >= 0) & (values < _FASTEST[name]), values, np.nan)
    if name in RECORD_HEIGHTS:
        return np.where(values >= 0, values, np.nan)
    return np.where(values > 0, values, np.nan)


def with_heights(columns: Columns) -> Columns:
    """The columns with `hm0` filled in, and with `hm0_provider`, `basis` and `wave_status`.

    H1/3 stands in where there is no Hm0, and H1/10 for a station that has neither.
    """
    absent = np.full(len(next(iter(columns.values()))), np.nan)
    hm0 = columns.get("hm0", absent)
    stand_in = columns.get("h13", absent)
    basis = Basis.PROVIDER_H13
    if np.isnan(hm0).all() and np.isnan(stand_in).all():
        stand_in = columns.get("h10", absent) / _H10_OVER_HM0
        basis = Basis.CONVERTED_FROM_H10
    measured = np.isfinite(columns.get("hmax", absent)) | np.isfinite(stand_in)
    return columns | {
        "hm0": np.where(np.isnan(hm0), stand_in, hm0),
        "hm0_provider": hm0,
        "basis": np.where(np.isnan(hm0) & np.isfinite(stand_in), basis, Basis.PROVIDER),
        "wave_status": np.where(measured, WaveStatus.MEASURED_BY_PROVIDER, WaveStatus.NO_SAMPLES),
    }


def parameter_records(time: Array, columns: Columns, notes: list[str] | None = None) -> list[Records]:
    """Records of the wind and current, which may be on a finer clock, and records of the waves.

    If Hm0 is converted from H1/10, that is added to `notes`.
    """
    columns = clean_parameters(columns)
    dated = ~np.isnat(time)
    parts = []
    weather = {name: values for name, values in columns.items() if name in _WEATHER_VARIABLES}
    if weather:
        has_weather = np.isfinite(list(weather.values())).any(0) & dated
        if has_weather.any():
            parts.append(Records(time, columns=weather, is_weather=True).take(has_weather))
    if columns.keys() & set(RECORD_HEIGHTS):
        waves = Records(time, columns=with_heights(columns))
        if notes is not None and (waves.columns["basis"] == Basis.CONVERTED_FROM_H10).any():
            notes.append(CONVERTED_FROM_H10_NOTE)
        has_height = np.isfinite(waves.columns["hm0"])
        # Where waves come less often than the rows, the rows between are no missing records.
        is_sparse = (np.diff(np.flatnonzero(has_height)) > 1).sum() > has_height.sum() / 2
        if has_height.any():
            parts.append(waves.take(dated & (has_height | ~is_sparse)))
    return parts
