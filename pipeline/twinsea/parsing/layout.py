"""Find a table's delimiter, header and decimal mark from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from twinsea.core.errors import InputError
from twinsea.parsing import vocabulary

SPACES = " "
MISSING_WORDS = (
    "",
    "nan",
    "-nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "mm",
    "-",
    "--",
    "---",
    "/",
    "缺测",
    "缺測",
)
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 300
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[., ']\d{3})+[.,]\d+)(?:[eE][-+]?\d+)?")
_DATE = r"(?:[A-Za-z]{3,9},? )?\w{1,9}[-/. 年]\w{1,9}(?:[-/. 月]|, )\d{1,4}日?|\d{8}(?=[T _])"
_CLOCK = (
    r"(?:[上下]午 ?)?(?:\d{1,2}[:时時h]\d\d分?(?::?\d\d(?:[.,]\d+)?秒?)?|\d{6}(?:\.\d+)?)"
    r"(?: ?[AaPp]\.?[Mm]\.?)?"
)
_ZONE = r" ?(?:Z|z|UTC|GMT|utc)?(?: ?[-+]\d\d?(?::?\d\d)?)?"
_MOMENT = re.compile(rf"(?:{_DATE})(?:(?:[Tt_]|,? *)(?:{_CLOCK}|\d\d?时?){_ZONE})?|(?:{_CLOCK}){_ZONE}")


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
    return "time" if len(cell) < 60 and _MOMENT.fullmatch(cell) else "text"


def split(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == SPACES else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except (csv.Error, StopIteration):
        return []


def find_layout(text: str) -> Layout:
    numbered = [
        (n, line)
        for n, line in enumerate(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
        if line.strip(' \t,;|"')
    ]
    if not numbered:
        raise InputError("it is empty")
    lines = [line for _, line in numbered]
    tail = lines[len(lines) // 2 :][-12:]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score([split(line, candidate) for line in tail]))
    kinds = _usual_kinds([split(line, delimiter) for line in tail])
    rows = [split(line, delimiter) for line in lines]
    first = next((index for index, row in enumerate(rows) if _is_data(row, kinds)), None)
    if first is None:
        raise InputError("it is not a table of numbers, nor any other format that twinsea reads")

    above = [_headings(line, delimiter, kinds) for line in lines[:first]]
    fitting = [index for index, row in enumerate(above) if len(row) >= len(kinds) - kinds.count("missing")]
    fitting = [index for index in fitting if not _is_units(above[index]) or len(fitting) == 1]
    named = [index for index in fitting if any(map(vocabulary.is_known, above[index]))]
    plain = [index for index in fitting if not any(kind_of(cell) == "time" for cell in above[index])]
    header = max(named or plain, default=None)
    if header is None:
        names, title, skipped = [], lines[:first], numbered[first][0]
    else:
        names, title, skipped = above[header], lines[:header], numbered[header][0] + 1
        if header + 1 < first and _is_units(above[header + 1]):
            units = above[header + 1] + [""] * len(names)
            title.append(lines[header + 1])
            names = [
                f"{name} ({unit.strip('()[]')})" if unit and kind_of(name) == "text" else name
                for name, unit in zip(names, units, strict=False)
            ]
            skipped = numbered[header + 1][0] + 1
    if first == len(rows) - 1 and len(names) > len(kinds):
        raise InputError(f"line {numbered[first][0] + 1}: its only row is cut short")
    return Layout(
        delimiter,
        kinds,
        tuple(names[: len(kinds)] + [""] * (len(kinds) - len(names))),
        "\n".join(title),
        (numbered[first][0] if header is None else numbered[header][0]) + 1,
        skipped,
        tuple(map(tuple, rows[first:])),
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


def _is_units(row: list[str]) -> bool:
    return any(map(vocabulary.is_unit, row)) and all(
        vocabulary.is_unit(cell) or len(cell) < 2 or cell[0] in "([" for cell in row
    )


def _headings(line: str, delimiter: str, kinds: tuple[str, ...]) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter != SPACES:
        return split(line, delimiter)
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
