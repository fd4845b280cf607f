"""Carry out a plan: the quantities in SI units, with directions in our senses."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.choice import Plan
from twinsea.schema.codes import QcFlag, vendor_tests

_NO_DIRECTION = (361, 362)  # Chinese stations write these for a calm, and for a varying direction.
_LARGEST_CODE = 10
_DEGREES = (-180, 540)


class Values(Protocol):
    """A file's columns, by time."""

    def numbers_of(self, column: int, kind: str) -> Array:
        """With NaN for its codes for no value. Values that have their own units come in SI."""

    def flags_of(self, column: int) -> Array:
        """In QARTOD's terms."""


def apply_plan(plan: Plan, values: Values) -> Columns:
    """A flag on the height or the row is the record's. One on another column costs that value."""
    height = next((role for role in RECORD_HEIGHTS if role in plan.uses), None)
    columns: Columns = {}
    record_flags = [values.flags_of(column) for column in plan.row_flags]
    for role, use in plan.uses.items():
        found = values.numbers_of(use.column, KINDS[role]) * use.unit.factor
        if use.unit.kind == "frequency":
            found = 1 / np.where(found > 0, found, np.nan)
        if use.bearing:
            found = turned(
                _only_directions(found), use.bearing.sense, "to" if role == "current_direction" else "from"
            )
            if role.startswith("dir_"):
                columns["north"] = np.full(found.size, use.bearing.north)
        flags = [values.flags_of(column) for column in use.flags]
        if role == height:
            record_flags += [np.where(np.isnan(found), QcFlag.PASS, flag) for flag in flags]
        else:
            found = _unless_bad(found, flags + (record_flags if height is None else []))
        columns[role] = found
    if record_flags:
        columns["qc_tests"] = vendor_tests(np.max(record_flags, 0))
    return columns


def turned(degrees: Array, sense: str, wanted: str) -> Array:
    """The one rule for directions. `wanted` is `from` or `to`; for `sense`, see `Bearing`."""
    if sense == "cartesian":
        degrees, sense = 90 - degrees, "to"
    return np.asarray((degrees if sense == wanted else degrees + 180) % 360)


def _only_directions(degrees: Array) -> Array:
    """Some files have added 180° and not gone round."""
    is_sound = (degrees >= _DEGREES[0]) & (degrees <= _DEGREES[1])
    if np.unique(degrees[is_sound & (degrees < 0)]).size == 1:  # One negative number is a code, such as -1.
        is_sound &= (degrees >= 0) | (degrees < -_LARGEST_CODE)
    if not (degrees[is_sound] > max(_NO_DIRECTION)).any():
        is_sound &= ~np.isin(degrees, _NO_DIRECTION)
    return np.where(is_sound, degrees, np.nan)


def _unless_bad(values: Array, flags: Sequence[Array]) -> Array:
    return np.where(np.max(flags, 0) >= QcFlag.FAIL, np.nan, values) if flags else values
