"""Stretches in which the sensor had stopped, had jumped or was dying. Records are in time order."""

from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, Columns, group_means
from twinsea.core.runs import run_numbers, runs_of

_HOUR = 3600
_PERIODS = ("tp", "tm01", "tm02", "tz")
_COMPARED = ("hm0", *_PERIODS, "hmax", "crest_max", "dir_mean", "dir_peak")

_LEAST_LIKE_SPECTRA = 3
_LONGEST_EXAMPLE_HOURS = 12
_LEAST_LIKE_PARAMETERS = 6
_LOWEST_FROZEN = 0.4  # Metres. A lower sea may keep its last digit for days.
_FROZEN_HOURS = 18
# Rounding to a step q keeps a height H unchanged for up to this many hours, times q/H.
_HOURS_WITHIN_A_STEP = 1500
_SOONER_WITH_A_PERIOD = 3

_FAINT = 0.35  # Metres.
_FEW_BANDS = 12
_BARE_BANDS = 2
_SPARSE_SHARE = 0.5
_BARE_SHARE = 0.3
_ERRATIC_CHANGE = 0.25  # Of log Hm0 between records: several times what a real calm shows.

_COLLAPSE = 4  # The factor by which the height falls from one record to the next.
_LOWEST_BEFORE_COLLAPSE = 0.8
_COLLAPSE_HOURS = 3
_HOURLY_UP_TO = 1.5
_LEVEL_RECORDS = 3  # That show the level before a fall, and after it.
_DAY = 24 * _HOUR
_WEEK = 7 * _DAY

_ON_DECK = 0.2  # Metres: the most that a buoy out of the water shows.
_SHORTEST_ON_DECK = 12 * _HOUR
_CALMEST_QUANTILE = 0.01
_BELOW_THE_CALMEST = 2
_LEAST_AT_SEA = 24  # Records, that show what the site's calms are.

_JUMP = 3  # The factor by which a height changes within an hour, and no sea does.
_COARSE_JUMP = 10  # The same within a few hours, from a sea of at least a metre.
_LONGEST_JUMP_HOURS = 6.5
_HIGH_QUANTILE = 0.9
_ABOVE_THE_DAYS = 1.5

_DOUBTFUL_JUMP = 2
_LOWEST_BASE = 0.5  # Metres. A jump from a lower sea counts as one from this.
_LEAST_STUCK = 3  # Records. Two may lie on the two flanks of a real peak.
_FINE_ROUNDING = 0.02  # Of the height. A coarser step makes equal heights of a real storm's top.
_BESIDE_HOURS = 12.5
_RUNS_EACH_SIDE = 5
_RECORDS_EACH_SIDE = 8


@dataclass(frozen=True)
class _Plateaus:
    """The runs of equal heights."""

    sizes: Array
    is_fine: Array
    """Whether rounding is too fine to explain it."""
    lesser_jump: Array
    """The factor by which it lies above the records on both sides, or below both."""
    greater_jump: Array
    """The factor between it and the side that differs more."""
    has_neighbours: Array
    is_unusual: Array
    """Whether it is unlike the sea about it. A steady sea beside a spike has a jump too, but is not."""


def is_stuck(given: Columns) -> Array:
    """Equal heights between a severalfold jump and the one that undoes it, at any step."""
    plateaus = _plateaus(given)
    # A table may repeat each value of a coarser series, and then a long run is one reading.
    padded = np.pad(plateaus.sizes, _RUNS_EACH_SIDE, constant_values=1)
    usual_size = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _RUNS_EACH_SIDE + 1), -1)
    is_long = plateaus.sizes >= _LEAST_STUCK * usual_size
    stands_apart = plateaus.has_neighbours & plateaus.is_unusual & (plateaus.lesser_jump > _JUMP)
    return np.repeat(is_long & plateaus.is_fine & stands_apart, plateaus.sizes)


def may_be_stuck(given: Columns) -> Array:
    """Equal heights after a jump, where a real sea or its rounding could also explain them."""
    plateaus = _plateaus(given)
    stands_apart = (plateaus.sizes > 1) & (plateaus.lesser_jump > _DOUBTFUL_JUMP)
    is_too_even = (plateaus.sizes >= _LEAST_STUCK) & plateaus.is_fine
    found = stands_apart | (is_too_even & (plateaus.greater_jump > _DOUBTFUL_JUMP))
    return np.repeat(found & plateaus.is_unusual, plateaus.sizes)


