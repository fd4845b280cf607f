"""Dates that are written as one number: epochs, day numbers and packed dates."""

import re
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.dates import DAY
from twinsea.parsing.numbers import packed_time
from twinsea.parsing.parameters import RECORD_HEIGHTS
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.parsing.plan.units import unit_named
from twinsea.parsing.starts import moment_in
from twinsea.readers.table.milliseconds import MINUTE, SECOND
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_parts import Part
from twinsea.readers.table.zones import CellZones


class _DayCount(NamedTuple):
    """A way to number the days. A column's median between `low` and `high` identifies it."""

    name: str
    low: int
    high: int
    start_of_1970: float


class _Dates(NamedTuple):
    notation: str
    """How the numbers were read, for the account."""
    milliseconds: Array
    is_utc: bool = False


_DAY_COUNTS = (
    _DayCount(Message("spreadsheet days"), 20_000, 55_000, 25569),
    _DayCount(Message("MATLAB days"), 712_000, 770_000, 719529),
    _DayCount(Message("Julian days"), 2_430_000, 2_490_000, 2440587.5),
)
# Its range overlaps a spreadsheet's, so the heading must name it.
_MODIFIED_JULIAN = _DayCount(Message("modified Julian days"), 30_000, 90_000, 40587)
_LONGEST_SAMPLE_STEP_DAYS = 1e-3
_LONGEST_RECORD_STEP_DAYS = 32
_LEAST_STEP_TAKEN_FOR_SECONDS = 0.05
_VALUES_LOOKED_AT = 5000

_EPOCH_UNIT_MILLISECONDS = {"s": 1e3, "ms": 1.0, "us": 1e-3, "ns": 1e-6}
_EARLIEST_EPOCH_MILLISECONDS = 3e11  # In 1979.
_LATEST_EPOCH_MILLISECONDS = 4e12  # In 2096.
_EPOCH_DIGITS = 10  # In seconds.

_DIGITS_AFTER_YEAR = {4, 6, 8, 10}  # From MMDD to MMDDhhmmss.
_LEAST_SPAN_OF_YYMMDDHHMM = 1e4  # One day.
_MOST_SHARE_OF_BAD_DATES = 0.02
_FURTHER_SHARE_IF_NAMED = 0.1

_TIMES_LOOKED_AT = 200
_SHORTEST_ROUNDED_STEP = 10 * SECOND
_FURTHEST_FROM_MINUTE = 5 * SECOND


def from_numbers(table: Table, column: int, *, of_samples: bool | None) -> Part | None:
    """The dates that a column of numbers gives, or None if they count from an unknown start."""
    dates = _dates_in(table, column, of_samples=of_samples)
    if dates is None:
        return None
    table.note_unit(table.columns[column].label, dates.notation, "cells")
    zones = CellZones.all_in("UTC", len(dates.milliseconds)) if dates.is_utc else None
    return Part(dates.milliseconds, (column,), is_dated=True, zones=zones)


def _dates_in(table: Table, column: int, *, of_samples: bool | None) -> _Dates | None:
    """By the first notation that fits: a stated origin, day numbers, packed dates, or an epoch."""
    values = table.cells.numbers(column)
    distinct = np.unique(values[np.isfinite(values)][:_VALUES_LOOKED_AT])
    if not distinct.size:
        raise table.error(Message("column {column} holds no times", column=table.label(column)))
    name = table.names[column]
    dates = _since_stated_origin(values, name) or _since_stated_origin(values, table.title)
    if dates:
        return dates

    median = np.median(distinct)
    step = np.median(np.diff(distinct)) if distinct.size > 1 else 0
    meaning = table.meanings[column]
    unit = meaning.unit.text if meaning.unit and meaning.unit.kind == "time" else table.hints.time_unit
    if unit in {None, "d"} and _may_be_day_numbers(table, step, of_samples=of_samples):
        day_counts = (_MODIFIED_JULIAN,) if "mjd" in name.lower() else _DAY_COUNTS
        for count in day_counts:
            if count.low < median < count.high:
                return _Dates(count.name, _rounded((values - count.start_of_1970) * DAY))
    if not unit:
        milliseconds = _from_packed_dates(values, median, meaning.name)
        if milliseconds is not None:
            return _Dates(Message("packed date"), milliseconds)
    for symbol, size in _EPOCH_UNIT_MILLISECONDS.items():
        if (
            unit in {None, symbol}
            and _EARLIEST_EPOCH_MILLISECONDS < median * size < _LATEST_EPOCH_MILLISECONDS
        ):
            # An epoch is UTC, unless a logger that was set to local time says so.
            is_utc = not re.search(r"(?i)local|北京|[-+]\d", name)
            return _Dates(Message("{unit} since 1970", unit=symbol), values * size, is_utc)
    return None


