"""Give a table one row for each time, if it has hours or times as columns, or a row for each parameter.

A verdict is a word of quality, such as good or bad, and a clock is a time of day.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.flags import is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, NOT_KEPT, TIME_ROLES, meaning_of
from twinsea.parsing.plan.notes import quantities_named
from twinsea.parsing.plan.units import are_units
from twinsea.parsing.reading import at_line
from twinsea.readers.table.body import read_cells
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.header import HOUR_HEADING, Heading
from twinsea.readers.table.kinds import kind_of
from twinsea.readers.table.layout import Layout
from twinsea.readers.table.spectral_units import ANGULAR

_KEY_ROLES = {*TIME_ROLES, "station", "parameter", "unit"}
_CLOCK_PAST_MIDNIGHT = re.compile(r"\b(?!00?:00)\d\d?:\d\d(?<!:\d\d:\d\d)")
_FEWEST_MARKED_HOURS = 2  # Such as `08:00` or `h08`.
_FEWEST_BARE_HOURS = 3
_LEAST_SPAN_OF_BARE_HOURS = 9  # Numbers that span less may count sensors.
_MOST_PARAMETERS = 200
_EXAMPLES = 50  # Cells of a new column that stand in `Layout.written`.

_HourHeadings = dict[int, re.Match[str]]
"""The matches of `HOUR_HEADING`, by column."""


@dataclass(frozen=True)
class _Column:
    """A column of the reshaped table."""

    heading: Heading
    cells: Array
    kind: str = "missing"
    """Left so, it is told from the cells when the table is rebuilt."""
    written: tuple[str, ...] = ()


def by_time(cells: Cells, hints: Hints, file_name: str) -> Cells:
    """The table with a row for each time. One that has that form already comes back as it is."""
    if not len(cells.lines):
        return cells
    cells = _from_hour_columns(cells, file_name)
    cells = _from_time_columns(cells, hints)
    return _from_long_form(cells)


def _from_hour_columns(cells: Cells, file_name: str) -> Cells:
    """Reshape a table with a row for each day, and a column or a group of columns for each hour."""
    layout = cells.layout
    hour_headings = _hour_headings(layout)
    hours = list(dict.fromkeys(map(_hour_of, hour_headings.values())))
    if not _are_hours_of_day(hours, hour_headings):
        return cells
    keys = [
        column
        for column in range(len(layout.kinds))
        if column not in hour_headings and _is_key(cells, column)
    ]
    has_clock = any(_CLOCK_PAST_MIDNIGHT.search(cell) for column in keys for cell in layout.written[column])
    if not keys or has_clock:
        return cells
    if hours != sorted(hours):
        cause = Message(
            "its hours run from {hour} past midnight, so their day is not clear; "
            "put each calendar day in one row",
            hour=hours[0],
        )
        raise InputError(about(at_line(layout.header_line), cause))

    quantities = []
    for stack, column_of_hour in _columns_by_quantity(layout, hour_headings).items():
        values = np.full((len(cells.lines), len(hours)), np.nan, object)
        for hour, column in column_of_hour.items():
            values[:, hours.index(hour)] = cells.columns[column].astype(object)
        quantities.append(_Column(_quantity_heading(cells, stack, file_name), values.ravel()))

    old_rows = np.repeat(np.arange(len(cells.lines)), len(hours))
    key_columns = [_at_rows(cells, column, old_rows) for column in keys]
    hour_of_row = np.tile(np.array(hours, float), len(cells.lines))
    hour_column = _Column(Heading(("hour",)), hour_of_row, "number", written=tuple(map(str, hours)))
    has_value = np.asarray(pd.notna(np.stack([quantity.cells for quantity in quantities])).any(0))
    return _rebuilt(cells, [*key_columns, hour_column, *quantities], old_rows).take(has_value)


def _hour_headings(layout: Layout) -> _HourHeadings:
    """For each column that has any, its lowest heading that may be an hour."""
    headings = {}
    for column, heading in enumerate(layout.headings):
        for text in heading.stack:
            if match := HOUR_HEADING.fullmatch(text):
                headings[column] = match
    return headings


def _hour_of(heading: re.Match[str]) -> int:
    """On the 24-hour clock."""
    hour = int(heading["hour"])
    ending = heading[0][-2:].lower()
    if ending == "am":
        return hour % 12
    if ending == "pm":
        return hour % 12 + 12
    return hour


def _are_hours_of_day(hours: list[int], headings: _HourHeadings) -> bool:
    """Whether there are enough distinct numbers in `hours` for them to be hours of the day.

    More are needed if the headings are bare numbers than if they are marked as hours.
    """
    if all(heading["suffix"] or heading[0][0] in "hH" for heading in headings.values()):
        return len(hours) >= _FEWEST_MARKED_HOURS
    return len(hours) >= _FEWEST_BARE_HOURS and max(hours) - min(hours) >= _LEAST_SPAN_OF_BARE_HOURS


def _columns_by_quantity(layout: Layout, headings: _HourHeadings) -> dict[tuple[str, ...], dict[int, int]]:
    """Each quantity's column for each hour. A quantity is known by its headings that are not of time."""
    quantities: dict[tuple[str, ...], dict[int, int]] = {}
    for column, heading in headings.items():
        others = (text for text in layout.headings[column].stack if text != heading[0])
        stack = tuple(text for text in others if meaning_of(text).role not in TIME_ROLES)
        column_of_hour = quantities.setdefault(stack, {})
        hour = _hour_of(heading)
        if hour in column_of_hour:
            cause = Message("hour {hour} has two columns of one name", hour=heading[0])
            raise InputError(about(at_line(layout.header_line), cause))
        column_of_hour[hour] = column
    return quantities


