"""Records from a provider's parameters, whatever format they came in."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import Basis, WaveStatus
from twinsea.schema.parts import Records
from twinsea.schema.records import WEATHER as _WEATHER_VARIABLES

HEIGHTS = ("hm0", "h13")
_BY_KIND = {
    "length": "hm0 h13 h10 hmax hmean dpt",
    "time": "tp tm02 tz tm01 te t13 tmax",
    "angle": "dir_peak dir_mean spread spread_peak wind_direction current_direction",
    "speed": "wind_speed wind_east wind_north current_speed current_east current_north",
}
KINDS = {name: kind for kind, names in _BY_KIND.items() for name in names.split()}
WEATHER = (*_WEATHER_VARIABLES, "wind_east", "current_east")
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
            columns[name] = np.where((values > 0) | ((values == 0) & (name in HEIGHTS)), values, np.nan)
    return columns


def with_heights(columns: Columns) -> Columns:
    """H1/3 stands in where there is no Hm0, and `basis` says so."""
    absent = np.full(len(next(iter(columns.values()))), np.nan)
    hm0, h13 = columns.get("hm0", absent), columns.get("h13", absent)
    measured = np.isfinite(columns.get("hmax", absent)) | np.isfinite(h13)
    return columns | {
        "hm0": np.where(np.isnan(hm0), h13, hm0),
        "hm0_provider": hm0,
        "basis": np.where(np.isnan(hm0) & np.isfinite(h13), Basis.PROVIDER_H13, Basis.PROVIDER),
        "wave_status": np.where(measured, WaveStatus.MEASURED_BY_PROVIDER, WaveStatus.NO_SAMPLES),
    }


def parameter_records(time: Array, columns: Columns) -> list[Records]:
    """The waves, and the wind and current, which may be on a finer clock."""
    columns, dated, parts = tidy(columns), ~np.isnat(time), []
    weather = {name: values for name, values in columns.items() if name in _WEATHER_VARIABLES}
    told = np.isfinite([*weather.values()]).any(0) & dated if weather else np.zeros(len(time), bool)
    if told.any():
        parts.append(Records(time, columns=weather, is_weather=True).take(told))
    if columns.keys() & {*HEIGHTS}:
        waves = Records(time, columns=with_heights(columns))
        has_height = np.isfinite(waves.columns["hm0"])
        # Where waves come less often than the rows, the rows between are no missing records.
        is_sparse = (np.diff(np.flatnonzero(has_height)) > 1).sum() > has_height.sum() / 2
        if has_height.any():
            parts.append(waves.take(dated & (has_height | ~is_sparse)))
    return parts