def _since_stated_origin(values: Array, text: str) -> _Dates | None:
    """The dates, if the text has words such as `hours since 1900-01-01`."""
    words = re.search(r"(?i)([a-z]+)[ _](?:since|from|after)[ _](\d.*)", text)
    if not words:
        return None
    unit = unit_named(words[1])
    if not unit or unit.kind != "time":
        return None
    origin = moment_in(words[2], order=None, first_year=1)
    if not origin:
        return None
    milliseconds = origin.time.astype(np.int64) + values * SECOND * unit.factor
    return _Dates(words[0].rstrip(")] ,"), _rounded(milliseconds))


def _may_be_day_numbers(table: Table, step: float, *, of_samples: bool | None) -> bool:
    """Whether the step suits days, and the settings do not give the count a unit and a start."""
    if table.hints.time_unit and table.hints.start:
        return False
    # Beside an elevation, steps of 0.5 are seconds and not half days.
    has_only_signals = table.find(*SIGNALS) and not table.find(*RECORD_HEIGHTS)
    if of_samples or (has_only_signals and step >= _LEAST_STEP_TAKEN_FOR_SECONDS):
        return step < _LONGEST_SAMPLE_STEP_DAYS
    return step < _LONGEST_RECORD_STEP_DAYS


def _rounded(milliseconds: Array) -> Array:
    """Samples' times to the millisecond. Records' times to the minute if all are near one, or to the second.

    Day numbers are often cut to five decimals, which leaves a record's time up to half a second out.
    """
    steps = np.abs(np.diff(milliseconds[np.isfinite(milliseconds)][:_TIMES_LOOKED_AT]))
    if steps.size and np.median(steps) < _SHORTEST_ROUNDED_STEP:
        return np.asarray(np.round(milliseconds))
    to_the_minute = np.round(milliseconds / MINUTE) * MINUTE
    if np.nanmax(np.abs(to_the_minute - milliseconds)) < _FURTHEST_FROM_MINUTE:
        return np.asarray(to_the_minute)
    return np.asarray(np.round(milliseconds, -3))


def _from_packed_dates(values: Array, median: float, name: str) -> Array | None:
    """Milliseconds since 1970, from numbers such as 20180131 or 180131, with or without a clock.

    None if too many are no date, as happens with counted seconds.
    """
    digits = len(str(int(median)))
    is_named = bool(re.match("yymmdd|date$|日期", name))
    most_bad_share = _MOST_SHARE_OF_BAD_DATES
    if is_named:
        most_bad_share += _FURTHER_SHARE_IF_NAMED
    is_known = np.isfinite(values)
    for year_digits in (4, 2):
        if digits - year_digits not in _DIGITS_AFTER_YEAR:
            continue
        if year_digits == 2 and not is_named:
            # Only YYMMDDhhmm is read without a heading that says so. It is as long as an epoch, whose first
            # few rows can pass for dates by chance.
            spans_days = np.ptp(values[is_known]) > _LEAST_SPAN_OF_YYMMDDHHMM
            if digits != _EPOCH_DIGITS or not spans_days:
                continue
        lacking_digits = year_digits + len("MMDDhhmmss") - digits
        time = packed_time(values * 10**lacking_digits)
        if np.isnat(time[is_known]).mean() < most_bad_share:
            return np.where(np.isnat(time), np.nan, time.astype(np.int64))
    return None
