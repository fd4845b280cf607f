"""The true step of a series that was carried forward, or interpolated, to a finer one."""

import numpy as np

from twinsea.core.arrays import Array

_HOUR = 3600
_TRUE_STEPS = (24, 12, 8, 6, 4, 3, 2)  # Hours. Falling, since what fits one step fits its fractions too.
_BLOCK = 20 * 24 * _HOUR  # Each is judged alone, since only part of a series may be filled.
_LEAST_TURNS = 15
_ON_SCHEDULE = 0.9  # Of a block's turns.
_FILLED_SHARE = 0.05  # Of the readings.
_ROUNDING_KINK = 2.01  # Rounding bends a straight line by up to two of its steps.
_SINGLE_PRECISION = 1e-6


def filled_hours(seconds: Array, values: Array) -> int:
    """The hours between the readings that it was filled from; 0 if next to none of it is filled."""
    is_known = np.isfinite(values)
    seconds, first = np.unique(seconds[is_known], return_index=True)
    values = values[is_known][first]
    levels = np.unique(values)
    if levels.size < 2:
        return 0
    resolution = max(np.diff(levels).min(), _SINGLE_PRECISION * np.abs(levels).max())
    apart = np.diff(seconds)
    changes = np.diff(values) != 0
    bends = (np.abs(np.diff(values, 2)) > _ROUNDING_KINK * resolution) & (np.diff(apart) == 0)
    block = ((seconds - seconds[0]) // _BLOCK).astype(int)

    for hours in _TRUE_STEPS:
        is_finer = 2 * apart <= hours * _HOUR
        for turns in (changes & is_finer, bends & is_finer[1:]):
            rows = np.flatnonzero(turns) + 1
            is_filled = _keeps_schedule(seconds[rows], block[rows], block[-1] + 1, hours)
            if is_filled[block].mean() > _FILLED_SHARE:
                return hours
    return 0


def _keeps_schedule(seconds: Array, block: Array, blocks: int, hours: int) -> Array:
    """For each block, whether its turns fall in the same hour of each period of so many."""
    hour = (seconds // _HOUR % hours).astype(int)
    counts = np.bincount(block * hours + hour, minlength=blocks * hours).reshape(blocks, hours)
    turns = counts.sum(-1)
    return np.asarray((turns >= _LEAST_TURNS) & (counts.max(-1) >= _ON_SCHEDULE * turns))