def _plateaus(given: Columns) -> _Plateaus:
    sizes = np.bincount(run_numbers(given["hm0"]))
    first = np.cumsum(sizes) - sizes
    height = given["hm0"][first]
    rounding = given["rounding"][first]
    at_least = height - rounding / 2
    at_most = np.maximum(height + rounding / 2, _LOWEST_BASE)

    def on_both_sides(values: Array) -> Array:
        return np.array([np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]])

    above = at_least / on_both_sides(at_most)
    below = on_both_sides(at_least) / at_most
    hours = np.diff(given["seconds"], prepend=-np.inf, append=np.inf) / _HOUR
    return _Plateaus(
        sizes=sizes,
        is_fine=rounding <= _FINE_ROUNDING * height,
        lesser_jump=np.fmax(np.fmin(*above), np.fmin(*below)),
        greater_jump=np.fmax(np.fmax(*above), np.fmax(*below)),
        has_neighbours=np.maximum(hours[first], hours[first + sizes]) <= _BESIDE_HOURS,
        is_unusual=_is_unusual(given["hm0"], first, sizes),
    )


def _is_unusual(hm0: Array, first: Array, sizes: Array) -> Array:
    """For each run of two or more: whether most records about it are well below it, or most well above."""
    found = np.zeros(first.size, bool)
    runs = np.flatnonzero(sizes > 1)
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(hm0, _RECORDS_EACH_SIDE, constant_values=np.nan), _RECORDS_EACH_SIDE
    )
    about = np.hstack([windows[first[runs]], windows[first[runs] + sizes[runs] + _RECORDS_EACH_SIDE]])
    height = hm0[first[runs], None]
    lower = (_ABOVE_THE_DAYS * about < height).sum(-1)
    higher = (about > _ABOVE_THE_DAYS * height).sum(-1)
    found[runs] = np.maximum(lower, higher) >= _RECORDS_EACH_SIDE
    return found


def is_false_level(given: Columns) -> Array:
    """The records between a jump and the fall that undoes it within a week."""
    seconds = given["seconds"]
    hm0 = given["hm0"]
    hours = np.diff(seconds) / _HOUR
    higher = np.maximum(hm0[1:], hm0[:-1]) - given["rounding"][1:] / 2
    lower = np.minimum(hm0[1:], hm0[:-1]) + given["rounding"][1:] / 2
    is_jump = np.where(
        hours <= _HOURLY_UP_TO,
        (higher > _JUMP * lower) & (higher > _LOWEST_BEFORE_COLLAPSE),
        (higher > _COARSE_JUMP * np.maximum(lower, 1)) & (hours <= _LONGEST_JUMP_HOURS),
    )
    found = np.zeros(hm0.size, bool)
    rises = np.flatnonzero(is_jump & (np.diff(hm0) > 0)) + 1
    falls = np.flatnonzero(is_jump & (np.diff(hm0) < 0)) + 1
    for stop in falls[falls > rises.min(initial=hm0.size)]:
        start = rises[np.searchsorted(rises, stop) - 1]
        day_before = hm0[np.searchsorted(seconds, seconds[start] - _DAY) : start]
        day_after = hm0[stop : np.searchsorted(seconds, seconds[stop] + _DAY)]
        # The sea between two drop-outs has a jump and a fall too, but is no higher than the days about it.
        around = max(np.quantile(day, _HIGH_QUANTILE) for day in (day_before, day_after))
        if seconds[stop] - seconds[start] <= _WEEK and hm0[start:stop].min() > _ABOVE_THE_DAYS * around:
            found[start:stop] = True
    return found


def is_frozen(given: Columns) -> Array:
    """The copies in a run of like records, unless rounding can explain the run."""
    hm0 = given["hm0"]
    compared = [given["efth"], *(given[name] for name in _COMPARED if name in given)]
    values = np.nan_to_num(np.column_stack(compared))
    is_copy = np.r_[False, (values[1:] == values[:-1]).all(-1)]
    is_last = np.r_[~is_copy[1:], True]
    run = np.cumsum(~is_copy) - 1
    size = np.bincount(run)[run]
    hours = (given["seconds"][is_last] - given["seconds"][~is_copy])[run] / _HOUR

    has_period = np.zeros(hm0.size, bool)
    for name in given.keys() & _PERIODS:
        has_period |= np.isfinite(given[name])
    explained_hours = _HOURS_WITHIN_A_STEP * given["rounding"] / np.maximum(hm0, _LOWEST_FROZEN)
    least_hours = np.maximum(_FROZEN_HOURS, explained_hours)
    least_hours[has_period] /= _SOONER_WITH_A_PERIOD
    of_parameters = (size >= _LEAST_LIKE_PARAMETERS) & (hours >= least_hours) & (hm0 > _LOWEST_FROZEN)

    of_spectra = size >= _LEAST_LIKE_SPECTRA
    has_one_shape = np.ptp(np.nan_to_num(given.get("tm02", hm0))) < 1e-6
    if has_one_shape:  # A few hours of one shape and nothing else are somebody's example.
        of_spectra &= hours > _LONGEST_EXAMPLE_HOURS
    return np.asarray(is_copy & np.where(np.isfinite(given["efth"][:, 0]), of_spectra, of_parameters))


