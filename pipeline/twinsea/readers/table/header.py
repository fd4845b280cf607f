"""The rows that head a table's columns, among the lines above its first record."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from twinsea.parsing.plan.meaning import IRRELEVANT, TIME_ROLES, meaning_of
from twinsea.parsing.plan.units import unit_named
from twinsea.readers.table.aligned import Place, is_padded, names_by_place
from twinsea.readers.table.kinds import NUMBER, SPACES, Kinds, has_its_time, kind_of, split

HOUR_HEADING = re.compile(
    r"(?i)h?(?P<hour>[01]?\d|2[0-4])(?P<suffix> ?[时時点點h]|(?::00)? ?[ap]m|:00(?::00)?|(?<=\d\d)00)?"
)
"""Such as `8`, `h08`, `8时`, `8 am`, `08:00` or `0800`."""

_ROLES_ALSO_IN_TITLES = {"", IRRELEVANT, "zone", "station", "dpt"}
_GROUP_TAGS = {"wind", "current", "swell", "wind_sea", "total", "highest", "significant", "tenth", "third"}
_FEWEST_BANDS = 5
_MOST_GROUP_ROWS = 2
_FEWEST_HOURS = 3  # In a row of headings.
_NAMES_WITHOUT_UNIT = 2  # So many columns need none in a row of units, and so may half of the rest.
_TAGS_OF_A_REMARK = {"filler", "station", "counter"}
_RULING = "-=_ "  # What a line that is drawn under a header is made of.
# The codes of MIKE's row of units, which has three cells for each item.
_MIKE_UNITS = {
    "1000": "m",
    "1002": "mm",
    "1003": "ft",
    "1007": "cm",
    "1400": "s",
    "2000": "m/s",
    "2400": "rad",
    "2401": "deg",
}

_Row = list[str]


@dataclass(frozen=True)
class Heading:
    stack: tuple[str, ...] = ()
    """What stands over the column, from the top down. A row of units gives its cell in brackets."""
    remarks: tuple[str, ...] = ()
    """Cells of further rows in which we know no word, such as a sensor's serial number."""

    @property
    def name(self) -> str:
        return " ".join(self.stack)


@dataclass(frozen=True)
class Header:
    headings: tuple[Heading, ...]
    rows: tuple[int, ...]
    """Which of the lines it is made of; the main one first."""
    stop: int
    """The lines before this one are all headings or notes."""


def find_header(lines: list[str], delimiter: str, kinds: Kinds, places: list[Place]) -> Header | None:
    """The header among the lines above the first record, or None if no line can be one.

    It has a main row of names, perhaps with rows of groups above it, and rows of units or more names below.
    """
    rows = [cells_of_heading(line, delimiter, kinds, places) for line in lines]
    main = _main_row(rows, kinds)
    if main is None:
        return None
    above = _group_rows(rows, main) if delimiter != SPACES else []
    below: dict[int, _Row] = {}
    stop = main + 1
    while stop < len(rows) and not _may_be_record(rows[stop], lines[stop]):
        if _is_units(rows[stop], rows[main]):
            below[stop] = [f"({cell.strip('()[] ')})" if _says_something(cell) else "" for cell in rows[stop]]
        elif _is_second_row(rows[stop], rows[main], delimiter):
            below[stop] = rows[stop]
        stop += 1
    stacked = {index: rows[index] for index in (*above, main)} | below
    return Header(_headings(stacked, main, kinds), (main, *above, *below), stop)


def names_known(row: _Row) -> int:
    """How many of its cells name something that only a column would hold."""
    return sum(meaning_of(cell).guess not in _ROLES_ALSO_IN_TITLES for cell in row if kind_of(cell) == "text")


def cells_of_heading(line: str, delimiter: str, kinds: Kinds, places: list[Place]) -> _Row:
    """The line's cells if it is a row of headings, without a comment mark, and moved over their columns."""
    if delimiter == SPACES:
        unmarked = re.sub(r"^[#% ]+", lambda mark: " " * len(mark[0]), line)  # The names keep their places.
        return _spaced_names(unmarked, kinds, places)
    names = split(line.lstrip("#% "), delimiter)
    if units := _mike_units(names, len(kinds)):
        return units
    if len(names) > len(kinds):
        names = _with_brackets_whole(names, delimiter)
    if len(names) != len(kinds) - 1 or not names:
        return names
    lacks_time = kinds[0] == "time" and len(names) >= _FEWEST_BANDS and kind_of(names[0]) == "number"
    # R writes the rows' numbers under no heading.
    lacks_counter = kinds[:2] == ("number", "time") and meaning_of(names[0]).role == "time"
    return ["", *names] if lacks_time or lacks_counter else names


