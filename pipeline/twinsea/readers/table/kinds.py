"""What a cell holds, and how a line parts into cells."""

import csv
import re

from twinsea.parsing.dates import is_moment

SPACES = " "
NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[., ']\d{3})+[.,]\d+)(?:[eE][-+]?\d+)?")
_MISSING = "|nan|-nan|nat|na|n/a|#n/a|null|none|mm|missing|-|--|---|----|/|//|///|—|缺测|缺測|缺"
MISSING_WORDS = frozenset(_MISSING.split("|"))
_SPACED_TIME = re.compile(r"(?:19|20)\d\d(?: \d\d?){2,5}")
_LABELLED = re.compile(r"\D*[^\W\d] ?[:=]")  # As in `Exported: 2022-03-14`.
_ZONE_ALONE = re.compile(r"\D*[A-Z] ?[-+]\d\d?:\d\d\W*")  # As in `Time, GMT-07:00`.
_LONGEST_TIME = 60  # Characters.

Kinds = tuple[str, ...]
"""What each column holds: `number`, `time`, `text` or `missing`."""


def kind_of(cell: str) -> str:
    if NUMBER.fullmatch(cell):
        return "number"
    if cell.lower() in MISSING_WORDS:
        return "missing"
    if _LABELLED.match(cell) or _ZONE_ALONE.fullmatch(cell):
        return "text"
    if len(cell) < _LONGEST_TIME and (is_moment(cell) or _SPACED_TIME.fullmatch(cell)):
        return "time"
    return "text"


def split(line: str, delimiter: str) -> list[str]:
    line = line.strip().replace("\t", " ") if delimiter == SPACES else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except (csv.Error, StopIteration):
        return []


def is_record(row: list[str], kinds: Kinds) -> bool:
    """Whether it is whole, and has its numbers and times where the others do."""
    pairs = [
        (kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False) if kind in {"number", "time"}
    ]
    if not pairs or len(row) < len(kinds) - kinds.count("missing"):
        return False
    return pairs[0][0] == pairs[0][1] and all(found in {kind, "missing"} for found, kind in pairs)
