"""What the readers of RAOs share: units, headings, and the making of an `Rao` from a file's entries.

A vessel's limits rest on every entry, so a damaged or missing one is an error, and is never skipped.
"""

from dataclasses import dataclass

import numpy as np

from twinsea.config.operations import MOTIONS, RaoAxis
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models._convention import GRAVITY
from twinsea.models.vessel import Rao
from twinsea.parsing import limits
from twinsea.parsing.source import floats

IS_ROTATION = np.array([False, False, False, True, True, True])
"""For each of `MOTIONS`."""
ROTATIONS_TO_RADIANS = np.where(IS_ROTATION, np.pi / 180, 1)
"""For each of `MOTIONS`, the factor that turns degrees to radians and leaves lengths as they are."""
METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "in": 0.0254, "km": 1000.0}

_GRAVITY_TOLERANCE = 0.025  # As a share of ours.
_MOST_VALUES = 10**6
_AXIS_DECIMALS = 7  # Frequencies or headings that agree to this many decimals are the same.
# A value that is given twice must agree to this share of itself, plus this amount.
_REPEAT_RELATIVE_TOLERANCE = 1e-3
_REPEAT_ABSOLUTE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class RaoSettings:
    """What the user says about a file. See `read_rao`."""

    length: float | None
    depth: float | None
    axis: RaoAxis | None

    def __post_init__(self) -> None:
        for name, value in (("length", self.length), ("depth", self.depth)):
            if value is not None and not value > 0:
                raise InputError(f"the {name} must be above 0, not {value}")

    def refuse_axis(self, kind: str) -> None:
        """Raise if `axis` is set, for a `kind` of file that is not WAMIT's."""
        if self.axis:
            raise InputError(f"rao_axis is for WAMIT's .4 files, and this is {kind}")


def unit_of_length(gravity: float) -> float:
    """The metres in a file's unit of length, from its value of gravity."""
    for metres in METRES_PER_UNIT.values():
        if abs(gravity * metres / GRAVITY - 1) < _GRAVITY_TOLERANCE:
            return metres
    raise InputError(
        f"its gravity is {gravity:g}, so its lengths are in none of {', '.join(METRES_PER_UNIT)}"
    )


def from_going_to(degrees: Array) -> Array:
    """Our heading, from a direction that waves go to, anticlockwise from the bow."""
    return 180 - degrees


def numbers_in_line(line: str, number: int, *counts: int) -> list[float]:
    """The numbers in the line of this `number`, which must be finite and as many as one of `counts`."""
    values = floats(line)
    if len(values) not in counts or not np.isfinite(values).all():
        expected = " or ".join(map(str, counts))
        raise InputError(f"line {number}: expected {expected} numbers, found {line.strip()[:60]!r}")
    return values


def rao_from_values(freq: Array, heading: Array, motion: Array, value: Array) -> Rao:
    """An RAO from flat arrays with an element for each value, in Hz and in our conventions.

    `motion` is an index into `MOTIONS`. A motion may be absent altogether, but not in part.
    """
    if not freq.size or not ((freq > 0) & np.isfinite(freq)).all():
        raise InputError("it has no RAOs, or a period that is not positive")
    freqs, row = np.unique(np.round(freq, _AXIS_DECIMALS), return_inverse=True)
    headings, column = np.unique(np.round(heading, _AXIS_DECIMALS), return_inverse=True)
    limits.require_at_most(freqs.size * headings.size, _MOST_VALUES, "periods by headings")
    values = np.full((freqs.size, headings.size, len(MOTIONS)), np.nan, complex)
    values[row, column, motion] = value

    has_motion = np.isfinite(values).any((0, 1))
    absent = np.argwhere(np.isnan(values) & has_motion)
    if absent.size:
        absent_row, absent_column, absent_motion = absent[0]
        entry = _describe_entry(freqs[absent_row], headings[absent_column], absent_motion)
        raise InputError(f"{entry} is missing; the file may be cut")

    # Of two values for one entry, only one was stored.
    tolerance = _REPEAT_RELATIVE_TOLERANCE * np.abs(value) + _REPEAT_ABSOLUTE_TOLERANCE
    differing = np.flatnonzero(np.abs(values[row, column, motion] - value) > tolerance)
    if differing.size:
        first = differing[0]
        entry = _describe_entry(freqs[row[first]], headings[column[first]], motion[first])
        raise InputError(f"{entry} is given twice, with different values")
    return Rao.of(freqs, headings, values)


def _describe_entry(freq: float, heading: float, motion: int) -> str:
    return f"{MOTIONS[motion]} at {1 / freq:.4g} s, for waves from {heading % 360:g}° off the bow,"


def rao_from_rows(freq: Array, heading: Array, values: Array) -> Rao:
    """An RAO from rows that each have a frequency, a heading and the values of all six motions."""
    motions = np.tile(np.arange(len(MOTIONS)), len(freq))
    return rao_from_values(
        np.repeat(freq, len(MOTIONS)), np.repeat(heading, len(MOTIONS)), motions, values.ravel()
    )
