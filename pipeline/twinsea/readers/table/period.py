"""The year and the month of a table whose rows give only the rest of their dates."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.parsing.dates import month_named
from twinsea.parsing.zones import OF_THE_FILE
from twinsea.readers.table.table import Table

_YEAR = r"(?<![\d.])((?:19|20)\d\d)"
_YEAR_ALONE = re.compile(rf"{_YEAR}(?![\d]|\.\d{{3}}| ?m\b)")
_YEAR_AND_MONTH = re.compile(rf"{_YEAR}(?: ?[-/._年] ?(\d\d?)|(\d\d))(?!\d)")
_MONTH_ALONE = re.compile(
    r"(?i)(?<![\d.])(\d\d?) ?月|(?:month|月份) ?[:=,\t] ?(\d\d?)\b|\b(\d\d?)/(?:19|20)\d\d"
)
_CHINESE_MONTHS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_CHINESE_DIGITS = str.maketrans("零〇一二三四五六七八九", "00123456789")
_PAPERWORK = re.compile(r"(?i)制表|填表|填报|校对|审核|打印|copyright|©|\(c\)|version|GB/?T?|高程")


def year_of(table: Table, months: Array) -> Array:
    """For each row."""
    turns = _turns(months)
    first = _of_first_row(table, "year", "run past December" if turns.any() else "")
    table.read_as["notes"].append(f"its rows begin in the year {first}")
    return np.asarray(first + turns, float)


def month_of(table: Table, days: Array) -> Array:
    """For each row. January follows December."""
    turns = _turns(days)
    first = _of_first_row(table, "month", "its days begin again" if turns.any() else "")
    table.read_as["notes"].append(f"its rows begin in month {first}")
    return np.asarray((first - 1 + turns) % 12 + 1, float)


def _of_first_row(table: Table, what: str, overrun: str) -> int:
    """Its year or month. Where the rows run into another, as `overrun` words it, only `input.start` tells."""
    stated = None if overrun else _stated(table, what)
    if stated:
        return stated
    if table.hints.start:
        return int(getattr(table.hints.start, what))
    cause = overrun or "its title and name give none, or several"
    raise table.question(
        f"its dates lack a {what}, and {cause}; set input.start to the day of its first row",
        {"start": "2018-01-01"},
    )


def _turns(values: Array) -> Array:
    """How often they have begun again, up to each row. Rows that all run backwards never do."""
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known])
    turns = np.zeros(len(values), int)
    if (steps > 0).any():
        turns[known[1:]] = np.cumsum(steps < -np.ptp(values[known]) / 2)
    return turns


def _stated(table: Table, what: str) -> int | None:
    """The one that the title, the sheet's name and the file's name agree on."""
    lines = [line for line in table.title.split("\n") if not OF_THE_FILE.search(line.lower())]
    title = "\n".join(_PAPERWORK.split(line)[0] for line in lines)
    title = re.sub(
        "[〇零一二三四五六七八九]{4}(?=年)", lambda year: year[0].translate(_CHINESE_DIGITS), title
    )
    find = _years_in if what == "year" else _months_in
    workbook, _, own_name = table.file_name.rpartition(".xls")
    # A workbook's name may give the whole period of its sheets.
    found = find(title) | find(own_name) or find(workbook)
    return found.pop() if len(found) == 1 else None


def _years_in(text: str) -> set[int]:
    return {int(found[1]) for found in (*_YEAR_ALONE.finditer(text), *_YEAR_AND_MONTH.finditer(text))}


def _months_in(text: str) -> set[int]:
    months = {int(found[2] or found[3]) for found in _YEAR_AND_MONTH.finditer(text)}
    months |= {int("".join(found)) for found in _MONTH_ALONE.findall(text)}
    months |= {month_named(word) for word in re.findall(r"[A-Za-z]{3,}", text) if word != "may"}
    months |= {
        _CHINESE_MONTHS.index(word) + 1 for word in re.findall("(十[一二]?|[一二三四五六七八九])月", text)
    }
    return {month for month in months if 1 <= month <= 12}