def _mike_units(cells: _Row, width: int) -> _Row:
    """MIKE's row of units as headings, or an empty row if `cells` are no such row.

    It has `Unit` over the time, and then three codes for each item, of which the second is its unit.
    """
    if cells[:1] != ["Unit"]:
        return []
    codes = cells[1:]
    if len(codes) != 3 * (width - 1) or not all(map(str.isdecimal, codes)):
        return []
    units = [_MIKE_UNITS.get(code, f"eum{code}") for code in codes[1::3]]
    return ["", *(f"({unit})" for unit in units)]


def _spaced_names(line: str, kinds: Kinds, places: list[Place]) -> _Row:
    """The headings where spaces part the columns, but may also stand inside a name or before its unit.

    The line is split at every space, or else at wide ones, or else by the places of the columns.
    """
    line = line.replace("[ ]", "[-]")
    with_units_attached = re.sub(r"(?<=[^\s)\]])\s+(?=[(\[])", "", line)
    words = split(with_units_attached, SPACES)
    phrases = re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())
    for names in (words, phrases):
        if len(names) == len(kinds):
            return names
        if kinds[:2] == ("time", "time") and len(names) == len(kinds) - 1:  # One name for date and clock.
            return [names[0], "", *names[1:]]
    if is_padded(places) and "  " in line:
        return names_by_place(line, places)
    # A row of units may have nothing over the times.
    if words and all(map(unit_named, words)) and set(kinds[: -len(words)]) == {"time"}:
        return [""] * (len(kinds) - len(words)) + words
    return words


def _with_brackets_whole(names: _Row, delimiter: str) -> _Row:
    """Join again a name that was split inside its brackets, as an unquoted `Direction (deg, TN)` is."""
    whole: _Row = []
    for name in names:
        if whole and whole[-1].count("(") > whole[-1].count(")") and ")" in name:
            whole[-1] += f"{delimiter} {name}"
        else:
            whole.append(name)
    return whole


def _main_row(rows: list[_Row], kinds: Kinds) -> int | None:
    """Of the rows that are wide enough, the one with the most names that we know; else the last."""
    fitting = [index for index, row in enumerate(rows) if _may_be_main(row, kinds)]
    candidates = [
        index for index in fitting if index - 1 not in fitting or not _is_units(rows[index], rows[index - 1])
    ]
    if len(candidates) <= 1:
        return candidates[0] if candidates else None
    return max(candidates, key=lambda index: (max(names_known(rows[index]), _band_count(rows[index])), index))


def _may_be_main(row: _Row, kinds: Kinds) -> bool:
    """Whether the row is wide enough to name the columns, and is no damaged record."""
    filled_columns = len(kinds) - kinds.count("missing")
    # A title that a spreadsheet has padded with empty cells is as wide as any row.
    if len(row) < filled_columns or sum(map(bool, row)) < filled_columns / 2:
        return False
    return not has_its_time(row, kinds) or names_known(row) > 0


def _band_count(row: _Row) -> int:
    """How many frequencies, hours or times it has; 0 if they are few. Numbers in no order are totals."""
    numbers = [float(cell) for cell in row if re.fullmatch(r"\d*\.?\d+", cell)]
    falls = sum(later < earlier for earlier, later in pairwise(numbers))
    is_in_order = falls <= 1 or falls == len(numbers) - 1  # Hours fall once, at midnight.
    shapes = Counter(re.sub(r"[\d.,]+", "0", cell) for cell in set(row) if NUMBER.search(cell))
    count = max(shapes.values(), default=0)
    return count if count >= _FEWEST_BANDS and is_in_order else 0


def _group_rows(rows: list[_Row], main: int) -> list[int]:
    """The rows right above the main row that name groups of its columns, from the top down."""
    top = main
    while top > max(main - _MOST_GROUP_ROWS, 0) and _names_groups(rows[top - 1], rows[main]):
        top -= 1
    return list(range(top, main))


def _names_groups(row: _Row, main_row: _Row) -> bool:
    """Whether a row above the main one has headings such as `Wind` and `Swell`, and is no title."""
    first, *others = row or [""]
    is_title = bool(first) and main_row[0] not in {"", first}  # A title begins in the first cell.
    if is_title or len(row) > len(main_row):
        return False
    labels = {cell for cell in others if cell}
    if not all(kind_of(label) == "text" or HOUR_HEADING.fullmatch(label) for label in labels):
        return False
    if len(labels) != 1:
        return len(labels) > 1
    label = labels.pop()
    return bool(meaning_of(label).tags & _GROUP_TAGS) or names_known([first, label]) == 2


