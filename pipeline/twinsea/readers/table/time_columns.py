"""Which columns of a table hold its time, or a field of it."""

import re

from twinsea.parsing.plan.columns import the_column
from twinsea.parsing.plan.meaning import CALENDAR, IRRELEVANT, NOT_KEPT
from twinsea.readers.table.table import Table
from twinsea.readers.table.time_parts import (
    from_text,
    lacks_year,
)

_LETTERS = {"year": "y", "month": "m", "day": "d", "hour": "h", "minute": "m", "second": "s"}
_RANGES = {"year": 2200, "month": 12, "day": 31, "hour": 24, "minute": 59, "second": 60}


def time_columns(table: Table) -> list[int]:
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
            c for c in found if c in named or (table.kinds[c] == "time" and not from_text(table, c).is_dated)
        ]
    return [
        c for c in found if table.kinds[c] != "text" or c in named or len(found) == 1 or lacks_year(table, c)
    ]


def _are_days(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells.layout.written[column] if cell[:1].isdigit()]
    return bool(cells) and all(re.fullmatch(r"(?:0?[1-9]|[12]\d|3[01])[日号]?", cell) for cell in cells)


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
