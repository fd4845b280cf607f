"""The dates and clocks that single columns, or the fields of a calendar, give.

A clock here is a time of day, such as 13:30.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing.dates import DAY, Stamps, parse_stamps
from twinsea.parsing.numbers import calendar_time, full_year, packed_time
from twinsea.parsing.reading import at_line
from twinsea.readers.table import period
from twinsea.readers.table.table import Table
from twinsea.readers.table.zones import CellZones

_A_LEAP_YEAR = 2000
_DAYS_IN_LEAP_YEAR = 366
# The groups are the first number, the day of a Chinese date, and else a separator and the second field.
_YEARLESS = r"^(\d\d?)(?:月(\d\d?)[日号]?|([-/. ])(\d\d?|[A-Za-z]{3,9})\.?)(?= |$|\d\d?[:时])"
# A spreadsheet writes a bare clock on its day 0, in 1899, 1900 or 1904. Such a date is no date.
_EARLIEST_TRUE_DATE = np.datetime64("1905", "ms").astype(np.int64)
_FURTHEST_FROM_1970_MILLISECONDS = 7.3e12  # About 230 years.
_FIRST_TWO_DIGIT_YEAR = 1970
_ROWS_LOOKED_AT = 997
_MOST_SHARE_OF_STRAYS = 0.01
# Values are written only where they change if at most these shares are present, and repeat the one before.
_MOST_SHARE_PRESENT = 0.5
_MOST_SHARE_REPEATED = 0.1


@dataclass(frozen=True)
class Part:
    """What some columns give: milliseconds since 1970 on the table's clock, or since midnight."""

    milliseconds: Array
    columns: tuple[int, ...]
    is_dated: bool
    zones: CellZones | None = None

    def is_multiple_of(self, unit: int) -> bool:
        """Whether nearly all times are multiples of `unit` ms, so that a finer column can add to them."""
        sample = self.milliseconds[:: 1 + len(self.milliseconds) // _ROWS_LOOKED_AT]
        return bool((sample % unit > 0).mean() <= _MOST_SHARE_OF_STRAYS)

    def plus(self, milliseconds: Array, column: int) -> "Part":
        """This part with what a further column adds to each row."""
        return replace(self, milliseconds=self.milliseconds + milliseconds, columns=(*self.columns, column))


def from_text(table: Table, column: int) -> Part:
    """The part of the time in a column of written dates, with or without clocks, or of clocks alone.

    The order of day, month and year is noted in `table.read_as`.
    """
    cells = table.cells.encoded(column)
    lines = table.cells.lines
    order = (
        table.hints.date_order
        or _spelt_order(f"{table.names[column]}\n{table.title}")
        or table.context.provider.date_order
    )
    if lacks_year(table, column):
        stamps = _parse_yearless(table, column, order)
    else:
        stamps = parse_stamps(cells, lines, order)
    if stamps.order:
        table.read_as["date_order"] = stamps.order
    day = as_milliseconds(stamps.day)
    zones = CellZones(stamps.zones, stamps.zone) if len(stamps.zones) > 1 else None
    if np.isfinite(day).any() and np.nanmax(day) > _EARLIEST_TRUE_DATE:
        return Part(day + stamps.clock, (column,), is_dated=True, zones=zones)

    example = cells[len(cells) // 2].decode(errors="replace")
    looks_like_date = re.match(r"(?!1899|190[04])\d+([-/.])\d+\1\d+", example)
    if np.isnan(stamps.clock).all() or looks_like_date:
        cause = Message(
            "{example} is not a date that twinsea can read; use 2018-01-31 06:00:00",
            example=repr(example),
        )
        raise InputError(about(at_line(lines[len(cells) // 2]), cause))
    return Part(stamps.clock, (column,), is_dated=False, zones=zones)


def from_fields(table: Table, *, is_needed: bool) -> list[Part]:
    """The date that columns of year, month and day give, or of year and day of the year; else no part.

    `is_needed` says that no other column gives a date. The title may then give the year and the month.
    """
    # Each list has the first column with that role, or is empty.
    year, month, day, day_of_year = (table.find(role)[:1] for role in ("year", "month", "day", "day_of_year"))
    if day and ((year and month) or (is_needed and not day_of_year)):
        days = _calendar_field(table, day[0])
        months = _calendar_field(table, month[0]) if month else period.month_of(table, days)
        years = _years_in(table, year[0]) if year else period.year_of(table, months)
        milliseconds = as_milliseconds(calendar_time(years, months, days))
        return [Part(milliseconds, (*year, *month, *day), is_dated=True)]
    if day_of_year and (year or is_needed):
        days = table.cells.numbers(day_of_year[0])
        years = _years_in(table, year[0]) if year else period.year_of(table, days)
        ones = np.ones_like(years)
        new_year = as_milliseconds(calendar_time(years, ones, ones))
        days_passed = np.where((days >= 1) & (days < _DAYS_IN_LEAP_YEAR + 1), days, np.nan) - 1
        return [Part(new_year + np.round(days_passed * DAY), (*year, *day_of_year), is_dated=True)]
    return []


def from_packed_pair(table: Table, columns: list[int]) -> list[Part]:
    """The date that Oceanweather's CCYYMM and DDHHmm give, if both are among `columns`; else no part."""
    by_name = {table.meanings[column].name: column for column in columns}
    month = by_name.get("ccyymm", by_name.get("yyyymm"))
    rest = by_name.get("ddhhmm", by_name.get("ddhh"))
    if month is None or rest is None:
        return []
    to_ddhhmmss = 100 if "ddhhmm" in by_name else 1e4
    yyyymmddhhmmss = table.cells.numbers(month) * 1e8 + table.cells.numbers(rest) * to_ddhhmmss
    return [Part(as_milliseconds(packed_time(yyyymmddhhmmss)), (month, rest), is_dated=True)]


def lacks_year(table: Table, column: int) -> bool:
    """Whether most of the column's cells are dates such as `31 Jan` or `1月31日`."""
    if table.kinds[column] != "text":
        return False
    cells = [cell for cell in table.cells.layout.written[column] if cell]
    yearless = [cell for cell in cells if re.match(_YEARLESS, cell)]
    return len(yearless) > len(cells) / 2


def filled_down(values: Array) -> Array:
    """Repeat a date that is written once for its day. Among dates written in every row, a gap stays one."""
    is_known = np.isfinite(values)
    if is_known.mean() > _MOST_SHARE_PRESENT:
        return values
    repeats = np.count_nonzero(np.diff(values[is_known]) == 0)
    if repeats > _MOST_SHARE_REPEATED * is_known.sum():
        return values
    return np.asarray(pd.Series(values).ffill())


def as_milliseconds(time: Array) -> Array:
    """Floats since 1970, with NaN for NaT."""
    return np.where(np.isnat(time), np.nan, time.astype("datetime64[ms]").astype(np.int64))


def as_time(milliseconds: Array) -> Array:
    """The reverse of `as_milliseconds`. A time that is centuries away becomes NaT too."""
    is_known = np.abs(milliseconds) < _FURTHEST_FROM_1970_MILLISECONDS
    time = np.round(np.where(is_known, milliseconds, 0)).astype(np.int64).astype("datetime64[ms]")
    time[~is_known] = np.datetime64("NaT", "ms")
    return time


def _years_in(table: Table, column: int) -> Array:
    return full_year(_calendar_field(table, column), first=_FIRST_TWO_DIGIT_YEAR)


def _calendar_field(table: Table, column: int) -> Array:
    """A year, a month or a day as a number.

    It may have its Chinese word after it, be a month's name, or be written only where it changes.
    """
    if table.kinds[column] != "text":
        return filled_down(table.cells.numbers(column))
    word_of_row, words = pd.factorize(table.cells.texts(column))
    numbers = np.array(words.str.extract(r"^(\d+) ?[年月日号]?$")[0], float)
    as_dates = np.char.encode(("1 " + words + " 2000").to_numpy(str))  # Only a month's name makes a date.
    months = _months_of(parse_stamps(as_dates, table.cells.lines, order=None).day)
    return filled_down(np.where(np.isnan(numbers), months, numbers)[word_of_row])


def _months_of(days: Array) -> Array:
    """From 1 to 12, with NaN for NaT."""
    return np.where(np.isnat(days), np.nan, days.astype("datetime64[M]").astype(int) % 12 + 1)


def _parse_yearless(table: Table, column: int, order: str | None) -> Stamps:
    """Parse dates with no year twice: in a leap year, whose months show each new year, and then in theirs."""
    trial = _parse_in_years(table, column, np.full(len(table.cells.lines), _A_LEAP_YEAR), order)
    return _parse_in_years(table, column, period.year_of(table, _months_of(trial.day)), order)


def _parse_in_years(table: Table, column: int, years: Array, order: str | None) -> Stamps:
    groups = table.cells.texts(column).str.extract(_YEARLESS + "(.*)").fillna("")
    first, chinese_day, _, second, clock = (groups[index] for index in groups.columns)
    year = pd.Series(years.astype(int).astype(str), groups.index)
    year_last = first + "-" + second + "-" + year
    year_first = year + "-" + first + "-" + chinese_day
    stamps = year_last.where(chinese_day == "", year_first) + " " + clock
    return parse_stamps(np.char.encode(stamps.to_numpy(str)), table.cells.lines, order)


def _spelt_order(text: str) -> str | None:
    """`dmy`, `mdy` or `ymd`, if the text has a pattern such as `dd/mm/yyyy`."""
    pattern = re.search(r"(?i)\b(d+|m+|y+)[-/.](d+|m+)[-/.](d+|y+)\b", text)
    if not pattern:
        return None
    order = "".join(field[0] for field in pattern.groups()).lower()
    return order if order in {"dmy", "mdy", "ymd"} else None