def _may_be_record(row: _Row, line: str) -> bool:
    """Whether a line under the main row has values or is damaged, and so ends the header."""
    if line.lstrip().startswith(("#", "%")):
        return False
    if "\ufffd" in line and not names_known(row) and not any(meaning_of(cell).tags for cell in row):
        return True
    values = [cell for cell in row if kind_of(cell) in {"number", "time"} and cell != "1"]  # 1 may be a unit.
    hours = [cell for cell in row if HOUR_HEADING.fullmatch(cell)]
    is_row_of_hours = (
        len(set(hours)) >= _FEWEST_HOURS and len(hours) >= len(values) and not HOUR_HEADING.fullmatch(row[0])
    )
    return bool(values) and not is_row_of_hours


def _says_something(cell: str) -> bool:
    """Whether a cell in a row of units is more than a dash, the word `unit`, or the 1 of a pure number."""
    return cell.strip("-()[] /") not in {"", "1"} and meaning_of(cell).role != "unit"


def _is_units(row: _Row, names: _Row) -> bool:
    """Whether a row gives the units of the one above, whose time may have its spelling or zone there."""
    cells = [cell for cell in row if _says_something(cell)]
    if len(row) > len(names) or len(cells) > sum(map(bool, names)):
        return False
    if any(kind_of(cell) in {"number", "time"} for cell in cells):
        return False
    unit_count = sum(bool(unit_named(cell)) or cell[0] in "([" for cell in cells)
    # The units of temperatures and the like are unknown to us, so those columns do not count.
    relevant = [cell for cell, name in zip(row, names, strict=False) if meaning_of(name).role != IRRELEVANT]
    relevant_count = sum(map(_says_something, relevant))
    return unit_count > 0 and unit_count >= (relevant_count - _NAMES_WITHOUT_UNIT) / 2


def _is_second_row(row: _Row, names: _Row, delimiter: str) -> bool:
    """Whether a line under the main row has more headings, and is not a note or a ruling."""
    is_as_wide = len(row) == len(names) or (delimiter != SPACES and 1 < len(row) < len(names) and not row[0])
    return is_as_wide and any(row[1:]) and any(cell.strip(_RULING) for cell in row)


def _headings(rows: dict[int, _Row], main: int, kinds: Kinds) -> tuple[Heading, ...]:
    """Each column's heading, from the header's rows by their lines' indices."""
    width = max(len(kinds), len(rows[main]))
    padded = {index: (row + [""] * width)[:width] for index, row in sorted(rows.items())}
    for index, row in padded.items():
        rows_below = [other for lower, other in padded.items() if lower > index]
        if rows_below:
            padded[index] = _filled_right(row, rows_below)
    headings = [_heading_of(padded, main, column) for column in range(width)]
    while len(headings) > len(kinds) and not headings[-1].stack:
        headings.pop()
    return tuple(headings)


def _heading_of(rows: dict[int, _Row], main: int, column: int) -> Heading:
    name = rows[main][column]
    stack: list[str] = []
    remarks: list[str] = []
    for index, row in rows.items():
        cell = row[column]
        if not cell.strip(_RULING) or cell in stack:
            continue
        # Under a name that several columns share, the other rows are what tells them apart.
        if index != main and name and rows[main].count(name) == 1 and _is_remark(cell):
            remarks.append(cell)
        else:
            stack.append(cell)
    return Heading(tuple(stack), tuple(remarks))


def _is_remark(cell: str) -> bool:
    """Whether the cell has unknown words, and no unit or word that bears on what a column holds."""
    meaning = meaning_of(cell)
    if cell.startswith("(") or meaning.unit:
        return False
    return bool(meaning.unknown) and meaning.tags <= _TAGS_OF_A_REMARK


def _filled_right(row: _Row, rows_below: list[_Row]) -> _Row:
    """Repeat each merged cell over its columns. In text it is saved as its first cell and empty cells.

    A row of units is left alone, and so is a workbook's row, whose merged cells are repeated already.
    """
    is_filled = any(cell and cell == following for cell, following in pairwise(row))
    if is_filled or any(cell.startswith("(") for cell in row):
        return row
    filled = list(row)
    for column in range(1, len(row)):
        before = filled[column - 1]
        has_name_below = any(other[column] and not other[column].startswith("(") for other in rows_below)
        is_of_time = meaning_of(before).role in TIME_ROLES and not HOUR_HEADING.fullmatch(before)
        if not row[column] and has_name_below and not is_of_time:
            filled[column] = before
    return filled
