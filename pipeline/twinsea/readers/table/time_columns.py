"""Which columns of a table hold its time, or a field of it."""

import re

from twinsea.parsing.plan.columns import column_named
from twinsea.parsing.plan.meaning import CALENDAR, IRRELEVANT, NOT_KEPT
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_parts import from_text, lacks_year

# A field's heading may be its first letter, once or repeated.
_HIGHEST_OF_FIELD = {"year": 2200, "month": 12, "day": 31, "hour": 24, "minute": 59, "second": 60}
_NEXT_FIELD = {
    "year": "month",
    "month": "day",
    "day": "hour",
    "hour": "minute",
    "minute": "second",
    "second": "",
}
_EARLIEST_UNHEADED_YEAR = 1900
_ROWS_LOOKED_AT = 200
_LEAST_SHARE_IN_RANGE = 0.8


def time_columns(table: Table) -> list[int]:
    """The columns of dates, clocks and counts.

    Calendar fields are not among them. They get their roles in `table.roles`, whatever they are called.
    """
    setting = table.hints.columns.time
    names = [setting] if isinstance(setting, str) else setting or ()
    chosen = [column_named(table.columns, name, "time") for name in names]
    if len(chosen) > 2 and all(table.kinds[column] == "number" for column in chosen):
        for column, role in zip(chosen, CALENDAR, strict=False):
            if table.roles[column] not in {*CALENDAR, "day_of_year"}:
                table.roles[column] = role
        return []

    _mark_times(table, chosen)
    _set_aside_bookkeeping(table, chosen)
    for column in table.find("time"):
        may_be_days = table.meanings[column].tags & {"date", "day"} and table.kinds[column] != "time"
        if may_be_days and _are_days_of_month(table, column):
            table.roles[column] = "day"
    _name_fields_by_place(table)

    columns = table.find("time")
    if chosen:  # A clock still completes a chosen date.
        columns = [column for column in columns if column in chosen or _is_clock(table, column)]
    if len(columns) == 1:
        return columns
    return [
        column
        for column in columns
        if table.kinds[column] != "text" or column in chosen or lacks_year(table, column)
    ]


def _mark_times(table: Table, chosen: list[int]) -> None:
    """Give the role `time` by the setting, the cells or the place, and take it from an empty column.

    `table.roles` is changed in place.
    """
    is_unheaded_pair = not any(table.names) and len(table.names) == 2
    for column, kind in enumerate(table.kinds):
        role = table.roles[column]
        is_chosen = column in chosen and (role not in CALENDAR or len(chosen) == 1)
        holds_times = kind == "time" and (role not in {IRRELEVANT, NOT_KEPT} or not table.names[column])
        counts_seconds = kind == "number" and table.meanings[column].name in {"s", "ms"}
        if is_chosen or holds_times:
            table.roles[column] = "time"
        elif role == "time" and kind == "missing":
            table.roles[column] = IRRELEVANT
        elif column == 0 and (counts_seconds or is_unheaded_pair):
            table.roles[column] = "time"


def _set_aside_bookkeeping(table: Table, chosen: list[int]) -> None:
    """Mark times such as `created` and `updated` as irrelevant in `table.roles`, if there are others."""
    times = table.find("time")
    bookkeeping = [
        column for column in times if "bookkeeping" in table.meanings[column].tags and column not in chosen
    ]
    if len(bookkeeping) < len(times):
        for column in bookkeeping:
            table.roles[column] = IRRELEVANT


def _is_clock(table: Table, column: int) -> bool:
    return table.kinds[column] == "time" and not from_text(table, column).is_dated


def _are_days_of_month(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells.layout.written[column] if cell[:1].isdigit()]
    return bool(cells) and all(re.fullmatch(r"(?:0?[1-9]|[12]\d|3[01])[日号]?", cell) for cell in cells)


def _name_fields_by_place(table: Table) -> None:
    """Give the calendar's fields their roles from left to right.

    In `Y M D h m s` and `YY MM DD hh mm`, and with no header, only the place tells month from minute.
    `table.roles` is changed in place.
    """
    has_header = any(table.names)
    expected = "year"  # "" once no field can follow.
    for column, role in enumerate(table.roles):
        if expected and role != expected and _may_be_field(table, column, expected, has_header=has_header):
            role = expected
            table.roles[column] = role
        if role in _NEXT_FIELD:
            expected = _NEXT_FIELD[role]
        elif role in {"time", "day_of_year"}:
            expected = "hour" if has_header else ""
        elif expected != "year" or not has_header:
            expected = ""


def _may_be_field(table: Table, column: int, field: str, *, has_header: bool) -> bool:
    """Whether the column's heading and most of its first values suit this field of the calendar."""
    if table.kinds[column] != "number" or column in table.chosen.values():
        return False
    is_last = column + 1 == len(table.names)
    if has_header:
        letters = re.sub(r"\(.*|\W", "", table.names[column].lower())
        if set(letters) != {field[0]}:
            return False
        month_follows = not is_last and re.match(r"(?i)m|月", table.names[column + 1])
        if field == "year" and not month_follows:
            return False
    elif is_last or len(table.names) <= 2:
        return False

    values = table.cells.floats(column)[:_ROWS_LOOKED_AT]
    lowest = _EARLIEST_UNHEADED_YEAR if field == "year" and not has_header else 0
    fits = (values >= lowest) & (values <= _HIGHEST_OF_FIELD[field])
    if field != "second":
        fits &= values % 1 == 0
    return bool(fits.mean() > _LEAST_SHARE_IN_RANGE)
