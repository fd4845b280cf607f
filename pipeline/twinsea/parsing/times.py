"""Find the time of each row of a table."""

import re
from dataclasses import dataclass

import numpy as np

from twinsea.core import clock
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import vocabulary
from twinsea.parsing.cells import Cells
from twinsea.parsing.dates import parse_dates
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import calendar_time, epoch_time, full_year

_SPREADSHEET_EPOCH = 25569  # 1970-01-01 as a spreadsheet's day number.


@dataclass(frozen=True)
class Times:
    utc: Array
    columns: tuple[int, ...]


def configured_column(cells: Cells, wanted: str, setting: str) -> int:
    """A column by its heading, by that heading without its unit, or by its number."""
    bare = vocabulary.name_and_unit(wanted)[0]
    for matches in (
        lambda name: name.lower() == wanted.lower(),
        lambda name: vocabulary.name_and_unit(name)[0] == bare,
    ):
        if found := [column for column, name in enumerate(cells.names) if name and matches(name)]:
            if len(found) > 1:
                raise InputError(
                    f"line {cells.header_line}: several columns match {wanted!r}; set {setting} to a number"
                )
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(cells.names):
        return int(wanted) - 1
    raise InputError(f"line {cells.header_line}: no column {wanted!r} ({setting}) among {cells.listing()}")


def find_times(cells: Cells, hints: Hints) -> Times | None:
    """The rows' times, with NaT where one is unreadable; None if no column holds any."""
    names = [vocabulary.name_and_unit(name)[0] for name in cells.names]
    if hints.columns.time:
        column = configured_column(cells, hints.columns.time, "input.columns.time")
    elif "time" in cells.kinds:
        column = cells.kinds.index("time")
    elif fields := _calendar_columns(names):
        year, *rest = (cells.numbers(column) for column in fields)
        if len(rest) == 6:
            rest[4:] = [rest[4] + rest[5] / 1000]
        return Times(
            calendar_time(full_year(year, first=1970), *rest) - _offset(cells, fields[-1], hints), fields
        )
    elif named := [column for column, name in enumerate(names) if name in vocabulary.TIME]:
        column = named[0]
    elif not any(names) and len(names) == 2:
        column = 0
    else:
        return None
    if cells.kinds[column] == "number":
        return Times(_from_numbers(cells, column, hints), (column,))
    return _from_texts(cells, column, hints)


def _calendar_columns(names: list[str]) -> tuple[int, ...]:
    found: list[int] = []
    for words in vocabulary.CALENDAR:
        column = next((c for c, name in enumerate(names) if name in words and c not in found), None)
        if column is None:
            break
        found.append(column)
    return tuple(found) if len(found) >= 4 else ()


def _offset(cells: Cells, column: int, hints: Hints) -> np.timedelta64:
    """The zone that the heading names, or else the station's."""
    zone = re.search(r"(?<![a-z])(?:utc|gmt)(?:\s*([-+])(\d\d?)(?::?(\d\d))?)?", cells.names[column].lower())
    if zone:
        return clock.offset((-1 if zone[1] == "-" else 1) * (int(zone[2] or 0) + int(zone[3] or 0) / 60))
    return clock.offset(8 if "北京" in cells.names[column] else hints.utc_offset)


def _from_texts(cells: Cells, column: int, hints: Hints) -> Times:
    def is_clock(candidate: int) -> bool:
        return bool(cells.texts(candidate).iloc[:20].str.match(r"(?:[上下]午 ?)?\d\d?:\d\d").mean() > 0.5)

    texts, columns = cells.texts(column), [column]
    others = [other for other in range(len(cells.kinds)) if other != column and cells.kinds[other] == "time"]
    if is_clock(column):
        dates = [other for other in others if not is_clock(other)]
        dates += [c for c, name in enumerate(cells.names) if name.lower() in {"date", "日期"} and c != column]
        if not dates:
            raise InputError(
                f"column {cells.label(column)} has clock times but no date; add a column of dates"
            )
        texts, columns = cells.texts(dates[0]).str.removesuffix(".0") + " " + texts, [dates[0], column]
    elif (clocks := [other for other in others if is_clock(other)]) and texts.iloc[:20].str.contains(
        ":"
    ).mean() < 0.5:
        texts, columns = texts + " " + cells.texts(clocks[0]), [column, clocks[0]]
    time, zoned = parse_dates(texts, cells.lines, hints.date_order)
    if len(time) and np.isnat(time).all():
        raise InputError(
            f"line {cells.lines[0]}: {texts.iloc[0]!r} is not a date that twinsea can read;"
            " use 2018-01-31 06:00:00"
        )
    return Times(np.where(zoned, time, time - _offset(cells, columns[-1], hints)), tuple(columns))


def _from_numbers(cells: Cells, column: int, hints: Hints) -> Array:
    values, unit = cells.numbers(column), vocabulary.name_and_unit(cells.names[column])[1]
    known, offset = np.unique(values[np.isfinite(values)]), _offset(cells, column, hints)
    if not known.size:
        raise InputError(f"column {cells.label(column)} holds no times")
    usual, step = np.median(known), np.median(np.diff(known)) if known.size > 1 else 1
    if unit not in vocabulary.SECONDS:
        # 2018013106, with or without minutes and seconds. Counted seconds soon break that pattern.
        digits = len(str(int(usual)))
        if digits in {10, 12, 14}:
            packed = _packed_date(values * 10 ** (14 - digits))
            if np.isnat(packed[np.isfinite(values)]).mean() < 0.02:
                return packed - offset
        if 20000 < usual < 80000 and (step < 1e-3 or (step <= 0.25 and len(cells.names) > 8)):
            return epoch_time((values - _SPREADSHEET_EPOCH) * 86400) - offset
    if unit and unit not in vocabulary.SECONDS and not re.match(r"utc|gmt|z$|epoch|unix|s\b", unit):
        raise InputError(f"column {cells.label(column)}: {unit!r} is not a known unit of time")
    scale = vocabulary.SECONDS.get(unit, 1.0 if usual < 1e11 else 0.001)
    if usual * scale > 3e8:
        return epoch_time(values * scale)
    return since_start(values * scale, hints, f"column {cells.label(column)} counts seconds")


def _packed_date(stamp: Array) -> Array:
    return calendar_time(stamp // 1e10, *(stamp // 10**power % 100 for power in (8, 6, 4, 2)), stamp % 100)


def since_start(seconds: Array, hints: Hints, why: str) -> Array:
    if hints.start is None:
        raise InputError(
            f"{why}, with no calendar time; set input.start, as in --set input.start=2018-01-31T06:00"
        )
    start = hints.first_instant
    return epoch_time(start.astype(np.int64) / 1e6 + seconds)
