"""A file's plan as `twinsea inspect` prints it."""

import json
import unicodedata
from collections.abc import Iterator
from typing import Any

from twinsea.schema.read_as import SOURCES

_HEADER = ("", "heading", "values", "read as", "unit", "direction")
_WIDEST_VALUES = 44  # Characters.


def column_lines(read_as: dict[str, Any]) -> Iterator[str]:
    """A table with a row for each column of the file; nothing if the file has no columns."""
    if not read_as.get("columns"):
        return
    rows = [_HEADER, *map(_cells, read_as["columns"])]
    widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        padded = [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        yield "  ".join(padded).rstrip()


def question_lines(read_as: dict[str, Any]) -> Iterator[str]:
    """What the file leaves open, with the settings that would settle it."""
    for question in read_as.get("open", ()):
        yield f"open: {question['cause']}"
        yield from advice_lines(question["settings"])


def advice_lines(settings: dict[str, Any]) -> Iterator[str]:
    for key, value in settings.items():
        yield f"  for example, input.{key}: {json.dumps(value, ensure_ascii=False)}"


def _cells(column: dict[str, Any]) -> tuple[str, ...]:
    return (
        str(column["column"]),
        column["heading"],
        _first_values(column["values"]),
        _with_source(column, "as", "from") or f"not read: {column['not_read']}",
        _with_source(column, "unit", "unit_from"),
        _with_source(column, "sense", "sense_from"),
    )


def _first_values(values: list[str]) -> str:
    """As many whole values as fit, or the start of the first."""
    values = list(values)
    while len(values) > 1 and len(", ".join(values)) > _WIDEST_VALUES:
        values.pop()
    return ", ".join(values)[:_WIDEST_VALUES]


def _with_source(column: dict[str, Any], key: str, source_key: str) -> str:
    """One fact about a column, and where that came from unless it is the column's heading."""
    fact = str(column.get(key, ""))
    source = column.get(source_key, "heading")
    if source == "heading":
        return fact
    in_brief = SOURCES[source].partition(",")[0]
    return f"{fact} ({in_brief})"


def _width(text: str) -> int:
    """In a terminal's cells, of which a Chinese character takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in ("W", "F") else 1 for letter in text)
