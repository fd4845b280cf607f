"""What the readers of RAOs share. A vessel's limits allow no damaged or missing value."""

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
DEGREES = np.where(IS_ROTATION, np.pi / 180, 1)
METRES = {"m": 1.0, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "in": 0.0254, "km": 1000.0}

_GRAVITY_TOLERANCE = 0.025
_MOST_VALUES = 10**6


@dataclass(frozen=True)
class Stated:
    """What the user says about a file. See `read_rao`."""

    length: float | None
    depth: float | None
    axis: RaoAxis | None

    def __post_init__(self) -> None:
        for name, value in (("length", self.length), ("depth", self.depth)):
            if value is not None and not value > 0:
                raise InputError(f"the {name} must be above 0, not {value}")

    def require_unused(self, kind: str) -> None:
        if self.axis:
            raise InputError(f"rao_axis is for WAMIT's .4 files, and this is {kind}")


def unit_of_length(gravity: float) -> float:
    """The metres in a file's unit of length, from its value of gravity."""
    for metres in METRES.values():
        if abs(gravity * metres / GRAVITY - 1) < _GRAVITY_TOLERANCE:
            return metres
    raise InputError(f"its gravity is {gravity:g}, so its lengths are in none of {', '.join(METRES)}")


def from_going_to(degrees: Array) -> Array:
    """Our heading, from a direction that waves go to, anticlockwise from the bow."""
    return 180 - degrees


def numbers(line: str, number: int, *counts: int) -> list[float]:
    values = floats(line)
    if len(values) not in counts or not np.isfinite(values).all():
        expected = " or ".join(map(str, counts))
        raise InputError(f"line {number}: expected {expected} numbers, found {line.strip()[:60]!r}")
    return values


def gathered(freq: Array, heading: Array, motion: Array, value: Array) -> Rao:
    """From single values. `motion` counts from 0. A motion may be absent altogether, but not in part."""
    if not freq.size or not ((freq > 0) & np.isfinite(freq)).all():
        raise InputError("it has no RAOs, or a period that is not positive")
    freqs, row = np.unique(np.round(freq, 7), return_inverse=True)
    headings, column = np.unique(np.round(heading, 7), return_inverse=True)
    limits.require_at_most(freqs.size * headings.size, _MOST_VALUES, "periods by headings")
    values = np.full((freqs.size, headings.size, len(MOTIONS)), np.nan, complex)
    values[row, column, motion] = value

    def described(row: int, column: int, motion: int) -> str:
        waves = f"waves from {headings[column] % 360:g}° off the bow"
        return f"{MOTIONS[motion]} at {1 / freqs[row]:.4g} s, for {waves},"

    absent = np.argwhere(np.isnan(values) & np.isfinite(values).any((0, 1)))
    if absent.size:
        raise InputError(f"{described(*absent[0])} is missing; the file may be cut")
    differing = np.flatnonzero(np.abs(values[row, column, motion] - value) > 1e-3 * np.abs(value) + 1e-9)
    if differing.size:
        at = differing[0]
        raise InputError(
            f"{described(row[at], column[at], motion[at])} is given twice, with different values"
        )
    return Rao.of(freqs, headings, values)


def gathered_rows(freq: Array, heading: Array, values: Array) -> Rao:
    """From rows that hold all six motions."""
    motions = np.tile(np.arange(len(MOTIONS)), len(freq))
    return gathered(np.repeat(freq, len(MOTIONS)), np.repeat(heading, len(MOTIONS)), motions, values.ravel())
