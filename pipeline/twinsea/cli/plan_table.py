"""A file's plan as `twinsea inspect` prints it."""

import json
import unicodedata
from collections.abc import Iterator
from typing import Any

from twinsea.schema.read_as import SOURCES

_HEADER = ("", "heading", "values", "read as", "unit", "direction")
_WIDEST_VALUES = 44  # Characters.


def plan_lines(read_as: dict[str, Any]) -> Iterator[str]:
    """A row for each column, and then what is left open."""
    rows = [_HEADER, *map(_cells, read_as.get("columns", ()))]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        yield "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
    for question in read_as.get("open", ()):
        yield f"open: {question['cause']}"
        yield from advice_lines(question["settings"])


def advice_lines(settings: dict[str, Any]) -> Iterator[str]:
    for key, value in settings.items():
        yield f"  for example, input.{key}: {json.dumps(value, ensure_ascii=False)}"


def _cells(row: dict[str, Any]) -> tuple[str, ...]:
    def with_source(key: str, source: str) -> str:
        is_plain = row.get(source, "heading") == "heading"
        return str(row.get(key, "")) + ("" if is_plain else f" ({SOURCES[row[source]].partition(',')[0]})")

    values = [*row["values"]]
    while len(values) > 1 and len(", ".join(values)) > _WIDEST_VALUES:
        values.pop()
    return (
        str(row["column"]),
        row["heading"],
        ", ".join(values)[:_WIDEST_VALUES],
        with_source("as", "from") or f"not read: {row['not_read']}",
        with_source("unit", "unit_from"),
        with_source("sense", "sense_from"),
    )


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
