"""Tests for a sensor that was stuck at one value, or had jumped to a false level.

Each public function takes the columns that `physics.record_tests` describes, in time order, and returns
whether each record fails. docs/method.md gives the reasons, under "Physics".

Frozen means stuck at one value. A level is the height that a stretch of records keeps about.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twinsea.core.arrays import Array, Columns
from twinsea.core.constant_columns import is_constant
from twinsea.core.runs import run_numbers
from twinsea.stages.quality.limits import (
    HOURLY_UP_TO_HOURS,
    IMPOSSIBLE_JUMP,
    LOWEST_JUMP_TOP_METRES,
    SECONDS_PER_DAY,
    SECONDS_PER_HOUR,
    SECONDS_PER_WEEK,
)

_UNUSUAL_FACTOR = 1.5  # By which a stuck or false level must differ from the records around it.

# Plateaus, which are runs of equal heights.
_DOUBTFUL_JUMP = 2  # The factor that makes a plateau suspect.
_LOWEST_BASE_METRES = 0.5  # A jump from a lower sea is measured from this height.
_LEAST_STUCK = 3  # Records. Two may lie on the two flanks of a real peak.
_FINE_ROUNDING = 0.02  # Share of the height. A coarser step makes equal heights of a real storm's top.
_BESIDE_HOURS = 12.5  # The furthest that a record may lie from a plateau, to count as its neighbour.
_RUNS_EACH_SIDE = 5  # These show the usual length of a run.
_RECORDS_EACH_SIDE = 8  # These show the usual height around a plateau.

# False levels.
_COARSE_JUMP = 10  # The factor that takes the place of IMPOSSIBLE_JUMP in coarse records.
_COARSE_BASE_METRES = 1  # There, a jump from a lower sea is measured from this height.
_LONGEST_JUMP_HOURS = 6.5
_HIGH_QUANTILE = 0.9  # Stands for the heights of the day before a false level, and of the day after.

# Frozen records.
_PERIODS = ("tp", "tm01", "tm02", "tz")
_COMPARED = ("hm0", *_PERIODS, "hmax", "crest_max", "dir_mean", "dir_peak")
_LEAST_EQUAL_SPECTRA = 3
_LEAST_EQUAL_PARAMETERS = 6  # Records, where they have no spectrum.
_LONGEST_EXAMPLE_HOURS = 12
_SAME_PERIOD_SECONDS = 1e-6
_LOWEST_FROZEN_METRES = 0.4  # A lower sea may keep its last digit for days.
_FROZEN_HOURS = 18
# Rounding to a step q keeps a height H unchanged for up to this many hours, times q/H.
_HOURS_WITHIN_A_STEP = 1500
_SOONER_WITH_A_PERIOD = 3  # Divides the hours, if a period is unchanged too.


@dataclass(frozen=True)
class _Plateaus:
    """The runs of equal heights, with one value for each run. A lone height is a run of one."""

    sizes: Array
    """The number of records in the run."""
    is_finely_rounded: Array
    """Whether rounding is too fine to explain it."""
    lesser_jump: Array
    """The factor by which it lies above the records on both sides, or below both."""
    greater_jump: Array
    """The factor between it and the side that differs more."""
    has_neighbours: Array
    """Whether it has a record near in time on both sides."""
    is_unusual: Array
    """Whether it is unlike the sea about it. A steady sea beside a spike has a jump too, but is not."""


def is_stuck(columns: Columns) -> Array:
    """Whether each record is in a long run of equal heights, far above both its neighbours or far below."""
    plateaus = _plateaus(columns)
    # A table may repeat each value of a coarser series, and then a long run is one reading.
    padded = np.pad(plateaus.sizes, _RUNS_EACH_SIDE, constant_values=1)
    usual_size = np.median(sliding_window_view(padded, 2 * _RUNS_EACH_SIDE + 1), -1)
    is_long = plateaus.sizes >= _LEAST_STUCK * usual_size
    stands_apart = plateaus.has_neighbours & plateaus.is_unusual & (plateaus.lesser_jump > IMPOSSIBLE_JUMP)
    return np.repeat(is_long & plateaus.is_finely_rounded & stands_apart, plateaus.sizes)


def may_be_stuck(columns: Columns) -> Array:
    """Whether each record is in a run of equal heights beside a jump, which a real sea could also explain."""
    plateaus = _plateaus(columns)
    stands_apart = (plateaus.sizes > 1) & (plateaus.lesser_jump > _DOUBTFUL_JUMP)
    is_too_even = (plateaus.sizes >= _LEAST_STUCK) & plateaus.is_finely_rounded
    is_doubtful = stands_apart | (is_too_even & (plateaus.greater_jump > _DOUBTFUL_JUMP))
    return np.repeat(is_doubtful & plateaus.is_unusual, plateaus.sizes)


def _plateaus(columns: Columns) -> _Plateaus:
    sizes = np.bincount(run_numbers(columns["hm0"]))
    first = np.cumsum(sizes) - sizes
    height = columns["hm0"][first]
    rounding = columns["rounding"][first]
    at_least = height - rounding / 2
    at_most = np.maximum(height + rounding / 2, _LOWEST_BASE_METRES)

    above = at_least / _previous_and_next(at_most)
    below = _previous_and_next(at_least) / at_most
    hours = np.diff(columns["seconds"], prepend=-np.inf, append=np.inf) / SECONDS_PER_HOUR
    return _Plateaus(
        sizes=sizes,
        is_finely_rounded=rounding <= _FINE_ROUNDING * height,
        lesser_jump=np.fmax(np.fmin(*above), np.fmin(*below)),
        greater_jump=np.fmax(np.fmax(*above), np.fmax(*below)),
        has_neighbours=np.maximum(hours[first], hours[first + sizes]) <= _BESIDE_HOURS,
        is_unusual=_is_unusual(columns["hm0"], first, sizes),
    )


def _previous_and_next(values: Array) -> Array:
    """Two rows: the value before each value, and the one after it. They are NaN beyond the ends."""
    return np.array([np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]])


def _is_unusual(hm0: Array, first: Array, sizes: Array) -> Array:
    """For each run, whether half of the records around it are well below it, or half are well above.

    `first` is each run's first row. A run of one record is never unusual.
    """
    is_unusual = np.zeros(first.size, bool)
    runs = np.flatnonzero(sizes > 1)
    windows = sliding_window_view(np.pad(hm0, _RECORDS_EACH_SIDE, constant_values=np.nan), _RECORDS_EACH_SIDE)
    before = windows[first[runs]]
    after = windows[first[runs] + sizes[runs] + _RECORDS_EACH_SIDE]
    around = np.hstack([before, after])
    height = hm0[first[runs], None]
    lower = (_UNUSUAL_FACTOR * around < height).sum(-1)
    higher = (around > _UNUSUAL_FACTOR * height).sum(-1)
    is_unusual[runs] = np.maximum(lower, higher) >= _RECORDS_EACH_SIDE
    return is_unusual


def is_false_level(columns: Columns) -> Array:
    """Whether each record lies between an impossible rise, and such a fall within a week."""
    seconds = columns["seconds"]
    hm0 = columns["hm0"]
    hours = np.diff(seconds) / SECONDS_PER_HOUR
    higher = np.maximum(hm0[1:], hm0[:-1]) - columns["rounding"][1:] / 2
    lower = np.minimum(hm0[1:], hm0[:-1]) + columns["rounding"][1:] / 2
    is_jump = np.where(
        hours <= HOURLY_UP_TO_HOURS,
        (higher > IMPOSSIBLE_JUMP * lower) & (higher > LOWEST_JUMP_TOP_METRES),
        (higher > _COARSE_JUMP * np.maximum(lower, _COARSE_BASE_METRES)) & (hours <= _LONGEST_JUMP_HOURS),
    )
    fails = np.zeros(hm0.size, bool)
    rises = np.flatnonzero(is_jump & (np.diff(hm0) > 0)) + 1
    falls = np.flatnonzero(is_jump & (np.diff(hm0) < 0)) + 1
    first_rise = rises.min(initial=hm0.size)
    for stop in falls[falls > first_rise]:
        start = rises[np.searchsorted(rises, stop) - 1]  # The last rise before this fall.
        day_before = hm0[np.searchsorted(seconds, seconds[start] - SECONDS_PER_DAY) : start]
        day_after = hm0[stop : np.searchsorted(seconds, seconds[stop] + SECONDS_PER_DAY)]
        # The sea between two drop-outs has a jump and a fall too, but is no higher than the days about it.
        around = max(np.quantile(day, _HIGH_QUANTILE) for day in (day_before, day_after))
        if (
            seconds[stop] - seconds[start] <= SECONDS_PER_WEEK
            and hm0[start:stop].min() > _UNUSUAL_FACTOR * around
        ):
            fails[start:stop] = True
    return fails


def is_frozen(columns: Columns) -> Array:
    """Whether each record repeats the one before it, in a run that is too long for rounding to explain.

    The first record of such a run passes.
    """
    hm0 = columns["hm0"]
    compared = [columns["efth"], *(columns[name] for name in _COMPARED if name in columns)]
    is_copy = np.arange(hm0.size) > 0
    for column in compared:
        if not is_constant(column):
            values = np.nan_to_num(column).reshape(hm0.size, -1)
            is_copy[1:] &= (values[1:] == values[:-1]).all(-1)
    is_last = np.r_[~is_copy[1:], True]
    run = np.cumsum(~is_copy) - 1
    size = np.bincount(run)[run]
    hours = (columns["seconds"][is_last] - columns["seconds"][~is_copy])[run] / SECONDS_PER_HOUR

    has_period = np.zeros(hm0.size, bool)
    for name in columns.keys() & _PERIODS:
        has_period |= np.isfinite(columns[name])
    explained_hours = _HOURS_WITHIN_A_STEP * columns["rounding"] / np.maximum(hm0, _LOWEST_FROZEN_METRES)
    least_hours = np.maximum(_FROZEN_HOURS, explained_hours)
    least_hours[has_period] /= _SOONER_WITH_A_PERIOD
    has_frozen_parameters = (
        (size >= _LEAST_EQUAL_PARAMETERS) & (hours >= least_hours) & (hm0 > _LOWEST_FROZEN_METRES)
    )

    has_frozen_spectrum = size >= _LEAST_EQUAL_SPECTRA
    has_one_shape = np.ptp(np.nan_to_num(columns.get("tm02", hm0))) < _SAME_PERIOD_SECONDS
    if has_one_shape:  # A short series that holds only one spectral shape is taken as a made-up example.
        has_frozen_spectrum &= hours > _LONGEST_EXAMPLE_HOURS
    has_spectrum = np.isfinite(columns["efth"][:, 0])
    return np.asarray(is_copy & np.where(has_spectrum, has_frozen_spectrum, has_frozen_parameters))
