"""The rows that head a table's columns, among the lines above its first record."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from twinsea.parsing.plan.meaning import IRRELEVANT, TIME_ROLES, meaning_of
from twinsea.parsing.plan.units import unit_named
from twinsea.readers.table.aligned import Place, is_padded, names_by_place
from twinsea.readers.table.kinds import NUMBER, SPACES, Kinds, kind_of, split

HOUR = re.compile(r"(?i)h?([01]?\d|2[0-4])( ?[时時点點h]|(?::00)? ?[ap]m|:00(?::00)?|(?<=\d\d)00)?")
_OF_A_TITLE_TOO = {"", IRRELEVANT, "zone", "station", "dpt"}
_OF_A_GROUP = {"wind", "current", "swell", "wind_sea", "total", "highest", "significant", "tenth", "third"}
_FEWEST_BANDS = 5
_MOST_GROUP_ROWS = 2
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
    return sum(meaning_of(cell).guess not in _OF_A_TITLE_TOO for cell in row if kind_of(cell) == "text")


def cells_of_heading(line: str, delimiter: str, kinds: Kinds, places: list[Place]) -> _Row:
    if delimiter == SPACES:
        return _spaced_names(re.sub(r"^[#% ]+", lambda mark: " " * len(mark[0]), line), kinds, places)
    names = split(line.lstrip("#% "), delimiter)
    if names[:1] == ["Unit"] and len(names) == 3 * len(kinds) - 2 and all(map(str.isdecimal, names[1:])):
        return ["", *(f"({_MIKE_UNITS.get(code, f'eum{code}')})" for code in names[2::3])]
    if len(names) > len(kinds):
        names = _with_brackets_whole(names, delimiter)
    if len(names) != len(kinds) - 1 or not names:
        return names
    lacks_time = kinds[0] == "time" and len(names) >= _FEWEST_BANDS and kind_of(names[0]) == "number"
    # R writes the rows' numbers under no heading.
    lacks_counter = kinds[:2] == ("number", "time") and meaning_of(names[0]).role == "time"
    return ["", *names] if lacks_time or lacks_counter else names


def _spaced_names(line: str, kinds: Kinds, places: list[Place]) -> _Row:
    """Spaces part the columns, but may also stand inside a name, or between a date and its clock."""
    line = line.replace("[ ]", "[-]")
    tight = split(re.sub(r"(?<=[^\s)\]])\s+(?=[(\[])", "", line), SPACES)
    for names in (tight, re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())):
        if len(names) == len(kinds):
            return names
        if kinds[:2] == ("time", "time") and len(names) == len(kinds) - 1:
            return [names[0], "", *names[1:]]
    if is_padded(places) and "  " in line:
        return names_by_place(line, places)
    lacks_times_unit = all(map(unit_named, tight)) and {*kinds[: -len(tight)]} == {"time"}
    return [""] * (len(kinds) - len(tight)) + tight if tight and lacks_times_unit else tight


def _with_brackets_whole(names: _Row, delimiter: str) -> _Row:
    """As in `Direction (deg, TN)`, which nobody put in quotes."""
    whole: _Row = []
    for name in names:
        if whole and whole[-1].count("(") > whole[-1].count(")") and ")" in name:
            whole[-1] += f"{delimiter} {name}"
        else:
            whole.append(name)
    return whole


def _main_row(rows: list[_Row], kinds: Kinds) -> int | None:
    """Of the rows that are wide enough, the one with the most names that we know; else the last."""
    filled = len(kinds) - kinds.count("missing")

    def fits(row: _Row) -> bool:
        is_damaged_record = any(k == "time" == kind_of(cell) for cell, k in zip(row, kinds, strict=False))
        is_damaged_record &= not names_known(row)
        # A title that a spreadsheet has padded with empty cells is as wide as any row.
        return len(row) >= filled and 2 * sum(map(bool, row)) >= filled and not is_damaged_record

    fitting = [index for index, row in enumerate(rows) if fits(row)]
    fitting = [i for i in fitting if i - 1 not in fitting or not _is_units(rows[i], rows[i - 1])]
    return max(
        fitting, key=lambda index: (max(names_known(rows[index]), _bands(rows[index])), index), default=None
    )


def _bands(row: _Row) -> int:
    """How many frequencies, hours or times it has. Numbers in no order are a row of totals."""
    plain = [float(cell) for cell in row if re.fullmatch(r"\d*\.?\d+", cell)]
    falls = sum(later < earlier for earlier, later in pairwise(plain))
    shapes = Counter(re.sub(r"[\d.,]+", "0", cell) for cell in {*row} if NUMBER.search(cell))
    count = max(shapes.values(), default=0)
    is_in_order = falls <= 1 or falls == len(plain) - 1
    return count if count >= _FEWEST_BANDS and is_in_order else 0


def _group_rows(rows: list[_Row], main: int) -> list[int]:
    """Those right above the main row that name groups of its columns. A title begins in the first cell."""
    found: list[int] = []
    for index in range(main - 1, max(main - 1 - _MOST_GROUP_ROWS, -1), -1):
        first, *others = rows[index] or [""]
        labels = {cell for cell in others if cell}
        heads_first_column = not first or rows[main][0] in {"", first}
        are_names = all(kind_of(label) == "text" or HOUR.fullmatch(label) for label in labels)
        is_a_group = len(labels) > 1 or any(meaning_of(label).tags & _OF_A_GROUP for label in labels)
        is_a_group |= bool(first) and len(labels) == 1 and names_known([first, *labels]) == 2
        if not (heads_first_column and are_names and is_a_group and len(rows[index]) <= len(rows[main])):
            break
        found.insert(0, index)
    return found


def _may_be_record(row: _Row, line: str) -> bool:
    if line.lstrip().startswith(("#", "%")):
        return False
    hours = [cell for cell in row if HOUR.fullmatch(cell)]
    values = [cell for cell in row if kind_of(cell) in {"number", "time"} and cell != "1"]
    is_row_of_hours = len({*hours}) > 2 and len(hours) >= len(values) and not HOUR.fullmatch(row[0])
    is_damaged = "\ufffd" in line and not names_known(row) and not any(meaning_of(cell).tags for cell in row)
    return is_damaged or (bool(values) and not is_row_of_hours)


def _says_something(cell: str) -> bool:
    """A lone 1 is the unit of a pure number."""
    return cell.strip("-()[] /") not in {"", "1"} and meaning_of(cell).role != "unit"


def _is_units(row: _Row, names: _Row) -> bool:
    """Whether a row gives the units of the one above, whose time may have its spelling or zone there."""
    cells = [cell for cell in row if _says_something(cell)]
    if len(row) > len(names) or any(kind_of(cell) in {"number", "time"} for cell in cells):
        return False
    of_the_sea = [cell for cell, name in zip(row, names, strict=False) if meaning_of(name).role != IRRELEVANT]
    units = sum(bool(unit_named(cell)) or cell[0] in "([" for cell in cells)
    asked = sum(map(_says_something, of_the_sea))
    return units > 0 and units >= (asked - 2) / 2 and sum(map(bool, names)) >= len(cells)


def _is_second_row(row: _Row, names: _Row, delimiter: str) -> bool:
    """Any other line under the header is a note."""
    is_as_wide = len(row) == len(names) or (delimiter != SPACES and 1 < len(row) < len(names) and not row[0])
    return is_as_wide and any(row[1:]) and any(cell.strip("-=_ ") for cell in row)


def _headings(rows: dict[int, _Row], main: int, kinds: Kinds) -> tuple[Heading, ...]:
    width = max(len(kinds), len(rows[main]))
    padded = {index: (row + [""] * width)[:width] for index, row in sorted(rows.items())}
    for index, row in padded.items():
        under = [other for lower, other in padded.items() if lower > index]
        padded[index] = _filled_right(row, under)

    headings = []
    for column in range(width):
        stack: list[str] = []
        remarks: list[str] = []
        for index, row in padded.items():
            cell = row[column]
            if not cell.strip("-=_ ") or cell in stack:
                continue
            meaning = meaning_of(cell)
            # Under a name that several columns share, the other rows are what tells them apart.
            is_own_name = padded[main].count(padded[main][column]) == 1 and bool(padded[main][column])
            is_aside = index != main and is_own_name and not cell.startswith("(")
            is_foreign = bool(meaning.unknown) and meaning.tags <= {"filler", "station", "counter"}
            (remarks if is_aside and is_foreign and not meaning.unit else stack).append(cell)
        headings.append(Heading(tuple(stack), tuple(remarks)))
    while len(headings) > len(kinds) and not headings[-1].stack:
        headings.pop()
    return tuple(headings)


def _filled_right(row: _Row, under: list[_Row]) -> _Row:
    """A merged cell is saved as its first cell and empty ones. A workbook's own are filled already."""
    is_filled = any(cell and cell == following for cell, following in pairwise(row))
    if is_filled or any(cell.startswith("(") for cell in row):
        return row
    filled = [*row]
    for column in range(1, len(row)):
        before = filled[column - 1]
        has_name_below = any(other[column] and not other[column].startswith("(") for other in under)
        is_of_time = meaning_of(before).role in TIME_ROLES and not HOUR.fullmatch(before)
        if not row[column] and has_name_below and not is_of_time:
            filled[column] = before
    return filled
