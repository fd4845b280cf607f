"""Find a table's delimiter, header and decimal mark from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from twinsea.core.errors import InputError
from twinsea.parsing.dates import is_moment
from twinsea.parsing.headings import parse_heading
from twinsea.parsing.units import unit_named

SPACES = " "
_MISSING = "|nan|-nan|nat|na|n/a|#n/a|null|none|mm|missing|-|--|---|----|/|//|///|—|缺测|缺測|缺"
MISSING_WORDS = frozenset(_MISSING.split("|"))
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
SAMPLE_LINES = 300
_OF_A_TITLE_TOO = {"", "irrelevant", "zone", "station", "dpt"}
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[., ']\d{3})+[.,]\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    kinds: tuple[str, ...]
    """What each column holds: `number`, `time`, `text` or `missing`."""
    names: tuple[str, ...]
    """Empty strings where there is no header."""
    title: str
    header_line: int
    skipped_lines: int
    sample: tuple[tuple[str, ...], ...]


def kind_of(cell: str) -> str:
    if _NUMBER.fullmatch(cell):
        return "number"
    if cell.lower() in MISSING_WORDS:
        return "missing"
    return "time" if len(cell) < 60 and is_moment(cell) else "text"


def split(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == SPACES else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except (csv.Error, StopIteration):
        return []


def find_layout(text: str) -> Layout:
    numbered = [
        (n, line)
        for n, line in enumerate(text.split("\n", SAMPLE_LINES)[:SAMPLE_LINES])
        if line.strip(' \t,;|"')
    ]
    if not numbered:
        raise InputError("it is empty")
    lines = [line for _, line in numbered]
    tail = lines[len(lines) // 2 :][-12 if len(lines[-1]) < 2000 else -3 :]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score([split(line, candidate) for line in tail]))
    rows = [split(line, delimiter) for line in lines]
    kinds = _usual_kinds([split(line, delimiter) for line in tail])
    first = next((index for index, row in enumerate(rows) if _is_data(row, kinds)), None)
    if first is None:
        raise InputError("it is not a table of numbers, nor any other format that twinsea reads")

    above = [_headings(line, delimiter, kinds) for line in lines[:first]]
    header = _header_row(above, kinds)
    if header is None:
        names, title, skipped = [], lines[:first], numbered[first][0]
    else:
        names, title, skipped = above[header], lines[:header], numbered[header][0] + 1
        if header + 1 < first and _is_units(above[header + 1], names):
            units = above[header + 1] + [""] * len(names)
            names = [
                f"{name} ({unit.strip('()[]')})" if unit.strip("-") and name else name
                for name, unit in zip(names, units, strict=False)
            ]
            skipped = numbered[header + 1][0] + 1
        elif header + 1 < first:
            names, title, skipped = _with_second_row(
                names, above[header + 1], title, lines[header + 1], skipped
            )
    if first == len(rows) - 1 and len(names) > len(kinds):
        raise InputError(f"line {numbered[first][0] + 1}: its only row is cut short")
    return Layout(
        delimiter,
        kinds,
        tuple(names[: len(kinds)] + [""] * (len(kinds) - len(names))),
        "\n".join(title),
        (numbered[first][0] if header is None else numbered[header][0]) + 1,
        skipped,
        tuple(map(tuple, rows[first : first + max(12, 20_000 // len(kinds))])),
    )


def _header_row(above: list[list[str]], kinds: tuple[str, ...]) -> int | None:
    """Of the rows that are wide enough, the one with the most names that we know; else the last."""

    def known(row: list[str]) -> int:
        frequencies = len({cell for cell in row if _NUMBER.search(cell)})
        roles = [parse_heading(cell).role for cell in row if kind_of(cell) == "text"]
        named = sum(role not in _OF_A_TITLE_TOO for role in roles)
        return max(named, frequencies * (frequencies > 4))

    def is_record(row: list[str]) -> bool:
        """A damaged one, whose time stands where the others' do."""
        return any(kind == "time" == kind_of(cell) for cell, kind in zip(row, kinds, strict=False))

    fitting = [
        i
        for i, row in enumerate(above)
        if len(row) >= len(kinds) - kinds.count("missing") and not is_record(row)
    ]
    fitting = [i for i in fitting if i - 1 not in fitting or not _is_units(above[i], above[i - 1])]
    # A title that a spreadsheet has padded with empty cells is as wide as any row.
    fitting = [i for i in fitting if 2 * sum(map(bool, above[i])) >= len(kinds) - kinds.count("missing")]
    return max(fitting, key=lambda index: (known(above[index]), index), default=None)


