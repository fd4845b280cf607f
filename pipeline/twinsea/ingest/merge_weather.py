"""Give the records the wind and current of other files and rows, by time.

A record's own value stands. Else it takes the nearest reading, up to half that series' step away. Each
reading counts once: the record nearest to it holds it, or else it is kept between the records. Any other
record that takes it is marked as borrowing, so that a coarse series does not pass for one as fine as the
waves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import HOUR, cadence, epoch_seconds
from twinsea.schema.parts import Records, stacked
from twinsea.schema.records import BORROWED_MARK

_FLOWS = (("wind_speed", "wind_direction"), ("current_speed", "current_direction"))
# Seconds within which a reading always applies to a record, and beyond which it never does.
_LEAST_REACH = HOUR // 2
_GREATEST_REACH = 3 * HOUR
_BEYOND_THE_ENDS = 6 * HOUR  # Readings so far outside the records still bear on their first and last hours.


@dataclass(frozen=True)
class JoinedWeather:
    of_records: Columns
    """The records' speeds, directions and marks of borrowing, for each flow that has readings."""
    seconds_between: Array
    between: Columns
    """The readings at those times, which no record holds."""


class _Match(NamedTuple):
    """For each record."""

    reading: Array
    """The place of the nearest reading."""
    holds: Array
    """Whether that reading becomes the record's own."""
    takes: Array
    """Whether the record gets its values, as its own or as borrowed."""


def joined_weather(seconds: Array, columns: Columns, parts: Sequence[Records]) -> JoinedWeather:
    """Join the weather `parts` to the records that have these rising `seconds` and these `columns`."""
    read_at = epoch_seconds(np.concatenate([part.time for part in parts]))
    is_between = _is_between_records(read_at, seconds)
    of_records: Columns = {}
    unheld: dict[str, tuple[Array, Array]] = {}  # By quantity, the times and values that no record holds.
    for speed, direction in _FLOWS:
        readings = {name: stacked(parts, name) for name in (speed, direction)}
        rows = _strongest_at_each_time(read_at, readings[speed])
        if not rows.size:
            continue
        was_borrowed = columns[BORROWED_MARK[speed]] > 0
        match = _match(seconds, read_at[rows], is_empty=np.isnan(columns[speed]), was_borrowed=was_borrowed)
        of_records[BORROWED_MARK[speed]] = (match.takes | was_borrowed) & ~match.holds
        unheld_rows = np.delete(rows, match.reading[match.holds])
        unheld_rows = unheld_rows[is_between[unheld_rows]]
        for name, values in readings.items():
            of_records[name] = np.where(match.takes, values[rows][match.reading], columns[name])
            if unheld_rows.size:
                unheld[name] = (read_at[unheld_rows], values[unheld_rows])
    return JoinedWeather(of_records, *_on_common_times(unheld))


def _is_between_records(read_at: Array, seconds: Array) -> Array:
    """Which readings lie within the period of the records, or near it, and not at a record's own time."""
    is_near = (read_at > seconds[0] - _BEYOND_THE_ENDS) & (read_at < seconds[-1] + _BEYOND_THE_ENDS)
    return np.asarray(is_near & (seconds[_nearest(seconds, read_at)] != read_at))


def _match(seconds: Array, read_at: Array, *, is_empty: Array, was_borrowed: Array) -> _Match:
    reading = _nearest(read_at, seconds)
    distance = np.abs(read_at[reading] - seconds)
    reach = np.clip(np.nan_to_num(cadence(read_at)) / 2, _LEAST_REACH, _GREATEST_REACH)[reading]
    is_nearest_to_it = _nearest(seconds, read_at)[reading] == np.arange(seconds.size)
    holds = (is_empty | was_borrowed) & is_nearest_to_it & (distance <= _LEAST_REACH)
    takes = holds | (is_empty & (distance <= reach))
    return _Match(reading, holds, takes)


def _nearest(rising: Array, times: Array) -> Array:
    """For each of `times`, the place of the nearest among the `rising` ones."""
    return np.asarray(np.searchsorted((rising[1:] + rising[:-1]) / 2, times))


def _strongest_at_each_time(read_at: Array, speeds: Array) -> Array:
    """The rows that have a speed, in time order. Of several at one time, the strongest is kept."""
    rows = np.flatnonzero(np.isfinite(speeds))
    rows = rows[np.lexsort((-speeds[rows], read_at[rows]))]
    return rows[np.diff(read_at[rows], prepend=-np.inf) > 0]


def _on_common_times(readings: dict[str, tuple[Array, Array]]) -> tuple[Array, Columns]:
    """All the times of these quantities, and each quantity on them, with NaN where it has no value."""
    all_times = np.unique(np.concatenate([np.empty(0, int), *(times for times, _ in readings.values())]))
    columns = {}
    for name, (times, values) in readings.items():
        columns[name] = np.full(all_times.size, np.nan)
        columns[name][np.searchsorted(all_times, times)] = values
    return all_times, columns
