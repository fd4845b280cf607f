"""The time of each row of a table, built from all the columns that hold a part of it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import day_numbers
from twinsea.parsing.dates import DAY, parse_stamps
from twinsea.parsing.hints import FROM_START
from twinsea.parsing.numbers import calendar_time, full_year
from twinsea.parsing.starts import stated_start
from twinsea.parsing.table import Table, known_unit
from twinsea.parsing.table_zones import in_utc
from twinsea.parsing.vocabulary import CALENDAR
from twinsea.parsing.zones import find_zone

_MILLISECONDS = {"hour": 3_600_000, "minute": 60_000, "second": 1000, "millisecond": 1, "fraction": 1}
_LARGER = {"hour": DAY, "minute": 3_600_000, "second": 60_000, "millisecond": 1000, "fraction": 1000}
_LETTERS = {"year": "y", "month": "m", "day": "d", "hour": "h", "minute": "m", "second": "s"}
_RANGES = {"year": 2200, "month": 12, "day": 31, "hour": 24, "minute": 59, "second": 60}
# Before this, a date only props up a clock.
_SPREADSHEET_DAY_0 = np.datetime64("1905", "ms").astype(np.int64)


@dataclass(frozen=True)
class _Part:
    """What some columns give: milliseconds since 1970 on the table's clock, or since midnight."""

    milliseconds: Array
    columns: tuple[int, ...]
    is_dated: bool
    zone: tuple[list[str], Array] | None = None
    """The zones that cells name, and each row's place among them."""

    def is_whole(self, unit: int) -> bool:
        """Whether nearly all are multiples of the unit, so that a finer column has something to add."""
        return bool((self.milliseconds[:: 1 + len(self.milliseconds) // 997] % unit > 0).mean() <= 0.01)

    def plus(self, milliseconds: Array, column: int) -> "_Part":
        return replace(self, milliseconds=self.milliseconds + milliseconds, columns=(*self.columns, column))


def find_times(table: Table, *, of_samples: bool) -> Array | None:
    """UTC, with NaT where a row's time is unreadable; None if no column holds any."""
    columns = _time_columns(table)
    texts = [_from_text(table, column) for column in columns if table.kinds[column] != "number"]
    counts = [c for c in columns if table.kinds[c] == "number" and table.roles[c] == "time"]
    dated = [part for part in texts if part.is_dated]
    for column in [*counts]:
        if found := day_numbers.calendar_of(table, column, of_samples=of_samples):
            zone = (["UTC"], np.zeros(len(found[0]), int)) if found[1] else None
            dated.append(_Part(found[0], (column,), True, zone))
            counts.remove(column)
    dated += _from_fields(table)
    clocks = [part for part in texts if not part.is_dated]
    if dated:
        whole = min(dated, key=lambda part: (part.is_whole(DAY), not _is_zoned(table, part), part.columns[0]))
        if whole.is_whole(DAY):
            whole = _with_clock(table, whole, clocks, counts)
    elif clocks or table.find("hour"):
        whole = clocks[0] if clocks else _Part(np.zeros(len(table.cells.lines)), (), False)
    elif counts := counts or table.find("second", "millisecond", "minute"):
        return _elapsed(table, counts[0], of_samples=of_samples)
    else:
        return None
    whole = _with_fields(table, whole)
    if not whole.is_dated:
        whole = _on_start_day(table, whole)
    for column in (column for column in counts if column not in whole.columns and of_samples):
        whole = _with_count(table, whole, column)
    table.used.update(whole.columns)
    table.read_as["time"] = [table.names[column] or str(column + 1) for column in whole.columns]
    return in_utc(table, _as_time(whole.milliseconds), whole.columns, whole.zone)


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
        raise InputError(
            f"{why}, with no calendar time; set input.start, as in --set input.start=2018-01-31T06:00"
        )
    table.read_as["start"] = found.source
    start: np.datetime64 = in_utc(table, np.array([found.time]), (), ([found.zone], np.zeros(1, int)))[0]
    return start


def _as_time(milliseconds: Array) -> Array:
    known = np.abs(milliseconds) < 7.3e12
    time = np.round(np.where(known, milliseconds, 0)).astype(np.int64).astype("datetime64[ms]")
    time[~known] = np.datetime64("NaT", "ms")
    return time


def _as_milliseconds(time: Array) -> Array:
    return np.where(np.isnat(time), np.nan, time.astype("datetime64[ms]").astype(np.int64))


def _time_columns(table: Table) -> list[int]:
    """Those of dates, clocks and counts. Calendar fields get their roles, whatever they are called."""
    wanted = table.hints.columns.time
    named = [
        table.configured(name, "time") for name in ([wanted] if isinstance(wanted, str) else wanted or ())
    ]
    if len(named) > 2 and all(table.kinds[column] == "number" for column in named):
        for column, role in zip(named, CALENDAR, strict=False):
            table.roles[column] = (
                table.roles[column] if table.roles[column] in {*CALENDAR, "day_of_year"} else role
            )
        return []
    for column, kind in enumerate(table.kinds):
        role, is_counted = (
            table.roles[column],
            kind == "number" and table.headings[column].name in {"s", "ms"},
        )
        if (column in named and (role not in CALENDAR or len(named) == 1)) or (
            kind == "time" and (role != "irrelevant" or not table.names[column])
        ):
            table.roles[column] = "time"
        elif role == "time" and kind == "missing":
            table.roles[column] = "irrelevant"
        elif column == 0 and (is_counted or (not any(table.names) and len(table.names) == 2)):
            table.roles[column] = "time"
    _name_fields_by_place(table)
    found = table.find("time")
    if named:  # A clock still completes a chosen date.
        found = [
            c for c in found if c in named or (table.kinds[c] == "time" and not _from_text(table, c).is_dated)
        ]
    return [c for c in found if table.kinds[c] != "text" or c in named or len(found) == 1]


def _name_fields_by_place(table: Table) -> None:
    """In `Y M D h m s` and `YY MM DD hh mm`, and with no header, only the place tells month from minute."""
    fields, is_bare = [*_LETTERS], not any(table.names)
    following = "year"
    for column, (role, name) in enumerate(zip(table.roles, table.names, strict=True)):
        letters = re.sub(r"\(.*|\W", "", name.lower())
        fits = bool(following) and table.kinds[column] == "number"
        fits = fits and bool(
            re.fullmatch(f"{_LETTERS[following]}+", letters)
            or (is_bare and 2 < len(table.names) > column + 1)
        )
        if fits and role != following and column not in table.chosen.values():
            values = table.cells.silenced().numbers(column)[:200]
            whole = (values % 1 == 0) | (following == "second")
            least = 1900 if is_bare and following == "year" else 0
            month_follows = (
                following != "year" or is_bare or re.match(r"(?i)m|月", (*table.names, "")[column + 1])
            )
            if month_follows and (whole & (values >= least) & (values <= _RANGES[following])).mean() > 0.8:
                role = table.roles[column] = following
        if role in fields:
            following = [*fields, ""][fields.index(role) + 1]
        elif role in {"time", "day_of_year"}:
            following = "" if is_bare else "hour"
        elif following != "year" or is_bare:
            following = ""


def _from_text(table: Table, column: int) -> _Part:
    cells, lines = table.cells.encoded(column), table.cells.lines
    order = table.hints.date_order or _spelt_order(f"{table.names[column]}\n{table.title}")
    stamps = parse_stamps(cells, lines, order)
    if stamps.order:
        table.read_as["date_order"] = stamps.order
    day = _as_milliseconds(stamps.day)
    zone = (stamps.zones, stamps.zone) if len(stamps.zones) > 1 else None
    if np.isfinite(day).any() and np.nanmax(day) > _SPREADSHEET_DAY_0:
        return _Part(day + stamps.clock, (column,), True, zone)
    example = cells[len(cells) // 2].decode(errors="replace")
    if np.isnan(stamps.clock).all() or re.match(r"(?!1899|190[04])\d+([-/.])\d+\1\d+", example):
        raise InputError(
            f"line {lines[len(cells) // 2]}: {example!r} is not a date that twinsea can read; use "
            "2018-01-31 06:00:00"
        )
    return _Part(stamps.clock, (column,), False, zone)


def _spelt_order(text: str) -> str | None:
    found = re.search(r"(?i)\b(d+|m+|y+)[-/.](d+|m+)[-/.](d+|y+)\b", text)
    order = "".join(part[0] for part in found.groups()).lower() if found else None
    return order if order in {"dmy", "mdy", "ymd"} else None


def _from_fields(table: Table) -> list[_Part]:
    year, month, day, of_year = (table.find(role)[:1] for role in ("year", "month", "day", "day_of_year"))
    if not year or not ((month and day) or of_year or day):
        return []
    years = full_year(table.cells.numbers(year[0]), first=1970)
    if month and day:
        months = table.cells.texts(month[0]) if table.kinds[month[0]] == "text" else None
        if months is not None:
            named = parse_stamps(
                np.char.encode(("1 " + months + " 2000").to_numpy(str)), table.cells.lines, None
            )
            numbers = np.where(
                np.isnat(named.day), np.nan, named.day.astype("datetime64[M]").astype(int) % 12 + 1
            )
        else:
            numbers = table.cells.numbers(month[0])
        time = calendar_time(years, numbers, table.cells.numbers(day[0]))
        return [_Part(_as_milliseconds(time), (*year, *month, *day), True)]
    if not of_year:
        return []
    days, ones = table.cells.numbers(of_year[0]), np.ones_like(years)
    since = np.round((np.where((days >= 1) & (days < 367), days, np.nan) - 1) * DAY)
    return [_Part(_as_milliseconds(calendar_time(years, ones, ones)) + since, (*year, *of_year), True)]


def _is_zoned(table: Table, part: _Part) -> bool:
    zone = find_zone(table.names[part.columns[0]])
    return bool(part.zone or (zone and len(zone.meanings) == 1))


def _with_clock(table: Table, date: _Part, clocks: list[_Part], counts: list[int]) -> _Part:
    if clocks:
        return replace(
            date.plus(clocks[0].milliseconds, clocks[0].columns[0]), zone=clocks[0].zone or date.zone
        )
    repeats = np.unique(date.milliseconds).size < date.milliseconds.size
    for column in counts:  # Beside daily dates, T is a period.
        if not table.find("hour") and (repeats or table.headings[column].name != "t"):
            return date.plus(day_numbers.clock_of(table, column), column)
    return date


def _with_fields(table: Table, whole: _Part) -> _Part:
    for role, size in _MILLISECONDS.items():
        for column in table.find(role)[:1]:
            if table.kinds[column] == "number" and whole.is_whole(_LARGER[role]):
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


def _on_start_day(table: Table, clock: _Part) -> _Part:
    """Clocks with no date. One that falls back by over half a day has passed midnight."""
    if table.find("month", "day", "day_of_year"):
        raise table.error("its dates lack a year or a month; add that column")
    found = stated_start(table.title, table.file_name, table.hints.date_order)
    start = table.hints.start
    if not start and not found:
        raise table.error(
            f"column {table.label(clock.columns[0])} has clock times but no date; set input.start"
        )
    day = np.datetime64(start.date()) if start else found.time.astype("datetime64[D]")  # type: ignore[union-attr]
    table.read_as |= {"start": "setting" if start or not found else found.source, "by_position": True}
    known = np.flatnonzero(np.isfinite(clock.milliseconds))
    days = np.zeros(len(clock.milliseconds))
    days[known[1:]] = np.cumsum(np.diff(clock.milliseconds[known]) < -DAY / 2)
    return replace(clock, milliseconds=clock.milliseconds + _as_milliseconds(np.array([day])) + DAY * days)


def _with_count(table: Table, whole: _Part, column: int) -> _Part:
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


def _elapsed(table: Table, column: int, *, of_samples: bool) -> Array:
    values, heading, label = table.cells.numbers(column), table.headings[column], table.label(column)
    stated = heading.unit.text if heading.unit and heading.unit.kind == "time" else None
    stated = stated or {"second": "s", "millisecond": "ms", "minute": "min"}.get(heading.role)
    step = (
        np.nanmedian(np.diff(np.unique(values)))
        if np.unique(values[np.isfinite(values)]).size > 1
        else np.nan
    )
    # Rows of samples are at most 2.5 s apart and records at least a minute, so other steps are not seconds.
    is_odd = (step > 2.5 or step < 0.0009) if of_samples else step < 60
    if not (stated or table.hints.time_unit) and (is_odd or heading.unexplained):
        raise table.error(
            f"column {label} counts time in steps of {step:g}, in no known unit; set input.time_unit,"
            " and input.start to the time at which it is 0"
        )
    unit = stated or table.hints.time_unit or "s"
    table.used.add(column)
    table.read_as["time"] = [table.names[column] or str(column + 1)]
    table.note_unit(
        table.read_as["time"][0],
        unit,
        "heading" if stated else "setting" if table.hints.time_unit else "default",
    )
    time = since_start(table, values * known_unit(unit).factor, f"column {label} counts time in {unit}")
    del table.read_as["by_position"]
    return time
