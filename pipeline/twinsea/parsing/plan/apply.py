"""Carry out a plan: the quantities in SI units, with directions in our senses.

A plan says which column gives each quantity, and in which unit.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.parsing.parameters import DIRECTION_RANGE, KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.choice import Plan
from twinsea.schema.codes import QcFlag, vendor_tests

_NO_DIRECTION = (361, 362)  # Chinese stations write these for a calm, and for a varying direction.
_LARGEST_CODE = 10  # A lone negative direction down to minus this is a code for no value.


class Values(Protocol):
    """A file's columns, by time."""

    def numbers_of(self, column: int, kind: str) -> Array:
        """A column's numbers, with NaN for its codes for no value. Values with units come in SI."""

    def flags_of(self, column: int) -> Array:
        """A column of flags, as QARTOD's codes."""


def apply_plan(plan: Plan, values: Values) -> Columns:
    """The values of each quantity in the plan, with `north` and `qc_tests` where the file gives them.

    A flag on the height or on the row becomes the record's flag. A bad flag on any other column makes that
    value NaN, as does a bad flag on the row in a file that has no height.
    """
    height = next((role for role in RECORD_HEIGHTS if role in plan.uses), None)
    columns: Columns = {}
    record_flags = [values.flags_of(column) for column in plan.row_flags]
    for role, use in plan.uses.items():
        numbers = values.numbers_of(use.column, KINDS[role]) * use.unit.factor
        if use.unit.kind == "frequency":
            numbers = 1 / np.where(numbers > 0, numbers, np.nan)
        if use.bearing:
            our_sense = "to" if role == "current_direction" else "from"
            numbers = to_sense(_only_directions(numbers), use.bearing.sense, our_sense)
            if role.startswith("dir_"):
                columns["north"] = np.full(numbers.size, use.bearing.north)
        flags = [values.flags_of(column) for column in use.flags]
        if role == height:
            record_flags += [np.where(np.isnan(numbers), QcFlag.PASS, flag) for flag in flags]
        elif height is None:
            numbers = _unless_bad(numbers, flags + record_flags)
        else:
            numbers = _unless_bad(numbers, flags)
        columns[role] = numbers
    if record_flags:
        columns["qc_tests"] = vendor_tests(np.max(record_flags, 0))
    return columns


def to_sense(degrees: Array, sense: str, wanted: str) -> Array:
    """Directions in the `wanted` sense (`from` or `to`), clockwise from north. For `sense`, see `Bearing`."""
    if sense == "cartesian":
        degrees = 90 - degrees
        sense = "to"
    return np.asarray((degrees if sense == wanted else degrees + 180) % 360)


def _only_directions(degrees: Array) -> Array:
    """The degrees, with NaN for any that is out of range or is a code for no direction."""
    low, high = DIRECTION_RANGE
    is_sound = (degrees >= low) & (degrees <= high)
    if np.unique(degrees[is_sound & (degrees < 0)]).size == 1:  # One negative number is a code, such as -1.
        is_sound &= (degrees >= 0) | (degrees < -_LARGEST_CODE)
    if not (degrees[is_sound] > max(_NO_DIRECTION)).any():
        is_sound &= ~np.isin(degrees, _NO_DIRECTION)
    return np.where(is_sound, degrees, np.nan)


def _unless_bad(values: Array, flags: Sequence[Array]) -> Array:
    """The values, with NaN where any of the flags fails them."""
    return np.where(np.max(flags, 0) >= QcFlag.FAIL, np.nan, values) if flags else values
