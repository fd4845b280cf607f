"""What a cell holds, and how a line parts into cells."""

import csv
import functools
import re

from twinsea.parsing.dates import is_moment

Kinds = tuple[str, ...]
"""What each column holds: `number`, `time`, `text` or `missing`."""

SPACES = " "
"""As a delimiter, it stands for any run of spaces and tabs."""
NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[., ']\d{3})+[.,]\d+)(?:[eE][-+]?\d+)?")
"""With either decimal mark, and with or without marks between its thousands."""

MISSING_WORDS = frozenset(
    "|nan|-nan|nat|na|n/a|#n/a|null|none|mm|missing|-|--|---|----|/|//|///|—|缺测|缺測|缺".split("|")  # noqa: SIM905
)
MISSING_SPELLINGS = sorted(
    {"NaN", *(case(word) for word in MISSING_WORDS for case in (str.lower, str.upper, str.title))}
)
"""The usual marks for no value, for a parser that cannot ignore case."""

_SPACED_TIME = re.compile(r"(?:19|20)\d\d(?: \d\d?){2,5}")
_LABELLED = re.compile(r"\D*[^\W\d] ?[:=]")  # As in `Exported: 2022-03-14`.
_ZONE_ALONE = re.compile(r"\D*[A-Z] ?[-+]\d\d?:\d\d\W*")  # As in `Time, GMT-07:00`.
_LONGEST_TIME = 60  # Characters.
_EVERY_DIGIT_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_SHAPES_REMEMBERED = 4096


def kind_of(cell: str) -> str:
    """`number`, `time`, `text` or `missing`."""
    if len(cell) >= _LONGEST_TIME:
        return "number" if NUMBER.fullmatch(cell) else "text"
    kind = _kind_of_shape(cell.encode(errors="replace").translate(_EVERY_DIGIT_TO_ZERO))
    # This one spelling of a time is told from a row of numbers by its century, which its shape does not show.
    if kind == "text" and _SPACED_TIME.fullmatch(cell):
        return "time"
    return kind


@functools.lru_cache(maxsize=_SHAPES_REMEMBERED)
def _kind_of_shape(shape: bytes) -> str:
    """A shape has 0 for each digit. The cells of a column have few, so each is looked at only once."""
    cell = shape.decode()
    if NUMBER.fullmatch(cell):
        return "number"
    if cell.lower() in MISSING_WORDS:
        return "missing"
    if _LABELLED.match(cell) or _ZONE_ALONE.fullmatch(cell):
        return "text"
    return "time" if is_moment(cell) else "text"


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, stripped and without their quotes. An empty or unreadable line has none."""
    if delimiter == SPACES:
        line = line.strip().replace("\t", " ")
    elif line and '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except (csv.Error, StopIteration):
        return []


def has_its_time(row: list[str], kinds: Kinds) -> bool:
    """Whether the row has a time in a column where the other rows do."""
    return any(kind == "time" and kind_of(cell) == "time" for cell, kind in zip(row, kinds, strict=False))


def is_record(row: list[str], kinds: Kinds) -> bool:
    """Whether the row is whole, and has its numbers and times where the other rows do.

    The first of them must be there. A later one may be missing.
    """
    if len(row) < len(kinds) - kinds.count("missing"):
        return False
    expected = [(cell, kind) for cell, kind in zip(row, kinds, strict=False) if kind in {"number", "time"}]
    if not expected:
        return False
    first_cell, first_kind = expected[0]
    return kind_of(first_cell) == first_kind and all(
        kind_of(cell) in {kind, "missing"} for cell, kind in expected[1:]
    )
