"""The time of each row of a table, built from all the columns that hold a part of it."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.parsing.dates import DAY, Stamps, parse_stamps
from twinsea.parsing.hints import FROM_START
from twinsea.parsing.numbers import calendar_time, full_year, packed_time
from twinsea.parsing.plan.columns import the_column
from twinsea.parsing.plan.meaning import CALENDAR, IRRELEVANT, NOT_KEPT, SIGNALS
from twinsea.parsing.plan.units import known_unit
from twinsea.parsing.starts import stated_start
from twinsea.parsing.zones import find_zone
from twinsea.readers.table import day_numbers, period
from twinsea.readers.table.table import Table
from twinsea.readers.table.zones import in_utc

_MILLISECONDS = {"hour": 3_600_000, "minute": 60_000, "second": 1000, "millisecond": 1, "fraction": 1}
_LARGER = {"hour": DAY, "minute": 3_600_000, "second": 60_000, "millisecond": 1000, "fraction": 1000}
_LETTERS = {"year": "y", "month": "m", "day": "d", "hour": "h", "minute": "m", "second": "s"}
_RANGES = {"year": 2200, "month": 12, "day": 31, "hour": 24, "minute": 59, "second": 60}
_OWN_TIME = (
    r"(?i)start|begin|from|开始|起",
    r"(?i)obs|meas|valid|sampl|观测|测量|采集",
    r"(?i)^(date|time|_|stamp| )+$",
)
_A_LEAP_YEAR = 2000
_START: dict[str, object] = {"start": "2018-01-01T00:00:00"}
_YEARLESS = r"^(\d\d?)(?:月(\d\d?)[日号]?|([-/. ])(\d\d?|[A-Za-z]{3,9})\.?)(?= |$|\d\d?[:时])"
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


def find_times(table: Table, *, of_samples: bool | None) -> Array | None:
    """UTC, with NaT where a row's time is unreadable; None if no column holds any.

    `of_samples` is None where the rows may be samples or records.
    """
    columns = _time_columns(table)
    texts = [_from_text(table, column) for column in columns if table.kinds[column] != "number"]
    counts = [c for c in columns if table.kinds[c] == "number" and table.roles[c] == "time"]
    dated = [part for part in texts if part.is_dated]
    dated += _from_packed_pair(table, counts)
    counts = [column for column in counts if not any(column in part.columns for part in dated)]
    for column in [*counts]:
        if found := day_numbers.calendar_of(table, column, of_samples=of_samples):
            zone = (["UTC"], np.zeros(len(found[0]), int)) if found[1] else None
            dated.append(_Part(found[0], (column,), True, zone))
            counts.remove(column)
    dated += _from_fields(table, is_needed=not dated)
    clocks = [part for part in texts if not part.is_dated]
    if dated:
        whole = min(dated, key=lambda part: (part.is_whole(DAY), not _is_zoned(table, part), part.columns[0]))
        if not of_samples:
            whole = _among_rivals(table, whole, dated)
        if whole.is_whole(DAY):
            if clocks or counts or table.find("hour"):
                whole = replace(whole, milliseconds=_filled_down(whole.milliseconds))
            whole = _with_clock(table, whole, clocks, counts)
    elif clocks or table.find("hour"):
        whole = clocks[0] if clocks else _Part(np.zeros(len(table.cells.lines)), (), False)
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


def _as_milliseconds(time: Array) -> Array:
    return np.where(np.isnat(time), np.nan, time.astype("datetime64[ms]").astype(np.int64))


def _time_columns(table: Table) -> list[int]:
    """Those of dates, clocks and counts. Calendar fields get their roles, whatever they are called."""
    wanted = table.hints.columns.time
    named = [
        the_column(table.columns, name, "time")
        for name in ([wanted] if isinstance(wanted, str) else wanted or ())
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
            kind == "time" and (role not in {IRRELEVANT, NOT_KEPT} or not table.names[column])
        ):
            table.roles[column] = "time"
        elif role == "time" and kind == "missing":
            table.roles[column] = IRRELEVANT
        elif column == 0 and (is_counted or (not any(table.names) and len(table.names) == 2)):
            table.roles[column] = "time"
    times = table.find("time")
    paperwork = [c for c in times if "bookkeeping" in table.headings[c].tags and c not in named]
    for column in paperwork if len(paperwork) < len(times) else ():
        table.roles[column] = IRRELEVANT
    for column in table.find("time"):
        may_be_days = table.headings[column].tags & {"date", "day"} and table.kinds[column] != "time"
        if may_be_days and _are_days(table, column):
            table.roles[column] = "day"
    _name_fields_by_place(table)
    found = table.find("time")
    if named:  # A clock still completes a chosen date.
        found = [
            c for c in found if c in named or (table.kinds[c] == "time" and not _from_text(table, c).is_dated)
        ]
    return [
        c for c in found if table.kinds[c] != "text" or c in named or len(found) == 1 or _lacks_year(table, c)
    ]


def _are_days(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells.layout.written[column] if cell[:1].isdigit()]
    return bool(cells) and all(re.fullmatch(r"(?:0?[1-9]|[12]\d|3[01])[日号]?", cell) for cell in cells)


def _lacks_year(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells.layout.written[column] if cell]
    return table.kinds[column] == "text" and 2 * sum(bool(re.match(_YEARLESS, cell)) for cell in cells) > len(
        cells
    )


def _field(table: Table, column: int) -> Array:
    """A year, a month or a day, which may have its word after it, or be written only where it changes."""
    if table.kinds[column] != "text":
        return _filled_down(table.cells.numbers(column))
    which, words = pd.factorize(table.cells.texts(column))
    digits = np.array(words.str.extract(r"^(\d+) ?[年月日号]?$")[0], float)
    named = parse_stamps(np.char.encode(("1 " + words + " 2000").to_numpy(str)), table.cells.lines, None).day
    months = np.where(np.isnat(named), np.nan, named.astype("datetime64[M]").astype(int) % 12 + 1)
    return _filled_down(np.where(np.isnan(digits), months, digits)[which])


def _filled_down(values: Array) -> Array:
    """A date that is written once for its day. Among dates that are written in every row, a gap stays one."""
    is_known = np.isfinite(values)
    if is_known.mean() > 0.5 or np.count_nonzero(np.diff(values[is_known]) == 0) > 0.1 * is_known.sum():
        return values
    return np.asarray(pd.Series(values).ffill())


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
            values = table.cells.floats(column)[:200]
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
    order = order or table.context.provider.date_order
    stamps = (
        _with_year(table, column, order) if _lacks_year(table, column) else parse_stamps(cells, lines, order)
    )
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


def _with_year(table: Table, column: int, order: str | None) -> Stamps:
    def parsed(years: Array) -> Stamps:
        parts = table.cells.texts(column).str.extract(_YEARLESS + "(.*)").fillna("")
        year = pd.Series(years.astype(int).astype(str), parts.index)
        dates = (parts[0] + "-" + parts[3] + "-" + year).where(
            parts[1] == "", year + "-" + parts[0] + "-" + parts[1]
        )
        return parse_stamps(np.char.encode((dates + " " + parts[4]).to_numpy(str)), table.cells.lines, order)

    days = parsed(np.full(len(table.cells.lines), _A_LEAP_YEAR)).day
    months = np.where(np.isnat(days), np.nan, days.astype("datetime64[M]").astype(int) % 12 + 1)
    return parsed(period.year_of(table, months))


def _spelt_order(text: str) -> str | None:
    found = re.search(r"(?i)\b(d+|m+|y+)[-/.](d+|m+)[-/.](d+|y+)\b", text)
    order = "".join(part[0] for part in found.groups()).lower() if found else None
    return order if order in {"dmy", "mdy", "ymd"} else None


def _from_fields(table: Table, *, is_needed: bool) -> list[_Part]:
    """If no other column gives a date, the title may give the year and the month."""
    year, month, day, of_year = (table.find(role)[:1] for role in ("year", "month", "day", "day_of_year"))
    if day and ((year and month) or (is_needed and not of_year)):
        days = _field(table, day[0])
        months = _field(table, month[0]) if month else period.month_of(table, days)
        years = full_year(_field(table, year[0]), first=1970) if year else period.year_of(table, months)
        return [_Part(_as_milliseconds(calendar_time(years, months, days)), (*year, *month, *day), True)]
    if not of_year or not (year or is_needed):
        return []
    days = table.cells.numbers(of_year[0])
    years = full_year(_field(table, year[0]), first=1970) if year else period.year_of(table, days)
    ones = np.ones_like(years)
    since = np.round((np.where((days >= 1) & (days < 367), days, np.nan) - 1) * DAY)
    return [_Part(_as_milliseconds(calendar_time(years, ones, ones)) + since, (*year, *of_year), True)]


def _among_rivals(table: Table, first: _Part, dated: list[_Part]) -> _Part:
    """Of two whole times that differ, one must be named as the observation's, or as its start."""
    rivals = [
        part for part in dated if not part.is_whole(DAY) and _is_zoned(table, part) == _is_zoned(table, first)
    ]
    differing = [
        part for part in rivals if np.nanmedian(np.abs(part.milliseconds - first.milliseconds)) >= 60_000
    ]
    zones = {find_zone(table.names[part.columns[0]]) for part in (first, *differing)}
    if not differing or len(zones) > 1 or first.zone:
        return first
    for words in _OWN_TIME:
        if named := [part for part in rivals if re.search(words, table.names[part.columns[0]])]:
            return named[0]
    labels = " and ".join(table.label(part.columns[0]) for part in (first, differing[0]))
    example = table.columns[first.columns[0]].label
    raise table.question(
        f"columns {labels} are each a time; set input.columns.time", {"columns.time": example}
    )


def _from_packed_pair(table: Table, counts: list[int]) -> list[_Part]:
    """Oceanweather's CCYYMM and DDHHmm."""
    by_name = {table.headings[column].name: column for column in counts}
    month = by_name.get("ccyymm", by_name.get("yyyymm"))
    rest = by_name.get("ddhhmm", by_name.get("ddhh"))
    if month is None or rest is None:
        return []
    packed = table.cells.numbers(month) * 1e8 + table.cells.numbers(rest) * (
        100 if "ddhhmm" in by_name else 1e4
    )
    return [_Part(_as_milliseconds(packed_time(packed)), (month, rest), True)]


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


def _with_fields(table: Table, whole: _Part, *, of_samples: bool) -> _Part:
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


def _on_start_day(table: Table, clock: _Part) -> _Part:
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
