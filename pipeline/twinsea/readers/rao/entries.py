"""Gather single values of an RAO into its table. A vessel's limits allow no damaged or missing one."""

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.models.vessel import Rao
from twinsea.parsing import limits
from twinsea.parsing.source import floats

DEGREES = np.array([1, 1, 1, *[np.pi / 180] * 3])


def from_going_to(degrees: Array) -> Array:
    """Our heading, from a direction that waves go to, anticlockwise from the bow."""
    return 180 - degrees


def numbers(line: str, number: int, *counts: int) -> list[float]:
    values = floats(line)
    if len(values) not in counts or not np.isfinite(values).all():
        raise InputError(
            f"line {number}: expected {' or '.join(map(str, counts))} numbers, found {line.strip()[:60]!r}"
        )
    return values


def gathered(freq: Array, heading: Array, motion: Array, value: Array) -> Rao:
    """`motion` counts from 0. A motion may be absent altogether, but not in part."""
    if not freq.size or not ((freq > 0) & np.isfinite(freq)).all():
        raise InputError("it has no RAOs, or a period that is not positive")
    (freqs, row), (headings, column) = (
        np.unique(np.round(axis, 7), return_inverse=True) for axis in (freq, heading)
    )
    limits.require_at_most(freqs.size * headings.size, 10**6, "periods by headings")
    values = np.full((freqs.size, headings.size, 6), np.nan, complex)
    values[row, column, motion] = value
    absent = np.isnan(values) & np.isfinite(values).any((0, 1))
    twice = np.flatnonzero(np.abs(values[row, column, motion] - value) > 1e-3 * np.abs(value) + 1e-9)
    if absent.any() or twice.size:
        f, h, m = (
            np.argwhere(absent)[0] if absent.any() else (row[twice[0]], column[twice[0]], motion[twice[0]])
        )
        fault = "is missing; the file may be cut" if absent.any() else "is given twice, with different values"
        raise InputError(
            f"{MOTIONS[m]} at {1 / freqs[f]:.4g} s, for waves from {headings[h] % 360:g}° off "
            f"the bow, {fault}"
        )
    return Rao.of(freqs, headings, values)


def gathered_rows(freq: Array, heading: Array, values: Array) -> Rao:
    """From rows that hold all six motions."""
    return gathered(
        np.repeat(freq, 6), np.repeat(heading, 6), np.tile(np.arange(6), len(freq)), values.ravel()
    )
