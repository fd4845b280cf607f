"""The time of each row of a table, built from all the columns that hold a part of it."""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.parsing.dates import DAY
from twinsea.parsing.hints import FROM_START
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.parsing.plan.units import known_unit
from twinsea.parsing.starts import stated_start
from twinsea.parsing.zones import find_zone
from twinsea.readers.table import day_numbers
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_columns import time_columns
from twinsea.readers.table.time_parts import (
    Part,
    as_milliseconds,
    filled_down,
    from_fields,
    from_packed_pair,
    from_text,
)
from twinsea.readers.table.zones import in_utc

_MILLISECONDS = {"hour": 3_600_000, "minute": 60_000, "second": 1000, "millisecond": 1, "fraction": 1}
_LARGER = {"hour": DAY, "minute": 3_600_000, "second": 60_000, "millisecond": 1000, "fraction": 1000}
_OWN_TIME = (
    r"(?i)start|begin|from|开始|起",
    r"(?i)obs|meas|valid|sampl|观测|测量|采集",
    r"(?i)^(date|time|_|stamp| )+$",
)
_START: dict[str, object] = {"start": "2018-01-01T00:00:00"}


def find_times(table: Table, *, of_samples: bool | None) -> Array | None:
    """UTC, with NaT where a row's time is unreadable; None if no column holds any.

    `of_samples` is None where the rows may be samples or records.
    """
    columns = time_columns(table)
    texts = [from_text(table, column) for column in columns if table.kinds[column] != "number"]
    counts = [c for c in columns if table.kinds[c] == "number" and table.roles[c] == "time"]
    dated = [part for part in texts if part.is_dated]
    dated += from_packed_pair(table, counts)
    counts = [column for column in counts if not any(column in part.columns for part in dated)]
    for column in [*counts]:
        if found := day_numbers.calendar_of(table, column, of_samples=of_samples):
            zone = (["UTC"], np.zeros(len(found[0]), int)) if found[1] else None
            dated.append(Part(found[0], (column,), True, zone))
            counts.remove(column)
    dated += from_fields(table, is_needed=not dated)
    clocks = [part for part in texts if not part.is_dated]
    if dated:
        whole = min(dated, key=lambda part: (part.is_whole(DAY), not _is_zoned(table, part), part.columns[0]))
        if not of_samples:
            whole = _among_rivals(table, whole, dated)
        if whole.is_whole(DAY):
            if clocks or counts or table.find("hour"):
                whole = replace(whole, milliseconds=filled_down(whole.milliseconds))
            whole = _with_clock(table, whole, clocks, counts)
    elif clocks or table.find("hour"):
        whole = clocks[0] if clocks else Part(np.zeros(len(table.cells.lines)), (), False)
    elif counts := counts or table.find("second", "millisecond", "minute"):
        return _elapsed(table, counts[0], of_samples=of_samples)
    else:
        return None
    whole = _with_fields(table, whole, of_samples=bool(of_samples))
    if not whole.is_dated:
        whole = _on_start_day(table, whole)
    for column in (column for column in counts if column not in whole.columns and of_samples is not False):
        whole = _with_count(table, whole, column)
    table.take(whole.columns, "time")
    table.read_as["time"] = [table.names[column] or str(column + 1) for column in whole.columns]
    return in_utc(table, _as_time(whole.milliseconds), whole.columns, whole.zone)


def no_times(table: Table) -> Question:
    return table.question(
        "no column holds times; set input.columns.time", {"columns.time": table.columns[0].label}
    )


def since_start(table: Table, seconds: Array, why: str) -> Array:
    """From `input.start`, or else from a start that the title or the file's name gives."""
    table.read_as["by_position"] = True
    start = _start(table, why)
    table.read_as.setdefault("time", [])
    return _as_time(start.astype("datetime64[us]").astype(np.int64) / 1000 + 1000 * seconds)


def _start(table: Table, why: str) -> np.datetime64:
    if table.hints.start:
        table.read_as |= FROM_START
        return table.hints.first_instant
    found = stated_start(table.title, table.file_name, table.hints.date_order)
    if not found or not found.has_clock:
        raise Question(
            f"{why}, with no calendar time; set input.start, as in --set input.start=2018-01-31T06:00", _START
        )
    table.read_as["start"] = found.source
    start: np.datetime64 = in_utc(table, np.array([found.time]), (), ([found.zone], np.zeros(1, int)))[0]
    return start


def _as_time(milliseconds: Array) -> Array:
    known = np.abs(milliseconds) < 7.3e12
    time = np.round(np.where(known, milliseconds, 0)).astype(np.int64).astype("datetime64[ms]")
    time[~known] = np.datetime64("NaT", "ms")
    return time


def _among_rivals(table: Table, first: Part, dated: list[Part]) -> Part:
    """Of two whole times that differ, one must be named as the observation's, or as its start."""
    rivals = [
        part for part in dated if not part.is_whole(DAY) and _is_zoned(table, part) == _is_zoned(table, first)
    ]
    differing = [part for part in rivals if (np.abs(part.milliseconds - first.milliseconds) >= 60_000).any()]
    zones = {
        (find_zone(table.names[part.columns[0]]), *(part.zone[0] if part.zone else ()))
        for part in (first, *differing)
    }
    if not differing or len(zones) > 1:
        return first
    for words in _OWN_TIME:
        named = [part for part in rivals if re.search(words, table.names[part.columns[0]])]
        if len(named) == 1:
            return named[0]
    labels = " and ".join(table.label(part.columns[0]) for part in (first, differing[0]))
    example = table.columns[first.columns[0]].label
    raise table.question(
        f"columns {labels} are each a time; set input.columns.time", {"columns.time": example}
    )


