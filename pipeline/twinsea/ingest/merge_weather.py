"""Give the records the wind and current of other files and rows, by time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import cadence, epoch_seconds
from twinsea.ingest.merge_duplicates import stacked
from twinsea.schema.parts import Records
from twinsea.schema.records import BORROWED_MARK

_FLOWS = (("wind_speed", "wind_direction"), ("current_speed", "current_direction"))
# Seconds within which a value always holds, and beyond which it never does.
_NEAREST = 1800
_FURTHEST = 3 * 3600
_BEYOND_THE_ENDS = 6 * 3600  # Readings so far outside the records still bear on their first and last hours.


@dataclass(frozen=True)
class JoinedWeather:
    of_records: Columns
    seconds_between: Array
    between: Columns
    """The readings at those times, which no record holds."""


def joined_weather(seconds: Array, own: Columns, parts: Sequence[Records]) -> JoinedWeather:
    """A record's own value stands. Else it takes the nearest, up to half that series' step away.

    Each reading counts once: in the record nearest to it, or else between the records. Any other record that
    takes it is marked, so that a coarse series does not pass for one as fine as the waves.
    """
    when = np.concatenate([epoch_seconds(part.time) for part in parts])
    is_near = (when > seconds[0] - _BEYOND_THE_ENDS) & (when < seconds[-1] + _BEYOND_THE_ENDS)
    is_between = is_near & ~np.isin(when, seconds)
    of_records: Columns = {}
    unused: dict[str, tuple[Array, Array]] = {}
    for speed, direction in _FLOWS:
        readings = {name: stacked(parts, name) for name in (speed, direction)}
        rows = _strongest_at_each_time(when, readings[speed])
        if not rows.size:
            continue
        nearest = np.searchsorted((when[rows][1:] + when[rows][:-1]) / 2, seconds)
        reach = np.clip(np.nan_to_num(cadence(when[rows])) / 2, _NEAREST, _FURTHEST)[nearest]
        distance = np.abs(when[rows][nearest] - seconds)
        is_empty = np.isnan(own[speed])
        was_borrowed = own[BORROWED_MARK[speed]] > 0
        is_closest = _nearest_record(seconds, when[rows])[nearest] == np.arange(seconds.size)
        holds = (is_empty | was_borrowed) & is_closest & (distance <= _NEAREST)
        takes = holds | (is_empty & (distance <= reach))
        of_records[BORROWED_MARK[speed]] = (takes | was_borrowed) & ~holds
        left = np.delete(rows, nearest[holds])
        left = left[is_between[left]]
        for name, values in readings.items():
            of_records[name] = np.where(takes, values[rows][nearest], own[name])
            if left.size:
                unused[name] = (when[left], values[left])

    times = np.unique(np.concatenate([np.empty(0, int), *(time for time, _ in unused.values())]))
    between = {name: np.full(times.size, np.nan) for name in unused}
    for name, (time, values) in unused.items():
        between[name][np.searchsorted(times, time)] = values
    return JoinedWeather(of_records, times, between)


def _nearest_record(seconds: Array, when: Array) -> Array:
    return np.asarray(np.searchsorted((seconds[1:] + seconds[:-1]) / 2, when))


def _strongest_at_each_time(when: Array, speeds: Array) -> Array:
    """Rows, in time order."""
    rows = np.flatnonzero(np.isfinite(speeds))
    rows = rows[np.lexsort((-speeds[rows], when[rows]))]
    return rows[np.diff(when[rows], prepend=-np.inf) > 0]