def is_faint_noise(given: Columns) -> Array:
    """Runs of faint spectra in which little but the last digit of a few bands is left."""
    hm0 = given["hm0"]
    density = given["efth"]
    if density.shape[1] <= 2 * _FEW_BANDS:
        return np.zeros(hm0.size, bool)
    bands = np.where(np.isfinite(density[:, 0]), (density > 0).sum(-1), np.inf)
    is_faint = hm0 < _FAINT
    run = run_numbers(is_faint)

    def mean_of_run(values: Array) -> Array:
        return group_means(values, run, run[-1] + 1)[run]

    level = np.log(np.maximum(hm0, 1e-3))
    is_sparse = mean_of_run(bands <= _FEW_BANDS) > _SPARSE_SHARE
    is_erratic = mean_of_run(np.abs(np.diff(level, prepend=level[0]))) > _ERRATIC_CHANGE
    is_bare = mean_of_run(bands <= _BARE_BANDS) > _BARE_SHARE
    return np.asarray(is_faint & is_sparse & (is_erratic | is_bare))


def follows_a_collapse(given: Columns) -> Array:
    """The records from a fall that no sea makes until the height recovers."""
    seconds = given["seconds"]
    hm0 = given["hm0"] + given["rounding"] / 2
    found = np.zeros(hm0.size, bool)
    if hm0.size < 2 * _LEVEL_RECORDS:
        return found
    windows = np.lib.stride_tricks.sliding_window_view(hm0, _LEVEL_RECORDS)
    before = windows.min(-1)[:-_LEVEL_RECORDS]
    after = windows.max(-1)[_LEVEL_RECORDS:]
    is_fall = (before > _COLLAPSE * after) & (before > _LOWEST_BEFORE_COLLAPSE)

    for fall in np.flatnonzero(is_fall):
        first = fall + _LEVEL_RECORDS
        hours = (seconds[first] - seconds[first - 1]) / _HOUR
        # Over a few hours a typhoon does pass, but it leaves a sea like the one that it found.
        lowest_lately = hm0[np.searchsorted(seconds, seconds[first] - _WEEK) : first].min(initial=np.inf)
        is_unlike_before = after[fall] < min(_FAINT, lowest_lately / 2)
        if hours <= _HOURLY_UP_TO or (hours <= _COLLAPSE_HOURS and is_unlike_before):
            has_recovered = hm0[first:] > min(before[fall] / 3, 3 * after[fall])
            found[first : first + np.r_[has_recovered, True].argmax()] = True
    return found


def is_on_deck(given: Columns) -> Array:
    """Flat stretches far below the site's calms, that the sea neither came down to nor rose from.

    A gap or an end of the series may lie beside one, and hide the fall itself.
    """
    seconds = given["seconds"]
    hm0 = given["hm0"] + given["rounding"] / 2
    is_flat = hm0 < _ON_DECK
    flat = runs_of(is_flat)
    total = np.r_[0, np.cumsum(hm0)]
    level = (total[flat.last + 1] - total[flat.first]) / flat.sizes
    padded = np.r_[np.inf, hm0, np.inf]
    beside = np.minimum(padded[flat.first], padded[flat.last + 2])
    is_abrupt = beside > np.maximum(_JUMP * level, _FAINT)
    is_long = (seconds[flat.last] - seconds[flat.first] >= _SHORTEST_ON_DECK) & (flat.sizes >= _LEVEL_RECORDS)

    found = np.zeros(hm0.size, bool)
    found[is_flat] = np.repeat(is_abrupt & is_long, flat.sizes)
    if np.count_nonzero(~found) < _LEAST_AT_SEA:
        return np.zeros(hm0.size, bool)
    calmest = np.quantile(hm0[~found], _CALMEST_QUANTILE)
    found[is_flat] &= np.repeat(_BELOW_THE_CALMEST * level < calmest, flat.sizes)
    return found