def _with_second_row(
    names: list[str], second: list[str], title: list[str], line: str, skipped: int
) -> tuple[list[str], list[str], int]:
    """Words under the header fill its empty names, and may state a unit or a zone as a title does."""
    if any(kind_of(cell) in {"number", "time"} for cell in second) or "\ufffd" in line:
        return names, title, skipped
    return (
        [name or other for name, other in zip_longest(names, second, fillvalue="")],
        [*title, line],
        skipped + 1,
    )


def _usual_kinds(rows: list[list[str]]) -> tuple[str, ...]:
    width = Counter(map(len, rows)).most_common(1)[0][0]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    present = ([kind for kind in map(kind_of, column) if kind != "missing"] for column in columns)
    return tuple(Counter(kinds or ["missing"]).most_common(1)[0][0] for kinds in present)


def _score(rows: list[list[str]]) -> tuple[bool, float]:
    """Whether a delimiter yields numbers, and what share of the characters it makes sense of."""
    cells = [(kind_of(cell), len(cell)) for row in rows for cell in row]
    understood = sum(size for kind, size in cells if kind != "text") / (sum(size for _, size in cells) or 1)
    kinds = _usual_kinds(rows)
    return "number" in kinds and len(kinds) > 1, round(understood, 1)


def _is_data(row: list[str], kinds: tuple[str, ...]) -> bool:
    pairs = [
        (kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False) if kind in {"number", "time"}
    ]
    whole = len(row) >= len(kinds) - kinds.count("missing")
    return (
        whole
        and bool(pairs)
        and pairs[0][0] == pairs[0][1]
        and all(found in {kind, "missing"} for found, kind in pairs)
    )


def _is_units(row: list[str], names: list[str]) -> bool:
    """Whether a row gives the units of the one above, whose time may have its spelling or zone there."""
    if len(row) > len(names) or any(kind_of(cell) in {"number", "time"} for cell in row):
        return False
    cells = [cell for cell in row if cell.strip("-")]
    units = sum(bool(unit_named(cell)) or cell[0] in "([" for cell in cells)
    return units > 0 and units >= (len(cells) - 2) / 2 and sum(map(bool, names)) >= len(cells)


def _headings(line: str, delimiter: str, kinds: tuple[str, ...]) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter != SPACES:
        names = split(line, delimiter)
        lacks_time = kinds[0] == "time" and len(names) == len(kinds) - 1 > 4 and kind_of(names[0]) == "number"
        return [""] * lacks_time + names
    # Spaces part the columns, but may also stand inside a name, or between a date and its clock.
    spare = kinds[:2] == ("time", "time")
    tight = split(re.sub(r"(?<=[^\s)\]])\s+(?=[(\[])", "", line), SPACES)
    for names in (tight, re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())):
        if len(names) == len(kinds):
            return names
        if spare and len(names) == len(kinds) - 1:
            return [names[0], "", *names[1:]]
    return tight


def decimal_mark(layout: Layout, configured: str | None) -> str:
    if configured:
        return "," if configured == "comma" else "."
    cells = [cell for row in layout.sample for cell in row if _NUMBER.fullmatch(cell)]
    commas = [cell for cell in cells if cell.rfind(",") > cell.rfind(".")]
    points = sum(cell.rfind(".") > cell.rfind(",") for cell in cells)
    if len(commas) <= points:
        return "."
    if all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        raise InputError(
            f"near line {layout.skipped_lines + 1}: the comma in {commas[0]} may be a decimal mark or part"
            " thousands; set input.decimal to comma or point"
        )
    return ","
