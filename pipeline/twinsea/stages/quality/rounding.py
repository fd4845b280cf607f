"""How coarsely a table's heights were rounded, and which of its zeros are calms."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.runs import run_numbers, runs_of
from twinsea.stages.quality.limits import HOURLY_UP_TO_HOURS, SECONDS_PER_DAY, SECONDS_PER_HOUR

_FOOT = 0.3048
_STEPS = (0.05, 0.1, _FOOT / 2, 0.2, 0.25, 0.3, _FOOT, 0.5, 1.0)  # In metres, rising.
_PRINTING_ERROR_METRES = 0.006  # Whole feet may be written as metres with two decimals.
_CHANGES_EACH_SIDE = 20  # The window, in changes of height, from which a record's step is coarsest_step.
_SHARE_ON_STEP = 0.9  # Of the heights in that window, that must be multiples of the step.
# A handful of round values is no evidence for a step coarser than one decimal.
_FEW_CHANGES = 10
_ONE_DECIMAL = 0.1

_NEARLY_CALM = 0.05  # Metres that the sea beside a calm may have, beyond what rounding allows.
# The sea beside a calm is within so many rounding steps of zero.
_STEPS_BESIDE_HOURLY = 2
_STEPS_BESIDE_COARSE = 3
_LONGEST_CALM_SECONDS = 30 * SECONDS_PER_DAY


def rounding_steps(height: Array) -> Array:
    """For each height of a series, the step in metres that the heights about it are multiples of; 0 if fine.

    A run of equal values counts once, so that a frozen sensor does not pass for coarse rounding.
    """
    if not height.size:
        return np.zeros(0)
    run = run_numbers(height)
    values = height[np.diff(run, prepend=-1) > 0]
    first = np.maximum(np.arange(values.size) - _CHANGES_EACH_SIDE, 0)
    stop = np.minimum(np.arange(values.size) + _CHANGES_EACH_SIDE + 1, values.size)

    coarsest_step = np.zeros(values.size)
    for step in _STEPS:
        if values.size < _FEW_CHANGES and step > _ONE_DECIMAL:
            break
        is_multiple = np.abs(values - step * np.round(values / step)) < _PRINTING_ERROR_METRES
        multiples = np.r_[0, np.cumsum(is_multiple)]
        share = (multiples[stop] - multiples[first]) / (stop - first)
        coarsest_step[share >= _SHARE_ON_STEP] = step
    return coarsest_step[run]


def is_calm(seconds: Array, height: Array, rounding: Array) -> Array:
    """Whether each height is a zero that the sea came down to and rose from gradually.

    Any other zero is a code for no value, or a dead sensor. `rounding` is from `rounding_steps`.
    """
    is_zero = height == 0
    if is_zero.all():
        return np.zeros(height.size, bool)
    zeros = runs_of(is_zero)
    padded = np.r_[np.nan, height, np.nan]
    beside = np.fmax(padded[zeros.first], padded[zeros.last + 2])
    seconds_before = np.diff(seconds, prepend=seconds[0])[zeros.first]
    is_coarse = seconds_before > HOURLY_UP_TO_HOURS * SECONDS_PER_HOUR
    steps_allowed = np.where(is_coarse, _STEPS_BESIDE_COARSE, _STEPS_BESIDE_HOURLY)
    is_gradual = beside <= steps_allowed * rounding[zeros.first] + _NEARLY_CALM
    is_short = seconds[zeros.last] - seconds[zeros.first] <= _LONGEST_CALM_SECONDS

    calm = np.zeros(height.size, bool)
    calm[is_zero] = np.repeat(is_gradual & is_short, zeros.sizes)
    return calm
