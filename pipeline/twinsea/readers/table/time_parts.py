"""The dates and clocks that single columns, or the fields of a calendar, give."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.dates import DAY, Stamps, parse_stamps
from twinsea.parsing.numbers import calendar_time, full_year, packed_time
from twinsea.readers.table import period
from twinsea.readers.table.table import Table

_A_LEAP_YEAR = 2000
_YEARLESS = r"^(\d\d?)(?:月(\d\d?)[日号]?|([-/. ])(\d\d?|[A-Za-z]{3,9})\.?)(?= |$|\d\d?[:时])"
# Before this, a date only props up a clock.
_SPREADSHEET_DAY_0 = np.datetime64("1905", "ms").astype(np.int64)


@dataclass(frozen=True)
class Part:
    """What some columns give: milliseconds since 1970 on the table's clock, or since midnight."""

    milliseconds: Array
    columns: tuple[int, ...]
    is_dated: bool
    zone: tuple[list[str], Array] | None = None
    """The zones that cells name, and each row's place among them."""

    def is_whole(self, unit: int) -> bool:
        """Whether nearly all are multiples of the unit, so that a finer column has something to add."""
        return bool((self.milliseconds[:: 1 + len(self.milliseconds) // 997] % unit > 0).mean() <= 0.01)

    def plus(self, milliseconds: Array, column: int) -> "Part":
        return replace(self, milliseconds=self.milliseconds + milliseconds, columns=(*self.columns, column))


def from_text(table: Table, column: int) -> Part:
    cells, lines = table.cells.encoded(column), table.cells.lines
    order = table.hints.date_order or _spelt_order(f"{table.names[column]}\n{table.title}")
    order = order or table.context.provider.date_order
    stamps = (
        _with_year(table, column, order) if lacks_year(table, column) else parse_stamps(cells, lines, order)
    )
    if stamps.order:
        table.read_as["date_order"] = stamps.order
    day = as_milliseconds(stamps.day)
    zone = (stamps.zones, stamps.zone) if len(stamps.zones) > 1 else None
    if np.isfinite(day).any() and np.nanmax(day) > _SPREADSHEET_DAY_0:
        return Part(day + stamps.clock, (column,), True, zone)
    example = cells[len(cells) // 2].decode(errors="replace")
    if np.isnan(stamps.clock).all() or re.match(r"(?!1899|190[04])\d+([-/.])\d+\1\d+", example):
        raise InputError(
            f"line {lines[len(cells) // 2]}: {example!r} is not a date that twinsea can read; use "
            "2018-01-31 06:00:00"
        )
    return Part(stamps.clock, (column,), False, zone)


def from_fields(table: Table, *, is_needed: bool) -> list[Part]:
    """If no other column gives a date, the title may give the year and the month."""
    year, month, day, of_year = (table.find(role)[:1] for role in ("year", "month", "day", "day_of_year"))
    if day and ((year and month) or (is_needed and not of_year)):
        days = _field(table, day[0])
        months = _field(table, month[0]) if month else period.month_of(table, days)
        years = full_year(_field(table, year[0]), first=1970) if year else period.year_of(table, months)
        return [Part(as_milliseconds(calendar_time(years, months, days)), (*year, *month, *day), True)]
    if not of_year or not (year or is_needed):
        return []
    days = table.cells.numbers(of_year[0])
    years = full_year(_field(table, year[0]), first=1970) if year else period.year_of(table, days)
    ones = np.ones_like(years)
    since = np.round((np.where((days >= 1) & (days < 367), days, np.nan) - 1) * DAY)
    return [Part(as_milliseconds(calendar_time(years, ones, ones)) + since, (*year, *of_year), True)]


def from_packed_pair(table: Table, counts: list[int]) -> list[Part]:
    """Oceanweather's CCYYMM and DDHHmm."""
    by_name = {table.headings[column].name: column for column in counts}
    month = by_name.get("ccyymm", by_name.get("yyyymm"))
    rest = by_name.get("ddhhmm", by_name.get("ddhh"))
    if month is None or rest is None:
        return []
    packed = table.cells.numbers(month) * 1e8 + table.cells.numbers(rest) * (
        100 if "ddhhmm" in by_name else 1e4
    )
    return [Part(as_milliseconds(packed_time(packed)), (month, rest), True)]


def lacks_year(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells.layout.written[column] if cell]
    return table.kinds[column] == "text" and 2 * sum(bool(re.match(_YEARLESS, cell)) for cell in cells) > len(
        cells
    )


def filled_down(values: Array) -> Array:
    """A date that is written once for its day. Among dates that are written in every row, a gap stays one."""
    is_known = np.isfinite(values)
    if is_known.mean() > 0.5 or np.count_nonzero(np.diff(values[is_known]) == 0) > 0.1 * is_known.sum():
        return values
    return np.asarray(pd.Series(values).ffill())


def as_milliseconds(time: Array) -> Array:
    return np.where(np.isnat(time), np.nan, time.astype("datetime64[ms]").astype(np.int64))


def _field(table: Table, column: int) -> Array:
    """A year, a month or a day, which may have its word after it, or be written only where it changes."""
    if table.kinds[column] != "text":
        return filled_down(table.cells.numbers(column))
    which, words = pd.factorize(table.cells.texts(column))
    digits = np.array(words.str.extract(r"^(\d+) ?[年月日号]?$")[0], float)
    named = parse_stamps(np.char.encode(("1 " + words + " 2000").to_numpy(str)), table.cells.lines, None).day
    months = np.where(np.isnat(named), np.nan, named.astype("datetime64[M]").astype(int) % 12 + 1)
    return filled_down(np.where(np.isnan(digits), months, digits)[which])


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
