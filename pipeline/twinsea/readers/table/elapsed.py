"""Times with no date, which count from a start that a setting, the title or the file's name gives.

A clock here is a time of day with no date. Each function notes how it read the times in `table.read_as`, the
account that the user is shown.
"""

from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.dates import DAY
from twinsea.parsing.hints import FROM_START
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.parsing.plan.units import known_unit
from twinsea.parsing.starts import stated_start
from twinsea.readers.table.milliseconds import LONGEST_SAMPLE_STEP, SECOND
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_parts import Part, as_milliseconds, as_time
from twinsea.readers.table.zones import CellZones, in_utc

_EXAMPLE_START: dict[str, object] = {"start": "2018-01-01T00:00:00"}
_UNIT_OF_ROLE = {"second": "s", "millisecond": "ms", "minute": "min"}
_SHORTEST_SAMPLE_STEP_SECONDS = 0.0009
_SHORTEST_RECORD_STEP_SECONDS = 60


def since_start(table: Table, seconds: Array, why: str) -> Array:
    """The times in UTC at `seconds` after the start. `why` opens the question if there is no start."""
    table.read_as["by_position"] = True
    start = _start_in_utc(table, why)
    table.read_as.setdefault("time", [])
    start_milliseconds = start.astype("datetime64[us]").astype(np.int64) / 1000
    return as_time(start_milliseconds + SECOND * seconds)


def elapsed_times(table: Table, column: int, *, of_samples: bool | None) -> Array:
    """The times in UTC, from a column that counts from the start. For `of_samples`, see `find_times`."""
    values = table.cells.numbers(column)
    unit, source = _unit_of_count(table, column, values, of_samples=of_samples)
    table.take([column], "time")
    table.read_as["time"] = [table.columns[column].label]
    table.note_unit(table.columns[column].label, unit, source)
    why = Message("column {column} counts time in {unit}", column=table.label(column), unit=unit)
    time = since_start(table, values * known_unit(unit).factor, why)
    del table.read_as["by_position"]  # Each row has its own count, wherever it stands.
    return time


def on_start_day(table: Table, clock: Part) -> Part:
    """Put clocks on the start's day. A clock that falls back by over half a day has passed midnight."""
    if table.find("month"):
        raise table.error(Message("its dates lack a day; add that column"))
    stated = stated_start(table.title, table.file_name, table.hints.date_order)
    if table.hints.start:
        first_day = np.datetime64(table.hints.start.date())
        table.read_as["start"] = "setting"
    elif stated:
        first_day = stated.time.astype("datetime64[D]")
        table.read_as["start"] = stated.source
    else:
        cause = Message(
            "column {column} has clock times but no date; set input.start",
            column=table.label(clock.columns[0]),
        )
        raise table.question(cause, _EXAMPLE_START)
    table.read_as["by_position"] = True

    known_rows = np.flatnonzero(np.isfinite(clock.milliseconds))
    days_passed = np.zeros(len(clock.milliseconds))
    days_passed[known_rows[1:]] = np.cumsum(np.diff(clock.milliseconds[known_rows]) < -DAY / 2)
    first_midnight = as_milliseconds(np.array([first_day]))
    return replace(clock, milliseconds=clock.milliseconds + first_midnight + DAY * days_passed)


def _start_in_utc(table: Table, why: str) -> np.datetime64:
    """`input.start`, or else a date and clock that the title or the file's name gives."""
    if table.hints.start:
        table.read_as |= FROM_START
        return table.hints.first_instant
    stated = stated_start(table.title, table.file_name, table.hints.date_order)
    if not stated or not stated.has_clock:
        cause = Message(
            "{why}, with no calendar time; set input.start, as in --set input.start=2018-01-31T06:00",
            why=why,
        )
        raise Question(cause, _EXAMPLE_START)
    table.read_as["start"] = stated.source
    start: np.datetime64 = in_utc(
        table, np.array([stated.time]), columns=(), zones=CellZones.all_in(stated.zone, row_count=1)
    )[0]
    return start


def _unit_of_count(table: Table, column: int, values: Array, *, of_samples: bool | None) -> tuple[str, str]:
    """The unit, and on whose word. Seconds are assumed only if the steps then suit samples or records."""
    meaning = table.meanings[column]
    if meaning.unit and meaning.unit.kind == "time":
        return meaning.unit.text, "heading"
    if meaning.role in _UNIT_OF_ROLE:
        return _UNIT_OF_ROLE[meaning.role], "heading"
    if table.hints.time_unit:
        return table.hints.time_unit, "setting"

    distinct = np.unique(values)
    step = np.nanmedian(np.diff(distinct)) if np.isfinite(distinct).sum() > 1 else np.nan
    may_be_samples = of_samples or (of_samples is None and bool(table.find(*SIGNALS)))
    suits_samples = may_be_samples and _SHORTEST_SAMPLE_STEP_SECONDS <= step <= LONGEST_SAMPLE_STEP / SECOND
    suits_records = not of_samples and step >= _SHORTEST_RECORD_STEP_SECONDS
    if meaning.unknown or not (suits_samples or suits_records or np.isnan(step)):
        cause = Message(
            "column {column} counts time in steps of {step}, in no known unit; "
            "set input.time_unit, and input.start to the time at which it is 0",
            column=table.label(column),
            step=f"{step:g}",
        )
        raise table.question(cause, {"time_unit": "s"} | _EXAMPLE_START)
    return "s", "default"
