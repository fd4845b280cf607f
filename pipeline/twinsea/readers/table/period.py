"""The year and the month of a table whose rows give only the rest of their dates."""

import re

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.dates import month_named
from twinsea.parsing.zones import EXPORT_WORDS
from twinsea.readers.table.table import Table

_YEAR = r"(?<![\d.])((?:19|20)\d\d)"
_YEAR_ALONE = re.compile(rf"{_YEAR}(?![\d]|\.\d{{3}}| ?m\b)")
_YEAR_AND_MONTH = re.compile(rf"{_YEAR}(?: ?[-/._年] ?(\d\d?)|(\d\d))(?!\d)")
_MONTH_ALONE = re.compile(
    r"(?i)(?<![\d.])(\d\d?) ?月|(?:month|月份) ?[:=,\t] ?(\d\d?)\b|\b(\d\d?)/(?:19|20)\d\d"
)
_CHINESE_MONTHS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_CHINESE_DIGITS = str.maketrans("零〇一二三四五六七八九", "00123456789")
_CHINESE_YEAR = re.compile("[〇零一二三四五六七八九]{4}(?=年)")
_CHINESE_MONTH = re.compile("(十[一二]?|[一二三四五六七八九])月")
# After these words, a date is that of the document, a standard or a datum, and not of the rows.
_PAPERWORK = re.compile(r"(?i)制表|填表|填报|校对|审核|打印|copyright|©|\(c\)|version|GB/?T?|高程")


def year_of(table: Table, months: Array) -> Array:
    """Each row's year. It rises wherever the months, or the days of the year, begin again.

    Where the year came from is noted in `table.read_as`.
    """
    restarts = _restarts(months)
    first = _field_of_first_row(table, "year", Message("run past December") if restarts.any() else "")
    table.read_as["notes"].append(Message("its rows begin in the year {year}", year=first))
    return np.asarray(first + restarts, float)


def month_of(table: Table, days: Array) -> Array:
    """Each row's month, from 1 to 12. It moves on wherever the days begin again.

    Where the month came from is noted in `table.read_as`.
    """
    restarts = _restarts(days)
    first = _field_of_first_row(table, "month", Message("its days begin again") if restarts.any() else "")
    table.read_as["notes"].append(Message("its rows begin in month {month}", month=first))
    return np.asarray((first - 1 + restarts) % 12 + 1, float)


def _field_of_first_row(table: Table, field: str, overrun: str) -> int:
    """The first row's `year` or `month`, from the title and the file's name, or else from `input.start`.

    If the rows run into another year or month, only the setting can tell. `overrun` then says so, for the
    question, and is otherwise "".
    """
    stated = None if overrun else _stated_field(table, field)
    if stated:
        return stated
    if table.hints.start:
        return int(getattr(table.hints.start, field))
    cause = overrun or Message("its title and name give none, or several")
    message = Message(
        "its dates lack a {field}, and {cause}; set input.start to the day of its first row",
        field=field,
        cause=cause,
    )
    raise table.question(message, {"start": "2018-01-01"})


def _restarts(values: Array) -> Array:
    """How often the values have fallen by over half their range, up to each row; 0 if they never rise."""
    known_rows = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known_rows])
    restarts = np.zeros(len(values), int)
    if (steps > 0).any():
        restarts[known_rows[1:]] = np.cumsum(steps < -np.ptp(values[known_rows]) / 2)
    return restarts


def _stated_field(table: Table, field: str) -> int | None:
    """The one `year` or `month` that the title, the sheet's name and the file's name agree on."""
    lines = [line for line in table.title.split("\n") if not EXPORT_WORDS.search(line.lower())]
    title = "\n".join(_PAPERWORK.split(line)[0] for line in lines)
    title = _CHINESE_YEAR.sub(lambda year: year[0].translate(_CHINESE_DIGITS), title)
    values_in = _years_in if field == "year" else _months_in
    workbook, _, sheet_or_file = table.file_name.rpartition(".xls")
    values = values_in(title) | values_in(sheet_or_file)
    if not values:  # Only then, since a workbook's name may give the whole period of its sheets.
        values = values_in(workbook)
    return values.pop() if len(values) == 1 else None


def _years_in(text: str) -> set[int]:
    return {int(match[1]) for match in (*_YEAR_ALONE.finditer(text), *_YEAR_AND_MONTH.finditer(text))}


def _months_in(text: str) -> set[int]:
    months = {int(match[2] or match[3]) for match in _YEAR_AND_MONTH.finditer(text)}
    months |= {int("".join(groups)) for groups in _MONTH_ALONE.findall(text)}
    months |= {month_named(word) for word in re.findall(r"[A-Za-z]{3,}", text) if word != "may"}
    months |= {_CHINESE_MONTHS.index(word) + 1 for word in _CHINESE_MONTH.findall(text)}
    return {month for month in months if 1 <= month <= 12}
