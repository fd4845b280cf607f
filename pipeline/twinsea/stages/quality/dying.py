"""Tests for a sensor that was failing, or was out of the water.

Each function takes the columns that `physics.record_tests` describes, in time order, and returns whether
each record fails. docs/method.md gives the reasons, under "Physics".

A level is the height that a stretch of records keeps about.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twinsea.core.arrays import Array, Columns, group_means
from twinsea.core.runs import run_numbers, runs_of
from twinsea.stages.quality.limits import (
    HOURLY_UP_TO_HOURS,
    IMPOSSIBLE_JUMP,
    LEVEL_RECORDS,
    LOWEST_JUMP_TOP_METRES,
    SECONDS_PER_HOUR,
    SECONDS_PER_WEEK,
)

_FAINT_METRES = 0.35

# Faint noise. A real calm fills its bands, and changes slowly.
_FEW_BANDS = 12  # A spectrum with energy in no more bands than this is sparse.
_BARE_BANDS = 2  # One with energy in no more than this is bare.
_SPARSE_SHARE = 0.5  # Of the records in a faint run.
_BARE_SHARE = 0.3  # Likewise.
_ERRATIC_CHANGE = 0.25  # Of log Hm0 between records: several times what a real calm shows.
_LOG_FLOOR_METRES = 1e-3  # Keeps log Hm0 finite.

# A collapse.
_COLLAPSE_FACTOR = 4  # By which the height falls from one record to the next.
_COLLAPSE_HOURS = 3  # The longest time between those two records.
_BELOW_THE_WEEK = 2  # In coarse records, the factor by which it must end below the past week's lowest.
_RECOVERY_FACTOR = 3  # It ends when the height is within this of the old level, or this far above the new.

# A buoy on deck.
_ON_DECK_METRES = 0.2  # The most that a buoy out of the water shows.
_SHORTEST_ON_DECK_SECONDS = 12 * SECONDS_PER_HOUR
_CALMEST_QUANTILE = 0.01  # Stands for the site's calms.
_BELOW_THE_CALMEST = 2  # The factor by which the stretch must lie below them.
_LEAST_AT_SEA = 24  # The fewest other records that can show what the site's calms are.


def is_faint_noise(columns: Columns) -> Array:
    """Whether each record is in a run of faint spectra that hold only the last digit of a few bands."""
    hm0 = columns["hm0"]
    density = columns["efth"]
    if density.shape[1] <= 2 * _FEW_BANDS:  # The grid has too few bands for this test.
        return np.zeros(hm0.size, bool)
    # A record with no spectrum is NaN in every band, so the first band tells.
    filled_bands = np.where(np.isfinite(density[:, 0]), (density > 0).sum(-1), np.inf)
    is_faint = hm0 < _FAINT_METRES
    run = run_numbers(is_faint)

    def mean_of_run(values: Array) -> Array:
        return group_means(values, run, run[-1] + 1)[run]

    log_hm0 = np.log(np.maximum(hm0, _LOG_FLOOR_METRES))
    is_sparse = mean_of_run(filled_bands <= _FEW_BANDS) > _SPARSE_SHARE
    is_erratic = mean_of_run(np.abs(np.diff(log_hm0, prepend=log_hm0[0]))) > _ERRATIC_CHANGE
    is_bare = mean_of_run(filled_bands <= _BARE_BANDS) > _BARE_SHARE
    return np.asarray(is_faint & is_sparse & (is_erratic | is_bare))


def follows_a_collapse(columns: Columns) -> Array:
    """Whether each record lies between a fall too sudden for any sea, and the recovery of the height."""
    seconds = columns["seconds"]
    hm0 = columns["hm0"] + columns["rounding"] / 2
    fails = np.zeros(hm0.size, bool)
    if hm0.size < 2 * LEVEL_RECORDS:
        return fails
    windows = sliding_window_view(hm0, LEVEL_RECORDS)
    # The lowest height just before each possible fall, and the highest just after it.
    before = windows.min(-1)[:-LEVEL_RECORDS]
    after = windows.max(-1)[LEVEL_RECORDS:]
    is_fall = (before > _COLLAPSE_FACTOR * after) & (before > LOWEST_JUMP_TOP_METRES)

    for fall in np.flatnonzero(is_fall):
        first = fall + LEVEL_RECORDS
        hours = (seconds[first] - seconds[first - 1]) / SECONDS_PER_HOUR
        # A typhoon can pass within a few hours, but the sea after it is like the sea before it.
        week_start = np.searchsorted(seconds, seconds[first] - SECONDS_PER_WEEK)
        lowest_lately = hm0[week_start:first].min(initial=np.inf)
        is_unlike_before = after[fall] < min(_FAINT_METRES, lowest_lately / _BELOW_THE_WEEK)
        if hours <= HOURLY_UP_TO_HOURS or (hours <= _COLLAPSE_HOURS and is_unlike_before):
            has_recovered = hm0[first:] > min(before[fall] / _RECOVERY_FACTOR, _RECOVERY_FACTOR * after[fall])
            records_until_recovery = np.r_[has_recovered, True].argmax()
            fails[first : first + records_until_recovery] = True
    return fails


def is_on_deck(columns: Columns) -> Array:
    """Whether each record is in a long stretch far below the site's calms, with a jump at each end.

    A gap or an end of the series may lie beside the stretch, and hide the fall itself.
    """
    seconds = columns["seconds"]
    hm0 = columns["hm0"] + columns["rounding"] / 2
    is_flat = hm0 < _ON_DECK_METRES
    flat = runs_of(is_flat)
    running_sum = np.r_[0, np.cumsum(hm0)]
    mean_height = (running_sum[flat.last + 1] - running_sum[flat.first]) / flat.sizes
    padded = np.r_[np.inf, hm0, np.inf]
    beside = np.minimum(padded[flat.first], padded[flat.last + 2])
    is_abrupt = beside > np.maximum(IMPOSSIBLE_JUMP * mean_height, _FAINT_METRES)
    duration = seconds[flat.last] - seconds[flat.first]
    is_long = (duration >= _SHORTEST_ON_DECK_SECONDS) & (flat.sizes >= LEVEL_RECORDS)

    fails = np.zeros(hm0.size, bool)
    fails[is_flat] = np.repeat(is_abrupt & is_long, flat.sizes)
    if np.count_nonzero(~fails) < _LEAST_AT_SEA:
        return np.zeros(hm0.size, bool)
    calmest = np.quantile(hm0[~fails], _CALMEST_QUANTILE)
    fails[is_flat] &= np.repeat(_BELOW_THE_CALMEST * mean_height < calmest, flat.sizes)
    return fails
