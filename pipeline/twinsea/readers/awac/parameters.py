"""The wave parameters that Nortek's software works out, and what its error codes mean for them.

The .wap export and the NMEA sentence PNORW hold the same fields. A negative value stands for none, the basis
says which sensor the spectrum came from, and the error code is a sum of bits.
"""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.parsing.parameters import clean_parameters
from twinsea.schema.codes import Basis, North, QcTest, WaveStatus, bit_where

# Nortek's codes for the basis. AST is acoustic surface tracking.
_PRESSURE = 0
_VELOCITY = 1
_AST = 3

# The bits of the error code.
_OUT_OF_WATER = 1
_NO_WAVES_IN_PRESSURE = 2
_WEAK_ECHO = 4
_WHITE_NOISE = 8
_UNREASONABLE = 16
_NEVER_PROCESSED = 32
_AST_OUT_OF_BOUNDS = 64
_AMBIGUOUS_DIRECTION = 128
_NO_PEAK_IN_PRESSURE = 256
_AST_SAMPLES_LOST = 1024
_TOO_MUCH_TILT = 2048
_ERROR_CODE_LIMIT = 2**32

_ALWAYS_FATAL = _OUT_OF_WATER | _WHITE_NOISE | _UNREASONABLE | _NEVER_PROCESSED | _TOO_MUCH_TILT
# A fault of one sensor is fatal only to a spectrum that rests on it.
_FATAL_BY_BASIS = {
    _PRESSURE: _NO_WAVES_IN_PRESSURE | _NO_PEAK_IN_PRESSURE,
    _VELOCITY: _WEAK_ECHO,
    _AST: _AST_OUT_OF_BOUNDS | _AST_SAMPLES_LOST,
}
_WAVE_BY_WAVE = ("h13", "h10", "hmax", "hmean", "tz", "t13", "tmax", "wave_count")


def vendor_columns(fields: Columns) -> Columns:
    """Columns of records.nc from the vendor's fields, which carry our names, `basis` and `error`."""
    absent = np.full(len(fields["hm0"]), np.nan)
    positive = {name: np.where(values > 0, values, np.nan) for name, values in fields.items()}
    basis = fields.get("basis", absent)
    error_code = fields["error"]

    # Without surface tracking the vendor fills in Hmax and H10 as multiples of Hm0.
    # In a layout that has no basis, an H1/3 shows that the surface was tracked.
    is_tracked = np.where(np.isnan(basis), np.isfinite(positive.get("h13", absent)), basis == _AST)
    columns = {name: np.where(is_tracked, positive.get(name, absent), np.nan) for name in _WAVE_BY_WAVE}

    # The codes are floats here, so the bit is tested by division.
    has_direction = np.nan_to_num(error_code) // _AMBIGUOUS_DIRECTION % 2 == 0
    for name in fields.keys() & {"dir_peak", "dir_mean", "spread_peak"}:
        columns[name] = np.where(has_direction & (fields[name] >= 0), fields[name], np.nan)

    return columns | {
        "north": np.full(len(error_code), North.MAGNETIC),
        "hm0": positive["hm0"],
        "hm0_provider": positive["hm0"],
        "tp": positive["tp"],
        "tm02": positive["tm02"],
        "hmax_derived": np.where(is_tracked, np.nan, positive.get("hmax", absent)),
        "wave_status": np.where(
            np.isfinite(columns["hmax"]), WaveStatus.MEASURED_BY_PROVIDER, WaveStatus.SURFACE_NOT_MEASURED
        ),
        "basis": basis_codes(basis),
        "vendor_code": error_code,
        "qc_tests": _qc_tests(error_code, basis),
    }


def current_columns(speed: Array, direction: Array) -> Columns:
    """The current's columns of records.nc. Where the speed is missing, so is the direction."""
    return clean_parameters(
        {"current_speed": speed, "current_direction": np.where(speed >= 0, direction, np.nan)}
    )


def basis_codes(basis: Array) -> Array:
    """Our `Basis` for each of Nortek's codes."""
    return np.select(
        [basis == _PRESSURE, basis == _VELOCITY, basis == _AST],
        [Basis.PRESSURE, Basis.VELOCITY, Basis.SURFACE_TRACKING],
        Basis.PROVIDER,
    )


def _qc_tests(error_code: Array, basis: Array) -> Array:
    """Our `QcTest` bits. An unreadable code is an error, and an ambiguous direction is not even a warning."""
    is_readable = (error_code >= 0) & (error_code < _ERROR_CODE_LIMIT)
    bits = np.where(is_readable, error_code, 0).astype(np.int64)
    fatal_to_any_basis = sum(_FATAL_BY_BASIS.values())
    fatal_to_basis = np.select(
        [basis == code for code in _FATAL_BY_BASIS], list(_FATAL_BY_BASIS.values()), fatal_to_any_basis
    )
    is_fatal = ~is_readable | ((bits & (_ALWAYS_FATAL | fatal_to_basis)) > 0)
    is_warned = ~is_fatal & ((bits & ~_AMBIGUOUS_DIRECTION) > 0)
    return (
        bit_where(QcTest.VENDOR_ERROR, is_fatal)
        | bit_where(QcTest.VENDOR_WARNING, is_warned)
        | bit_where(QcTest.FROM_PRESSURE, basis == _PRESSURE)
    )
