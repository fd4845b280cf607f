"""The cells of our own table of RAOs: finding its header, and splitting its rows into named columns."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.errors import InputError

_AXIS_COLUMNS = ("period", "frequency")  # A table needs one of these, and all the others.
_OTHER_COLUMNS = ("heading", "dof", "amplitude", "phase")
_SEPARATORS = ("\t", ";", "|", ",")
_HEADER_WITHIN_LINES = 200
# A column's name, and perhaps its unit in brackets.
_NAME_AND_UNIT = re.compile(r"\W*([a-z_ ]*[a-z])\s*(?:[(\[](.*)[)\]])?\W*")
# Where spaces part the cells: a word with any brackets that follow it.
_SPACED_CELL = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+")
_NO_UNIT = ("", "-")


@dataclass(frozen=True)
class Table:
    """The table as text in lower case."""

    notes: str
    """What stands above the header."""
    units: dict[str, str]
    """By column, as the header or the row below it gives them."""
    cells: dict[str, list[str]]
    """By column, and then by row."""
    lines: list[int]
    """The line number of each row."""

    def numbers(self, name: str) -> Array:
        """A column whose cells must all be numbers."""
        values = np.array([_number(cell) for cell in self.cells[name]])
        self.require(np.isfinite(values), f"its {name} is not a number")
        return values

    def require(self, is_sound: Array, cause: str) -> None:
        """Raise an error that names the line of the first row that is not sound, if there is one."""
        if not is_sound.all():
            raise InputError(f"line {self.lines[is_sound.argmin()]}: {cause}")

    def unit(self, name: str, known: tuple[str, ...], default: str) -> str:
        """A column's unit, or `default` if it states none. It must be one of `known`."""
        unit = self.units.get(name) or default
        if unit not in known:
            raise InputError(f"its header must give the {name} in {' or '.join(known)}; found {unit!r}")
        return unit


def has_header(text: str) -> bool:
    """Whether the header of our table is among the first lines."""
    first_lines = text.lower().split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    return _header_index(first_lines) is not None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    return _SPACED_CELL.findall(line.replace('"', " "))


def _separator(header: str) -> str | None:
    """The mark that parts the cells, or None if spaces do."""
    outside_units = re.sub(r"[(\[].*?[)\]]", "", header)
    return next((mark for mark in _SEPARATORS if outside_units.count(mark) >= len(_OTHER_COLUMNS)), None)


def _headings(line: str) -> list[tuple[str, str]]:
    """Each column's name and unit. Both are empty for a cell that is not a heading."""
    headings = []
    for cell in _cells(line, _separator(line)):
        if match := _NAME_AND_UNIT.fullmatch(cell):
            headings.append((match[1], tidy_unit(match[2] or "")))
        else:
            headings.append(("", ""))
    return headings


def _header_index(lines: list[str]) -> int | None:
    for index, line in enumerate(lines):
        if "dof" in line and "amplitude" in line:
            names = {name for name, _ in _headings(line.strip("\r"))}
            if names >= set(_OTHER_COLUMNS) and names & set(_AXIS_COLUMNS):
                return index
    return None


def tidy_unit(text: str) -> str:
    """A unit in its short spelling, with deg, rad and s. Empty if the text stands for no unit."""
    unit = re.sub(r"°|degrees?|degs", "deg", text.strip(" ()[]"))
    unit = re.sub(r"sec(ond)?s?", "s", unit)
    unit = re.sub(r"radians?", "rad", unit)
    return "" if unit in _NO_UNIT else unit


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def split_table(text: str) -> Table:
    """The table in a text that `has_header`."""
    lines = text.lower().replace("\r", "").split("\n")
    header_index = _header_index(lines)
    assert header_index is not None
    headings = _headings(lines[header_index])
    names = [name for name, _ in headings]
    for name in (*_AXIS_COLUMNS, *_OTHER_COLUMNS):
        if names.count(name) > 1:
            raise InputError(f"its header names {name} twice")

    rows = _rows_by_line(lines, header_index, names)
    units = dict(headings)
    if rows and _is_row_of_units(rows[min(rows)]):
        row_of_units = rows.pop(min(rows))
        units = {name: units[name] or tidy_unit(cell) for name, cell in row_of_units.items()}
    if not rows:
        raise InputError("it has no rows below its header")
    columns = {name: [row[name] for row in rows.values()] for name in names}
    return Table(notes="\n".join(lines[:header_index]), units=units, cells=columns, lines=list(rows))


def _rows_by_line(lines: list[str], header_index: int, names: list[str]) -> dict[int, dict[str, str]]:
    """The cells of each row below the header, by line number and column, without blank lines and comments."""
    separator = _separator(lines[header_index])
    rows = {}
    for index in range(header_index + 1, len(lines)):
        if lines[index].lstrip(' "').startswith("#"):
            continue
        number = index + 1
        cells = _cells(lines[index], separator)
        if any(cells[len(names) :]):
            raise InputError(f"line {number}: it has more cells than the header")
        if any(cells):
            padded = cells + [""] * len(names)
            rows[number] = dict(zip(names, padded, strict=False))
    return rows


def _is_row_of_units(row: dict[str, str]) -> bool:
    return row["dof"] not in MOTIONS and bool(np.isnan(_number(row["heading"])))
