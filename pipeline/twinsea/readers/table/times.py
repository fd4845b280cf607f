"""The time of each row of a table, built from all the columns that hold a part of it.

A clock here is a time of day with no date.
"""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.dates import DAY
from twinsea.parsing.phrases import joined_by_and
from twinsea.parsing.zones import find_zone
from twinsea.readers.table.clocks import with_clock, with_clock_fields, with_counted_seconds
from twinsea.readers.table.day_numbers import from_numbers
from twinsea.readers.table.elapsed import elapsed_times, on_start_day
from twinsea.readers.table.milliseconds import MINUTE
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_columns import time_columns
from twinsea.readers.table.time_parts import (
    Part,
    as_time,
    filled_down,
    from_fields,
    from_packed_pair,
    from_text,
)
from twinsea.readers.table.zones import in_utc

# Headings that mark one of several times as the record's own, from the surest down.
_OWN_TIME_HEADINGS = (
    r"(?i)start|begin|from|开始|起",
    r"(?i)obs|meas|valid|sampl|观测|测量|采集",
    r"(?i)^(date|time|_|stamp| )+$",
)


def find_times(table: Table, *, of_samples: bool | None) -> Array | None:
    """Each row's time in UTC, with NaT where it is unreadable; None if no column holds any.

    `of_samples` is True if the rows are samples, False if they are records, and None if they may be either.
    How the times were read is noted in `table.read_as`.
    """
    dates, clocks, count_columns = _parts_of_time(table, of_samples=of_samples)
    if dates:
        time = _best_date(table, dates)
        if not of_samples:
            time = _own_time_among(table, time, dates)
        if time.is_multiple_of(DAY):
            if clocks or count_columns or table.find("hour"):
                time = replace(time, milliseconds=filled_down(time.milliseconds))
            time = with_clock(table, time, clocks, count_columns)
    elif clocks:
        time = clocks[0]
    elif table.find("hour"):
        time = Part(np.zeros(len(table.cells.lines)), columns=(), is_dated=False)
    else:
        count_columns = count_columns or table.find("second", "millisecond", "minute")
        return elapsed_times(table, count_columns[0], of_samples=of_samples) if count_columns else None

    time = with_clock_fields(table, time, of_samples=bool(of_samples))
    if not time.is_dated:
        time = on_start_day(table, time)
    if of_samples is not False:
        for column in count_columns:
            if column not in time.columns:
                time = with_counted_seconds(table, time, column)
    table.take(time.columns, "time")
    table.read_as["time"] = [table.columns[column].label for column in time.columns]
    return in_utc(table, as_time(time.milliseconds), time.columns, time.zones)


def no_times(table: Table) -> Question:
    """The question to raise where `find_times` finds none."""
    return table.question(
        Message("no column holds times; set input.columns.time"), {"columns.time": table.columns[0].label}
    )


def _parts_of_time(table: Table, *, of_samples: bool | None) -> tuple[list[Part], list[Part], list[int]]:
    """The parts with a date, the parts that are only a clock, and the columns that only count time."""
    columns = time_columns(table)
    written = [from_text(table, column) for column in columns if table.kinds[column] != "number"]
    dates = [part for part in written if part.is_dated]
    clocks = [part for part in written if not part.is_dated]

    number_columns = [
        column for column in columns if table.kinds[column] == "number" and table.roles[column] == "time"
    ]
    dates += from_packed_pair(table, number_columns)
    count_columns = []
    for column in number_columns:
        if any(column in part.columns for part in dates):
            continue
        date = from_numbers(table, column, of_samples=of_samples)
        if date:
            dates.append(date)
        else:
            count_columns.append(column)
    dates += from_fields(table, is_needed=not dates)
    return dates, clocks, count_columns


def _best_date(table: Table, dates: list[Part]) -> Part:
    """One that has a time of day is preferred, then one that names its zone, then the leftmost."""
    if len(dates) == 1:
        return dates[0]
    return min(
        dates, key=lambda part: (part.is_multiple_of(DAY), not _is_zoned(table, part), part.columns[0])
    )


def _own_time_among(table: Table, best: Part, dates: list[Part]) -> Part:
    """`best`, unless another full time in the same zone differs from it by a minute or more.

    Then one of them must be headed as the observation's time or as its start, or the user is asked.
    """
    if len(dates) == 1:
        return best
    is_zoned = _is_zoned(table, best)
    rivals = [part for part in dates if not part.is_multiple_of(DAY) and _is_zoned(table, part) == is_zoned]
    differing = [part for part in rivals if (np.abs(part.milliseconds - best.milliseconds) >= MINUTE).any()]
    zones = set()
    for part in (best, *differing):
        in_cells = part.zones.names if part.zones else []
        zones.add((find_zone(table.names[part.columns[0]]), *in_cells))
    if not differing or len(zones) > 1:
        return best

    for heading in _OWN_TIME_HEADINGS:
        named = [part for part in rivals if re.search(heading, table.names[part.columns[0]])]
        if len(named) == 1:
            return named[0]
    labels = joined_by_and(table.label(part.columns[0]) for part in (best, differing[0]))
    example = table.columns[best.columns[0]].label
    cause = Message("columns {labels} are each a time; set input.columns.time", labels=labels)
    raise table.question(cause, {"columns.time": example})


def _is_zoned(table: Table, part: Part) -> bool:
    """Whether its cells name zones, or its heading names one that is not ambiguous."""
    zone = find_zone(table.names[part.columns[0]])
    return bool(part.zones or (zone and len(zone.meanings) == 1))
