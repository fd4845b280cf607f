"""Add the time of day to a date: from a clock, from fields such as the hour, or from counted seconds.

A clock here is a column of times of day, such as 13:30.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.dates import DAY
from twinsea.readers.table.kinds import NUMBER
from twinsea.readers.table.milliseconds import HOUR, LONGEST_SAMPLE_STEP, MINUTE, SECOND
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_parts import Part


class _Field(NamedTuple):
    role: str
    size: int
    """Milliseconds for each 1 in the field."""
    span: int
    """Milliseconds in the next larger unit, which the field divides."""


_FIELDS = (
    _Field("hour", HOUR, DAY),
    _Field("minute", MINUTE, HOUR),
    _Field("second", SECOND, MINUTE),
    _Field("millisecond", 1, SECOND),
    _Field("fraction", 1, SECOND),
)
_AFTERNOON_WORDS = ["pm", "下午"]
_HALF_DAY_WORDS = {"am", "上午", *_AFTERNOON_WORDS}
_HALF_DAY_ROWS_LOOKED_AT = 50

_LEAST_SHARE_OF_REPEATS = 0.3  # Of stamps, for them to be coarser than the samples.
_TOP_QUANTILE = 0.99  # Stands for a clock's highest value, so that a few wild ones do not count.
LAST_HHMM = 2400
_USUAL_MINUTES = [30, 15, 10]  # After the point, they show HH.MM rather than decimal hours.
_LEAST_SHARE_OF_CLOCKS = 0.98


def with_clock(table: Table, date: Part, clocks: list[Part], count_columns: list[int]) -> Part:
    """The date plus the first written clock. With none, and no hour, a column of numbers is the clock."""
    if clocks:
        clock = clocks[0]
        return replace(date.plus(clock.milliseconds, clock.columns[0]), zones=clock.zones or date.zones)
    if not count_columns or table.find("hour"):
        return date
    dates_repeat = np.unique(date.milliseconds).size < date.milliseconds.size
    for column in count_columns:
        if dates_repeat or table.meanings[column].name != "t":  # Beside daily dates, T is a period.
            return date.plus(_clock_from_numbers(table, column), column)
    return date


def with_clock_fields(table: Table, time: Part, *, of_samples: bool) -> Part:
    """Add the columns of hours, minutes, seconds and less that the time still lacks, and then AM or PM."""
    for field in _FIELDS:
        columns = table.find(field.role)
        if not columns:
            continue
        column = columns[0]
        # Among a record's values, `min` is a minimum and `ss` a sea state, unless it is next to the time.
        is_next_to_time = column - 1 in time.columns or column + 1 in time.columns
        is_of_time = of_samples or field.role == "hour" or is_next_to_time
        if table.kinds[column] == "number" and is_of_time and time.is_multiple_of(field.span):
            time = time.plus(_field_milliseconds(table, column, field), column)
    for column, kind in enumerate(table.kinds):
        if kind == "text":
            time = _with_half_day(table, time, column)
    return time


def with_counted_seconds(table: Table, time: Part, column: int) -> Part:
    """Refine coarse stamps by a column that counts on through the file, or anew from each burst's stamp.

    The time is unchanged if the stamps seldom repeat, or if the column counts in neither way. A column that
    is used is noted in `table.read_as`.
    """
    steps = np.diff(time.milliseconds)
    if not steps.size or (steps == 0).mean() < _LEAST_SHARE_OF_REPEATS:
        return time
    unit = table.meanings[column].unit
    seconds_per_count = unit.factor if unit and unit.kind == "time" else 1
    counted = table.cells.numbers(column) * SECOND * seconds_per_count
    if not 0 < np.nanmedian(np.diff(counted)) <= LONGEST_SAMPLE_STEP:
        return time
    table.read_as["by_position"] = True
    origins = time.milliseconds - counted
    runs_through_file = np.nanmax(origins) - np.nanmin(origins) <= MINUTE
    if runs_through_file:
        return time.plus(np.nanmax(origins) - origins, column)
    restarts_at_each_stamp = (np.diff(counted)[steps > 0] < 0).all()
    return time.plus(counted, column) if restarts_at_each_stamp else time


def _field_milliseconds(table: Table, column: int, field: _Field) -> Array:
    """What a field adds to each row's time, or NaN where it is out of range."""
    values = table.cells.numbers(column)
    if field.role == "hour":
        values = _clock_from_numbers(table, column) / field.size
    elif field.role == "fraction":
        highest = np.nanmax(values)
        if highest < 1:  # Of a second.
            values = values * SECOND
        elif highest < 100:  # Hundredths. Larger numbers are milliseconds already.
            values = values * 10
    is_in_range = (values >= 0) & (values * field.size <= field.span)
    return np.where(is_in_range, np.round(values * field.size), np.nan)


