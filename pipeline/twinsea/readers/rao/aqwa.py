"""AQWA's .LIS: phases lag, rotations are in degrees, and each structure's origin is its centre of gravity."""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.readers.rao.entries import (
    DEGREES,
    IS_ROTATION,
    Stated,
    from_going_to,
    gathered_rows,
    numbers,
    unit_of_length,
)

_TABLE = "R.A.O.S-VARIATION WITH WAVE PERIOD"
_ROW = re.compile(r"\s+\d*\.\d")
_WITH_DIRECTION = 15  # Numbers in the first row of a direction; the others have one fewer.


def read(text: str, stated: Stated) -> list[Rao]:
    gravity = _parameter(text, "ACCELERATION DUE TO GRAVITY")
    if gravity is not None:
        metres = unit_of_length(gravity)
    elif stated.length:
        metres = stated.length
    else:
        raise InputError(
            "it states no gravity, so its unit of length is unknown; give the whole .LIS file, or set "
            "rao_length to 1 for metres or 0.3048 for feet"
        )
    if speed := _parameter(text, "FORWARD SPEED"):
        raise InputError(f"it is for a forward speed of {speed:g}, and motions are computed at zero speed")
    depth = _parameter(text, "WATER DEPTH")
    found = [_rao(np.array(rows), metres) for rows in _rows_by_structure(text).values()]
    return [replace(rao, depth=depth * metres if depth else None, unit_of_length=metres) for rao in found]


def _parameter(text: str, name: str) -> float | None:
    found = re.search(r" +".join(name.split()) + r"[ .]*= *(\d+\.?\d*(?:E[-+]?\d+)?)", text)
    return float(found[1]) if found else None


def _rows_by_structure(text: str) -> dict[str, list[list[float]]]:
    """Each row has the direction, period and rad/s, and then six pairs of amplitude and phase."""
    structures: dict[str, list[list[float]]] = {}
    structure = "1"
    in_table = False
    direction = np.nan
    for number, line in enumerate(text.split("\n"), 1):
        if "* * *" in line or "VARIATION" in line:
            in_table = line.strip().startswith(_TABLE)
            if named := re.search(r"STRUCTURE(\d+)", line.replace(" ", "")):
                structure = named[1]
        elif in_table and _ROW.match(line):
            row = numbers(line, number, _WITH_DIRECTION - 1, _WITH_DIRECTION)
            if len(row) == _WITH_DIRECTION:
                direction = row.pop(2)
            elif np.isnan(direction):
                raise InputError(f"line {number}: the table's first row has no direction")
            structures.setdefault(structure, []).append([direction, *row])
    if not structures:
        raise InputError(f"it has no table {_TABLE}/FREQUENCY")
    return structures


def _rao(rows: Array, metres: float) -> Rao:
    direction, period, omega = rows[:, :3].T
    values = rows[:, 3::2] * np.exp(-1j * np.radians(rows[:, 4::2])) * DEGREES
    values[:, IS_ROTATION] /= metres
    period_has_more_digits = period > 10 * omega
    freq = np.where(period_has_more_digits, 1 / period, omega / (2 * np.pi))
    return gathered_rows(freq, from_going_to(direction), values)
