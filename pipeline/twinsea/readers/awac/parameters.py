"""The wave parameters that Nortek's software works out, and what its error codes mean for them."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import Basis, North, QcTest, WaveStatus, bit

_PRESSURE, _VELOCITY, _AST = 0, 1, 3
_DIRECTION_ONLY = 128
# Out of the water, white noise, unreasonable, never processed, too much tilt.
_ALWAYS_FATAL = 1 | 8 | 16 | 32 | 2048
# A fault of one sensor is fatal only to a spectrum that rests on it.
_FATAL_TO = {_PRESSURE: 2 | 256, _VELOCITY: 4, _AST: 64 | 1024}
_WAVE_BY_WAVE = ("h13", "h10", "hmax", "hmean", "tz", "t13", "tmax", "wave_count")


def vendor_columns(fields: Columns) -> Columns:
    """Columns of records.nc from the vendor's fields, which carry our names, `basis` and `error`."""
    absent = np.full(len(fields["hm0"]), np.nan)
    value = {name: np.where(values > 0, values, np.nan) for name, values in fields.items()}
    basis, code = fields.get("basis", absent), fields["error"]
    # Without surface tracking the vendor fills in Hmax and H10 as multiples of Hm0.
    measured = np.where(np.isnan(basis), np.isfinite(value.get("h13", absent)), basis == _AST)
    columns = {name: np.where(measured, value.get(name, absent), np.nan) for name in _WAVE_BY_WAVE}
    has_direction = np.nan_to_num(code) // _DIRECTION_ONLY % 2 == 0
    for name in fields.keys() & {"dir_peak", "dir_mean", "spread_peak"}:
        columns[name] = np.where(has_direction & (fields[name] >= 0), fields[name], np.nan)
    return columns | {
        "north": np.full(len(code), North.MAGNETIC),
        "hm0": value["hm0"],
        "hm0_provider": value["hm0"],
        "tp": value["tp"],
        "tm02": value["tm02"],
        "hmax_derived": np.where(measured, np.nan, value.get("hmax", absent)),
        "wave_status": np.where(
            np.isfinite(columns["hmax"]), WaveStatus.MEASURED_BY_PROVIDER, WaveStatus.SURFACE_NOT_MEASURED
        ),
        "basis": basis_codes(basis),
        "vendor_code": code,
        "qc_tests": _tests(code, basis),
    }


def basis_codes(basis: Array) -> Array:
    signals = [basis == _PRESSURE, basis == _VELOCITY, basis == _AST]
    return np.select(signals, [Basis.PRESSURE, Basis.VELOCITY, Basis.SURFACE_TRACKING], Basis.PROVIDER)


def _tests(code: Array, basis: Array) -> Array:
    readable = (code >= 0) & (code < 2**32)
    bits = np.where(readable, code, 0).astype(np.int64)
    of_sensor = np.select(
        [basis == kind for kind in _FATAL_TO], list(_FATAL_TO.values()), sum(_FATAL_TO.values())
    )
    fatal = ~readable | (bits & (_ALWAYS_FATAL | of_sensor) > 0)
    warned = ~fatal & (bits & ~_DIRECTION_ONLY > 0)
    return (
        bit(QcTest.VENDOR_ERROR, fatal)
        | bit(QcTest.VENDOR_WARNING, warned)
        | bit(QcTest.FROM_PRESSURE, basis == _PRESSURE)
    )
