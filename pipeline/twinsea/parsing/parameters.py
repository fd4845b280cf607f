"""Records from a provider's parameters, whatever format they came in."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import Basis, WaveStatus
from twinsea.schema.parts import Records
from twinsea.schema.records import WEATHER as _WEATHER_VARIABLES

RECORD_HEIGHTS = ("hm0", "h13", "h10")
"""Those that make a record, from the best down."""
ALL_HEIGHTS = (*RECORD_HEIGHTS, "hmax", "hmean")
_BY_KIND = {
    "length": "hm0 h13 h10 hmax hmean dpt",
    "time": "tp tm02 tz tm01 te t13 tmax",
    "speed": "wind_speed wind_east wind_north current_speed current_east current_north",
    "angle": "dir_peak dir_mean spread spread_peak wind_direction current_direction",
}
KINDS = {name: kind for kind, names in _BY_KIND.items() for name in names.split()}
WEATHER = (*_WEATHER_VARIABLES, "wind_east", "current_east")
_H10_OVER_HM0 = 1.273  # By Rayleigh's distribution.
CONVERTED = f"Hm0 is converted from H1/10, by dividing it by {_H10_OVER_HM0}"
_FASTEST = {"wind_speed": 90, "current_speed": 10}


def tidy(columns: Columns) -> Columns:
    """Components become speed and direction, and what no such quantity can be becomes no value."""
    columns = dict(columns)
    for flow, turn in (("wind", 180), ("current", 0)):
        east, north = columns.pop(f"{flow}_east", None), columns.pop(f"{flow}_north", None)
        if east is not None and north is not None:
            columns.setdefault(f"{flow}_speed", np.hypot(east, north))
            columns.setdefault(f"{flow}_direction", (np.degrees(np.arctan2(east, north)) + turn) % 360)
    for name in columns.keys() & KINDS.keys():
        values = columns[name]
        if "dir" in name:
            columns[name] = np.where((values >= -180) & (values <= 540), values % 360, np.nan)
        elif name in _FASTEST:
            columns[name] = np.where((values >= 0) & (values < _FASTEST[name]), values, np.nan)
        else:
            columns[name] = np.where(
                (values > 0) | ((values == 0) & (name in RECORD_HEIGHTS)), values, np.nan
            )
    return columns


def with_heights(columns: Columns) -> Columns:
    """H1/3 stands in where there is no Hm0, and H1/10 for a station that has neither. `basis` says so."""
    absent = np.full(len(next(iter(columns.values()))), np.nan)
    hm0 = columns.get("hm0", absent)
    stand_in, basis = columns.get("h13", absent), Basis.PROVIDER_H13
    if np.isnan(hm0).all() and np.isnan(stand_in).all():
        stand_in, basis = columns.get("h10", absent) / _H10_OVER_HM0, Basis.CONVERTED_FROM_H10
    measured = np.isfinite(columns.get("hmax", absent)) | np.isfinite(stand_in)
    return columns | {
        "hm0": np.where(np.isnan(hm0), stand_in, hm0),
        "hm0_provider": hm0,
        "basis": np.where(np.isnan(hm0) & np.isfinite(stand_in), basis, Basis.PROVIDER),
        "wave_status": np.where(measured, WaveStatus.MEASURED_BY_PROVIDER, WaveStatus.NO_SAMPLES),
    }


def parameter_records(time: Array, columns: Columns, notes: list[str] | None = None) -> list[Records]:
    """The waves, and the wind and current, which may be on a finer clock. `notes` gets a conversion."""
    columns, dated, parts = tidy(columns), ~np.isnat(time), []
    weather = {name: values for name, values in columns.items() if name in _WEATHER_VARIABLES}
    told = np.isfinite([*weather.values()]).any(0) & dated if weather else np.zeros(len(time), bool)
    if told.any():
        parts.append(Records(time, columns=weather, is_weather=True).take(told))
    if columns.keys() & {*RECORD_HEIGHTS}:
        waves = Records(time, columns=with_heights(columns))
        if notes is not None and (waves.columns["basis"] == Basis.CONVERTED_FROM_H10).any():
            notes.append(CONVERTED)
        has_height = np.isfinite(waves.columns["hm0"])
        # Where waves come less often than the rows, the rows between are no missing records.
        is_sparse = (np.diff(np.flatnonzero(has_height)) > 1).sum() > has_height.sum() / 2
        if has_height.any():
            parts.append(waves.take(dated & (has_height | ~is_sparse)))
    return parts