def _is_zoned(table: Table, part: Part) -> bool:
    zone = find_zone(table.names[part.columns[0]])
    return bool(part.zone or (zone and len(zone.meanings) == 1))


def _with_clock(table: Table, date: Part, clocks: list[Part], counts: list[int]) -> Part:
    if clocks:
        return replace(
            date.plus(clocks[0].milliseconds, clocks[0].columns[0]), zone=clocks[0].zone or date.zone
        )
    repeats = np.unique(date.milliseconds).size < date.milliseconds.size
    for column in counts:  # Beside daily dates, T is a period.
        if not table.find("hour") and (repeats or table.headings[column].name != "t"):
            return date.plus(day_numbers.clock_of(table, column), column)
    return date


def _with_fields(table: Table, whole: Part, *, of_samples: bool) -> Part:
    for role, size in _MILLISECONDS.items():
        for column in table.find(role)[:1]:
            # Among a record's values, `min` is a minimum and `ss` a sea state.
            is_in_place = of_samples or role == "hour" or {column - 1, column + 1} & {*whole.columns}
            if table.kinds[column] == "number" and is_in_place and whole.is_whole(_LARGER[role]):
                values = table.cells.numbers(column)
                if role == "hour":
                    values = day_numbers.clock_of(table, column) / size
                elif role == "fraction":
                    values = values * (
                        1000 if np.nanmax(values) < 1 else 10 if np.nanmax(values) < 100 else 1
                    )
                sound = (values >= 0) & (values * size <= _LARGER[role])
                whole = whole.plus(np.where(sound, np.round(values * size), np.nan), column)
    for column in (column for column, kind in enumerate(table.kinds) if kind == "text"):
        if set(table.cells.texts(column).iloc[:50].str.lower()) <= {"am", "pm", "上午", "下午"}:
            late = table.cells.texts(column).str.lower().isin(["pm", "下午"]).to_numpy()
            hour = whole.milliseconds % DAY // 3_600_000
            whole = whole.plus(np.where(hour <= 12, hour % 12 + 12 * late - hour, 0) * 3_600_000, column)
    return whole


def _on_start_day(table: Table, clock: Part) -> Part:
    """Clocks with no date. One that falls back by over half a day has passed midnight."""
    if table.find("month"):
        raise table.error("its dates lack a day; add that column")
    found = stated_start(table.title, table.file_name, table.hints.date_order)
    start = table.hints.start
    if not start and not found:
        raise table.question(
            f"column {table.label(clock.columns[0])} has clock times but no date; set input.start", _START
        )
    day = np.datetime64(start.date()) if start else found.time.astype("datetime64[D]")  # type: ignore[union-attr]
    table.read_as |= {"start": "setting" if start or not found else found.source, "by_position": True}
    known = np.flatnonzero(np.isfinite(clock.milliseconds))
    days = np.zeros(len(clock.milliseconds))
    days[known[1:]] = np.cumsum(np.diff(clock.milliseconds[known]) < -DAY / 2)
    return replace(clock, milliseconds=clock.milliseconds + as_milliseconds(np.array([day])) + DAY * days)


def _with_count(table: Table, whole: Part, column: int) -> Part:
    """Seconds beside coarse stamps: counted from each burst's stamp, or on through the file."""
    steps = np.diff(whole.milliseconds)
    if not steps.size or (steps == 0).mean() < 0.3:
        return whole
    unit = table.headings[column].unit
    count = table.cells.numbers(column) * 1000 * (unit.factor if unit and unit.kind == "time" else 1)
    if not 0 < np.nanmedian(np.diff(count)) <= 2500:
        return whole
    lead = whole.milliseconds - count
    table.read_as["by_position"] = True
    if np.nanmax(lead) - np.nanmin(lead) <= 60_000:
        return whole.plus(np.nanmax(lead) - lead, column)
    restarts = (np.diff(count)[steps > 0] < 0).all()
    return whole.plus(count, column) if restarts else whole


def _elapsed(table: Table, column: int, *, of_samples: bool | None) -> Array:
    values, heading, label = table.cells.numbers(column), table.headings[column], table.label(column)
    stated = heading.unit.text if heading.unit and heading.unit.kind == "time" else None
    stated = stated or {"second": "s", "millisecond": "ms", "minute": "min"}.get(heading.role)
    step = (
        np.nanmedian(np.diff(np.unique(values)))
        if np.unique(values[np.isfinite(values)]).size > 1
        else np.nan
    )
    # Rows of samples are at most 2.5 s apart and records at least a minute, so other steps are not seconds.
    may_be_samples = of_samples or (of_samples is None and bool(table.find(*SIGNALS)))
    is_of_samples = may_be_samples and 0.0009 <= step <= 2.5
    is_of_records = not of_samples and step >= 60
    is_odd = not (is_of_samples or is_of_records or np.isnan(step))
    if not (stated or table.hints.time_unit) and (is_odd or heading.unknown):
        raise table.question(
            f"column {label} counts time in steps of {step:g}, in no known unit; set input.time_unit,"
            " and input.start to the time at which it is 0",
            {"time_unit": "s"} | _START,
        )
    unit = stated or table.hints.time_unit or "s"
    table.take([column], "time")
    table.read_as["time"] = [table.names[column] or str(column + 1)]
    table.note_unit(
        table.read_as["time"][0],
        unit,
        "heading" if stated else "setting" if table.hints.time_unit else "default",
    )
    time = since_start(table, values * known_unit(unit).factor, f"column {label} counts time in {unit}")
    del table.read_as["by_position"]
    return time
