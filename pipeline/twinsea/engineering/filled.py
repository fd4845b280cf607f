"""The true step of a series that was carried forward, or interpolated, to a finer one.

Such a series turns only at the times of its true readings. A turn is a change of value in a series that
was carried forward, and a change of slope in one that was interpolated.

A level is one of the distinct values that the series takes.
"""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.clock import DAY, HOUR
from twinsea.engineering.series import known_readings

_TRUE_STEP_HOURS = (24, 12, 8, 6, 4, 3, 2)  # Falling, since what fits one step fits its fractions too.
_BLOCK_SECONDS = 20 * DAY  # Each block is judged alone, since only part of a series may be filled.
_LEAST_TURNS = 15  # In a block.
_ON_SCHEDULE_SHARE = 0.9  # Of a block's turns.
_FILLED_SHARE = 0.05  # Of the readings.
_ROUNDING_KINK = 2.01  # Rounding bends a straight line by up to two of its steps.
_SINGLE_PRECISION = 1e-6  # Of the largest value.


def filled_hours(seconds: Array, values: Array) -> int:
    """The hours between the readings that a series was filled from; 0 if next to none of it is filled."""
    seconds, values = known_readings(seconds, values)
    levels = np.unique(values)
    if levels.size < 2:
        return 0
    resolution = max(np.diff(levels).min(), _SINGLE_PRECISION * np.abs(levels).max())
    steps = np.diff(seconds)
    changes_value = np.diff(values) != 0
    changes_slope = (np.abs(np.diff(values, 2)) > _ROUNDING_KINK * resolution) & (np.diff(steps) == 0)
    epoch_hour = (seconds // HOUR).astype(int)
    block = ((seconds - seconds[0]) // _BLOCK_SECONDS).astype(int)
    block_sizes = np.bincount(block)

    for hours in _TRUE_STEP_HOURS:
        is_finer = steps <= hours * HOUR / 2
        for is_turn in (changes_value & is_finer, changes_slope & is_finer[1:]):
            turns = np.flatnonzero(is_turn) + 1
            is_filled = _keeps_schedule(epoch_hour[turns], block[turns], block_sizes.size, hours)
            if block_sizes[is_filled].sum() / values.size > _FILLED_SHARE:
                return hours
    return 0


def _keeps_schedule(epoch_hour: Array, block: Array, block_count: int, period_hours: int) -> Array:
    """For each block, whether its turns fall in the same hour of each period.

    `epoch_hour` and `block` have a value for each turn.
    """
    cell = block * period_hours + epoch_hour % period_hours
    turns_by_hour = np.bincount(cell, minlength=block_count * period_hours).reshape(block_count, period_hours)
    turns = turns_by_hour.sum(-1)
    return np.asarray((turns >= _LEAST_TURNS) & (turns_by_hour.max(-1) >= _ON_SCHEDULE_SHARE * turns))
