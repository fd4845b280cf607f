"""Give a table one row for each time: from day by hour, time-parameter-value or upright spectra."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS
from twinsea.parsing.plan.flags import is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, NOT_KEPT, TIME_ROLES, meaning_of
from twinsea.parsing.plan.notes import quantities_named
from twinsea.parsing.plan.units import are_units
from twinsea.readers.table.body import read_cells
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.header import HOUR, Heading
from twinsea.readers.table.kinds import kind_of

ANGULAR = re.compile(r"(?i)ω|\bomega\b|(?:angular|circular) freq|[圆角][频頻]率")
_OF_THE_ROW = {*TIME_ROLES, "station"}
_LEAST_SPAN = 9  # Hours. Fewer bare numbers may count sensors.
_MOST_PARAMETERS = 200
_EXAMPLES = 50


@dataclass(frozen=True)
class _Column:
    heading: Heading
    kind: str
    cells: Array
    written: tuple[str, ...] = ()


def by_time(cells: Cells, hints: Hints, file_name: str) -> Cells:
    if not len(cells.lines):
        return cells
    return _from_long_form(_from_upright(_from_hours(cells, file_name), hints))


def _from_hours(cells: Cells, file_name: str) -> Cells:
    """A row for each day, with a column or a group of columns for each hour."""
    layout = cells.layout
    labels = {
        column: found
        for column, heading in enumerate(layout.headings)
        for found in filter(None, map(HOUR.fullmatch, heading.stack))
    }
    hour_of = {column: _hour(found) for column, found in labels.items()}
    hours = [*dict.fromkeys(hour_of.values())]
    kept = [
        column
        for column in range(len(layout.kinds))
        if column not in labels and _is_of_the_row(cells, column)
    ]
    says_hours = all(found[2] or found[0][0] in "hH" for found in labels.values())
    has_clock = any(
        re.search(r"\b(?!00?:00)\d\d?:\d\d(?<!:\d\d:\d\d)", cell) for c in kept for cell in layout.written[c]
    )
    if len(hours) < (2 if says_hours else 3) or not kept or has_clock:
        return cells
    if not says_hours and max(hours) - min(hours) < _LEAST_SPAN:
        return cells
    if hours != sorted(hours):
        raise InputError(
            f"line {layout.header_line}: its hours run from {hours[0]} past midnight, so their day is not "
            "clear; put each calendar day in one row"
        )

    groups: dict[tuple[str, ...], dict[int, int]] = {}
    for column, found in labels.items():
        rest = tuple(text for text in layout.headings[column].stack if text != found[0])
        rest = tuple(text for text in rest if meaning_of(text).role not in TIME_ROLES)
        if groups.setdefault(rest, {}).setdefault(hour_of[column], column) != column:
            raise InputError(f"line {layout.header_line}: hour {found[0]} has two columns of one name")
    names_rows = _parameter_column(cells) is not None
    quantities = []
    for rest, columns in groups.items():
        values = np.full((len(cells.lines), len(hours)), np.nan, object)
        for hour, column in columns.items():
            values[:, hours.index(hour)] = cells.columns[column].astype(object)
        if not meaning_of(*rest).tags:
            named = quantities_named(layout.notes) or quantities_named(file_name)
            rest = (named[0] if len(named) == 1 and not names_rows else "value", *rest)
        quantities.append(_Column(Heading(rest), "missing", values.ravel()))

    rows = np.repeat(np.arange(len(cells.lines)), len(hours))
    clock = _Column(
        Heading(("hour",)),
        "number",
        np.tile(np.array(hours, float), len(cells.lines)),
        tuple(map(str, hours)),
    )
    is_filled = np.asarray(pd.notna(np.stack([quantity.cells for quantity in quantities])).any(0))
    return _rebuilt(cells, [*(_kept(cells, c, rows) for c in kept), clock, *quantities], rows).take(is_filled)


def _hour(label: re.Match[str]) -> int:
    half = label[0][-2:].lower()
    return int(label[1]) % 12 + 12 * (half == "pm") if half in {"am", "pm"} else int(label[1])


def _from_long_form(cells: Cells) -> Cells:
    """A row for each time and parameter."""
    layout = cells.layout
    of_name = _parameter_column(cells)
    if of_name is None:
        return cells
    roles = [_role(cells, column) for column in range(len(layout.kinds))]
    if {*roles} & {*RECORD_HEIGHTS}:
        return cells
    unnamed = [c for c, role in enumerate(roles) if not role and layout.kinds[c] == "number"]
    values = [column for column, role in enumerate(roles) if role == "value"] or unnamed
    keys = [c for c in range(len(roles)) if c != of_name and _is_of_the_row(cells, c) and roles[c] != "unit"]
    if len(values) != 1 or not keys:
        return cells

    which, names = pd.factorize(cells.texts(of_name))
    limits.require_at_most(len(names), _MOST_PARAMETERS, "parameters")
    key = pd.DataFrame({column: cells.texts(column).to_numpy() for column in keys})
    # A parameter that comes twice at one time gets a second row, as it would in any other table.
    key["repeat"] = key.assign(name=which).groupby([*keys, "name"]).cumcount()
    row = key.groupby([*key.columns], sort=False).ngroup().to_numpy()
    firsts = np.unique(row, return_index=True)[1]

    def spread(column: int, parameter: int) -> Array:
        found = np.full(len(firsts), np.nan, object)
        found[row[which == parameter]] = cells.columns[column].astype(object)[which == parameter]
        return found

    columns = [_kept(cells, column, firsts) for column in keys]
    unit = meaning_of(*layout.headings[values[0]].stack).unit
    for parameter, name in enumerate(map(str, names)):
        stack = (name, f"({unit.text})") if unit else (name,)
        beside = []
        for column in (column for column, role in enumerate(roles) if role in {"unit", "flag"}):
            words = {*cells.texts(column)[which == parameter]} - {"", "-"}
            if roles[column] == "unit" and len(words) == 1:
                stack = (name, f"({words.pop()})")
            elif words:
                beside.append(_Column(Heading((name, roles[column])), "missing", spread(column, parameter)))
        beside.sort(key=lambda column: column.heading.stack[1] != "unit")
        columns += [_Column(Heading(stack), "missing", spread(values[0], parameter)), *beside]
    # So that they are listed, and asked about.
    unknown = [c for c, role in enumerate(roles) if not role and c not in {*keys, *values, of_name}]
    return _rebuilt(cells, [*columns, *(_kept(cells, column, firsts) for column in unknown)], firsts)


def _from_upright(cells: Cells, hints: Hints) -> Cells:
    """A row for each frequency or parameter, and a column for each time."""
    names = cells.layout.names
    times = [column for column, name in enumerate(names) if kind_of(name) == "time"]
    if "time" in cells.layout.kinds or not times or times[0] == 0 or len(times) < len(names) / 2:
        return cells
    limits.require_at_most(len(cells.lines), limits.BANDS, "bands")
    unit = "rad/s" if ANGULAR.search(names[0]) else getattr(meaning_of(names[0]).unit, "text", "")
    if cells.layout.kinds[0] == "text":
        lines = [["time", *cells.texts(0).str.replace("\t", " ")]]
    else:
        lines = [["time", *(f"{value:.10g} {unit}" for value in cells.numbers(0))]]
    for column in (column for column in range(1, times[0]) if meaning_of(names[column]).role == "unit"):
        lines.append(["", *(f"({unit})" for unit in cells.texts(column))])
    lines += [[names[column], *map(str, cells.numbers(column))] for column in times]
    text = "\n".join([cells.layout.notes, *map("\t".join, lines), ""])
    return read_cells(text, hints.model_copy(update={"decimal": "point"}), cells.defects)


def _role(cells: Cells, column: int) -> str:
    """Units and verdicts show in their cells, whatever their column is called."""
    if cells.layout.kinds[column] == "text":
        words = {*cells.texts(column).unique()[:_MOST_PARAMETERS]}
        if are_units(words):
            return "unit"
        if is_a_verdict(words):
            return "flag"
    return meaning_of(*cells.layout.headings[column].stack).role


def _parameter_column(cells: Cells) -> int | None:
    """The one whose cells name quantities."""
    for column, kind in enumerate(cells.layout.kinds):
        role = meaning_of(*cells.layout.headings[column].stack).role
        if kind == "text" and role not in {"unit", "flag", IRRELEVANT}:
            meanings = [*map(meaning_of, {*cells.layout.written[column]})]
            if role == "parameter" or any(one.role in KINDS and one.has_subject for one in meanings):
                return column
    return None


def _is_of_the_row(cells: Cells, column: int) -> bool:
    """Whether it says when, where or what a row is, and holds no values."""
    role = _role(cells, column)
    if cells.layout.kinds[column] == "time":
        return role not in {IRRELEVANT, NOT_KEPT}
    return role in {*_OF_THE_ROW, "parameter", "unit"} or column == _parameter_column(cells)


def _kept(cells: Cells, column: int, rows: Array) -> _Column:
    layout = cells.layout
    values = cells.columns[column][rows]
    return _Column(layout.headings[column], layout.kinds[column], values, layout.written[column])


def _rebuilt(cells: Cells, columns: Sequence[_Column], rows: Array) -> Cells:
    series = [_as_series(column, cells.decimal) for column in columns]
    layout = replace(
        cells.layout,
        kinds=tuple(column.kind for column in columns),
        headings=tuple(column.heading for column in columns),
        written=tuple(
            column.written or tuple(map(str, series[place].dropna().iloc[:_EXAMPLES]))
            for place, column in enumerate(columns)
        ),
    )
    arrays = [values.to_numpy() for values in series]
    return replace(cells, columns=arrays, lines=cells.lines[rows], layout=layout).with_true_kinds()


def _as_series(column: _Column, decimal: str) -> "pd.Series[Any]":
    series = pd.Series(column.cells, dtype=column.cells.dtype).infer_objects()
    if series.dtype != object or column.kind == "time":
        return series
    # Among texts, the numbers must have the file's decimal mark.
    return series.map(
        lambda cell: cell if isinstance(cell, str) else str(cell).replace(".", decimal), "ignore"
    )