def _quantity_heading(cells: Cells, stack: tuple[str, ...], file_name: str) -> Heading:
    """Headings with no known word get the one quantity that the title or the file's name has, or `value`."""
    if meaning_of(*stack).tags:
        return Heading(stack)
    named = quantities_named(cells.layout.notes) or quantities_named(file_name)
    if len(named) == 1 and _parameter_column(cells) is None:
        return Heading((named[0], *stack))
    return Heading(("value", *stack))


def _from_time_columns(cells: Cells, hints: Hints) -> Cells:
    """Transpose a table with a row for each frequency or parameter, and a column for each time.

    It is written out as text and read again, so that its first column is understood as a header.
    """
    if "time" in cells.layout.kinds:
        return cells
    names = cells.layout.names
    time_columns = [column for column, name in enumerate(names) if kind_of(name) == "time"]
    if not time_columns or time_columns[0] == 0 or len(time_columns) < len(names) / 2:
        return cells
    limits.require_at_most(len(cells.lines), limits.BANDS, Message("bands"))

    if cells.layout.kinds[0] == "text":
        rows = [["time", *cells.texts(0).str.replace("\t", " ")]]
    else:
        unit = _frequency_unit_in(names[0])
        rows = [["time", *(f"{value:.10g} {unit}" for value in cells.numbers(0))]]
    for column in range(1, time_columns[0]):
        if meaning_of(names[column]).role == "unit":
            rows.append(["", *(f"({word})" for word in cells.texts(column))])
    rows += [[names[column], *map(str, cells.numbers(column))] for column in time_columns]
    text = "\n".join([cells.layout.notes, *map("\t".join, rows), ""])
    return read_cells(text, hints.model_copy(update={"decimal": "point"}), cells.defects)


def _frequency_unit_in(name: str) -> str:
    if ANGULAR.search(name):
        return "rad/s"
    unit = meaning_of(name).unit
    return unit.text if unit else ""


def _from_long_form(cells: Cells) -> Cells:
    """Reshape a table with a row for each time and parameter, and one column of values."""
    name_column = _parameter_column(cells)
    if name_column is None:
        return cells
    kinds = cells.layout.kinds
    roles = [_role(cells, column) for column in range(len(kinds))]
    if any(role in RECORD_HEIGHTS for role in roles):
        return cells
    unknown = [column for column, role in enumerate(roles) if not role]
    value_columns = [column for column, role in enumerate(roles) if role == "value"]
    value_columns = value_columns or [column for column in unknown if kinds[column] == "number"]
    keys = [
        column
        for column, role in enumerate(roles)
        if column != name_column and role != "unit" and _is_key(cells, column)
    ]
    if len(value_columns) != 1 or not keys:
        return cells

    parameter_of_row, names = pd.factorize(cells.texts(name_column))
    limits.require_at_most(len(names), _MOST_PARAMETERS, Message("parameters"))
    new_row_of_old = _new_rows(cells, keys, parameter_of_row)
    first_old_rows = np.unique(new_row_of_old, return_index=True)[1]
    columns = [_at_rows(cells, column, first_old_rows) for column in keys]
    for parameter, name in enumerate(names):
        rows = _ParameterRows(parameter_of_row == parameter, new_row_of_old, len(first_old_rows))
        columns += _columns_of_parameter(cells, str(name), rows, value_columns[0], roles)
    # Columns that are not understood stay, so that they are listed and asked about.
    for column in unknown:
        if column not in {*keys, *value_columns, name_column}:
            columns.append(_at_rows(cells, column, first_old_rows))
    return _rebuilt(cells, columns, first_old_rows)


