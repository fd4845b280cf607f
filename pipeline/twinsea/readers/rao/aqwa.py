"""AQWA's .LIS: phases lag, rotations are in degrees, and each structure's origin is its centre of gravity.

It is a printed report. Its table of RAOs has a row for each period: the period, the frequency in rad/s, and
six pairs of amplitude and phase. The first row of each direction has the direction after the frequency.
"""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import (
    IS_ROTATION,
    ROTATIONS_TO_RADIANS,
    RaoSettings,
    from_going_to,
    numbers_in_line,
    rao_from_rows,
    unit_of_length,
)

_TABLE_TITLE = "R.A.O.S-VARIATION WITH WAVE PERIOD"
_ROW_START = re.compile(r"\s+\d*\.\d")
_NUMBERS_WITHOUT_DIRECTION = 14
_NUMBERS_WITH_DIRECTION = 15
_DIRECTION_COLUMN = 2


def read(text: str, settings: RaoSettings) -> list[Rao]:
    """An RAO for each structure."""
    gravity = _parameter(text, "ACCELERATION DUE TO GRAVITY")
    if gravity is not None:
        metres = unit_of_length(gravity)
    elif settings.length:
        metres = settings.length
    else:
        raise InputError(
            "it states no gravity, so its unit of length is unknown; give the whole .LIS file, or set "
            "rao_length to 1 for metres or 0.3048 for feet"
        )
    if speed := _parameter(text, "FORWARD SPEED"):
        raise InputError(f"it is for a forward speed of {speed:g}, and motions are computed at zero speed")
    depth = _parameter(text, "WATER DEPTH")
    depth_metres = depth * metres if depth else None
    raos = [_rao(np.array(rows), metres) for rows in _rows_by_structure(text).values()]
    return [replace(rao, depth=depth_metres, unit_of_length=metres) for rao in raos]


def _parameter(text: str, name: str) -> float | None:
    """The number on a line such as `WATER DEPTH . . . = 30.0`, if there is one."""
    match = re.search(r" +".join(name.split()) + r"[ .]*= *(\d+\.?\d*(?:E[-+]?\d+)?)", text)
    return float(match[1]) if match else None


def _rows_by_structure(text: str) -> dict[str, list[list[float]]]:
    """The rows of each structure: direction, period, rad/s, and six pairs of amplitude and phase."""
    structures: dict[str, list[list[float]]] = {}
    structure = "1"
    in_table = False
    direction = np.nan
    for number, line in enumerate(text.split("\n"), 1):
        if "* * *" in line or "VARIATION" in line:
            # A new heading, which may also name a structure, in spaced letters.
            in_table = line.strip().startswith(_TABLE_TITLE)
            if named := re.search(r"STRUCTURE(\d+)", line.replace(" ", "")):
                structure = named[1]
        elif in_table and _ROW_START.match(line):
            row = numbers_in_line(line, number, _NUMBERS_WITHOUT_DIRECTION, _NUMBERS_WITH_DIRECTION)
            if len(row) == _NUMBERS_WITH_DIRECTION:
                direction = row.pop(_DIRECTION_COLUMN)
            elif np.isnan(direction):
                raise InputError(f"line {number}: the table's first row has no direction")
            structures.setdefault(structure, []).append([direction, *row])
    if not structures:
        raise InputError(f"it has no table {_TABLE_TITLE}/FREQUENCY")
    return structures


def _rao(rows: Array, metres: float) -> Rao:
    """One structure's RAO. `metres` is the file's unit of length."""
    direction, period, omega = rows[:, :3].T
    amplitude = rows[:, 3::2]
    phase_lag = rows[:, 4::2]
    values = amplitude * np.exp(-1j * np.radians(phase_lag)) * ROTATIONS_TO_RADIANS
    values[:, IS_ROTATION] /= metres
    # Both are printed rounded, so the one with more significant digits gives the frequency.
    period_has_more_digits = period > 10 * omega
    freq = np.where(period_has_more_digits, 1 / period, omega / (2 * np.pi))
    return rao_from_rows(freq, from_going_to(direction), values)