def _with_half_day(table: Table, time: Part, column: int) -> Part:
    """If the column holds AM and PM, put the hours up to 12 on the 24-hour clock."""
    texts = table.cells.texts(column)
    if not set(texts.iloc[:_HALF_DAY_ROWS_LOOKED_AT].str.lower()) <= _HALF_DAY_WORDS:
        return time
    is_afternoon = texts.str.lower().isin(_AFTERNOON_WORDS).to_numpy()
    hour = time.milliseconds % DAY // HOUR
    true_hour = hour % 12 + 12 * is_afternoon
    return time.plus(np.where(hour <= 12, true_hour - hour, 0) * HOUR, column)


def _clock_from_numbers(table: Table, column: int) -> Array:
    """Milliseconds since midnight, from hours, HHMM, HHMMSS, HH.MM, a share of the day or a count."""
    values = table.cells.numbers(column)
    meaning = table.meanings[column]
    if meaning.unit and meaning.unit.kind == "time":
        return np.asarray(np.round(values * SECOND * meaning.unit.factor))

    known = values[np.isfinite(values)]
    top = np.quantile(known, _TOP_QUANTILE) if known.size else 0
    name = table.names[column].lower()
    cells = [cell for cell in table.cells.layout.written[column] if NUMBER.fullmatch(cell)]
    width = max(map(len, cells), default=0)
    is_padded = width >= len("hhmm") and not (known % 1).any() and not any("." in cell for cell in cells)

    if top <= 24 and "hhmm" not in name and not is_padded:
        if top < 1 and meaning.role != "hour":  # A share of the day.
            return np.asarray(np.round(values * (DAY // SECOND)) * SECOND)
        hundredths = np.round(known % 1 * 100)
        look_like_minutes = hundredths.max(initial=0) < 60 and np.isin(_USUAL_MINUTES, hundredths).any()
        if "hh.mm" in name or look_like_minutes:
            values = values // 1 + np.round(values % 1 * 100) / 60
        return np.asarray(np.round(values * (HOUR // SECOND)) * SECOND)

    lacks_seconds = top <= LAST_HHMM and "ss" not in name and not (is_padded and width > len("hhmm"))
    return _from_hhmmss(table, column, values * 100 if lacks_seconds else values)


def _from_hhmmss(table: Table, column: int, packed: Array) -> Array:
    """Milliseconds since midnight. The user is asked if more than a few of the numbers are no clock."""
    hour = packed // 10000
    minute = packed // 100 % 100
    second = packed % 100
    is_clock = (hour <= 24) & (minute < 60) & (second < 60)
    if is_clock[np.isfinite(packed)].mean() < _LEAST_SHARE_OF_CLOCKS:
        cause = Message(
            "column {column} is no clock such as 1330; if it counts seconds or minutes, "
            "put (s) or (min) in its heading, or else name it in input.columns.ignore",
            column=table.label(column),
        )
        raise table.question(cause, {"columns.ignore": [table.columns[column].label]})
    return np.where(is_clock, np.round(SECOND * (3600 * hour + 60 * minute + second)), np.nan)