def _new_rows(cells: Cells, keys: list[int], parameter_of_row: Array) -> Array:
    """For each row of a long table, its row in the reshaped one. Rows with equal keys share it."""
    key = pd.DataFrame({column: cells.texts(column).to_numpy() for column in keys})
    # A parameter that comes twice at one time gets a second row, as it would in any other table.
    key["repeat"] = key.assign(name=parameter_of_row).groupby([*keys, "name"]).cumcount()
    return np.asarray(key.groupby(list(key.columns), sort=False).ngroup())


@dataclass(frozen=True)
class _ParameterRows:
    """Which rows of a long table hold one parameter, and where they go in the reshaped table."""

    is_included: Array
    new_row_of_old: Array
    new_row_count: int

    def reshaped(self, old_cells: Array) -> Array:
        """The parameter's cells of an old column as a new column, with NaN at the times that it lacks."""
        new_cells = np.full(self.new_row_count, np.nan, object)
        new_cells[self.new_row_of_old[self.is_included]] = old_cells.astype(object)[self.is_included]
        return new_cells


def _columns_of_parameter(
    cells: Cells, name: str, rows: _ParameterRows, value_column: int, roles: list[str]
) -> list[_Column]:
    """One parameter's new columns: its values, then its units if they vary, then its flags.

    A single unit goes into the heading of the values.
    """
    unit = meaning_of(*cells.layout.headings[value_column].stack).unit
    stack = (name, f"({unit.text})") if unit else (name,)
    beside: dict[str, list[_Column]] = {"unit": [], "flag": []}
    for column, role in enumerate(roles):
        if role not in beside:
            continue
        words = set(cells.texts(column)[rows.is_included]) - {"", "-"}
        if role == "unit" and len(words) == 1:
            stack = (name, f"({words.pop()})")
        elif words:
            beside[role].append(_Column(Heading((name, role)), rows.reshaped(cells.columns[column])))
    values = _Column(Heading(stack), rows.reshaped(cells.columns[value_column]))
    return [values, *beside["unit"], *beside["flag"]]


def _role(cells: Cells, column: int) -> str:
    """The role by its heading, but units and verdicts show in their cells, whatever the column is called."""
    if cells.layout.kinds[column] == "text":
        words = set(cells.texts(column).unique()[:_MOST_PARAMETERS])
        if are_units(words):
            return "unit"
        if is_a_verdict(words):
            return "flag"
    return meaning_of(*cells.layout.headings[column].stack).role


def _parameter_column(cells: Cells) -> int | None:
    """The first column whose cells name quantities, if there is one."""
    for column, kind in enumerate(cells.layout.kinds):
        if kind != "text":
            continue
        role = meaning_of(*cells.layout.headings[column].stack).role
        if role == "parameter":
            return column
        if role not in {"unit", "flag", IRRELEVANT}:
            meanings = map(meaning_of, set(cells.layout.written[column]))
            if any(meaning.role in KINDS and meaning.has_subject for meaning in meanings):
                return column
    return None


def _is_key(cells: Cells, column: int) -> bool:
    """Whether the column says when, where or what a row is, and holds no values."""
    role = _role(cells, column)
    if cells.layout.kinds[column] == "time":
        return role not in {IRRELEVANT, NOT_KEPT}
    return role in _KEY_ROLES or column == _parameter_column(cells)


def _at_rows(cells: Cells, column: int, old_rows: Array) -> _Column:
    """An old column as a new one, with its cells from `old_rows`."""
    layout = cells.layout
    values = cells.columns[column][old_rows]
    return _Column(layout.headings[column], values, layout.kinds[column], layout.written[column])


def _rebuilt(cells: Cells, columns: Sequence[_Column], old_rows: Array) -> Cells:
    """The table of the new `columns`. `old_rows` has the old row of each new row, whose line it keeps."""
    series = [_as_series(column, cells.decimal) for column in columns]
    written = [
        column.written or tuple(map(str, values.dropna().iloc[:_EXAMPLES]))
        for column, values in zip(columns, series, strict=True)
    ]
    layout = replace(
        cells.layout,
        kinds=tuple(column.kind for column in columns),
        headings=tuple(column.heading for column in columns),
        written=tuple(written),
    )
    arrays = [values.to_numpy() for values in series]
    return replace(cells, columns=arrays, lines=cells.lines[old_rows], layout=layout).with_true_kinds()


def _as_series(column: _Column, decimal: str) -> "pd.Series[Any]":
    """Numbers if all its cells are. Among texts, numbers become texts with the file's decimal mark."""
    series = pd.Series(column.cells, dtype=column.cells.dtype).infer_objects()
    if series.dtype != object or column.kind == "time":
        return series
    return series.map(
        lambda cell: cell if isinstance(cell, str) else str(cell).replace(".", decimal), na_action="ignore"
    )
