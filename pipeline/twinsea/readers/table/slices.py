"""A long series in slices. One plan is made from parts of the whole file, and every slice is read by it."""

import functools
from dataclasses import dataclass
from typing import Any

from twinsea.core.decoding import guess_encoding
from twinsea.core.errors import InputError, Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import without_cut_line
from twinsea.parsing.reading import Defects, Reading, Series, SliceReader
from twinsea.parsing.source import KNOWN_WORDS, Head, Source, read_lines
from twinsea.readers.table.body import ANOTHER_TABLE, parse_body, read_cells
from twinsea.readers.table.layout import OPENING_LINES, Layout, with_cells_on_one_line, without_notes_below
from twinsea.readers.table.reader import read_table
from twinsea.readers.table.table import Table

_PLACES = 16  # Across the file, of which the plan is made.
_BYTES_AT_EACH = 16_384
_OF_ALL_ROWS = {"date_order", "sample_interval", "start", "time_unit", "good_flags"}
"""Settings that parts of a file may ask for, though all its rows would not."""


@dataclass(frozen=True)
class SlicePlan:
    encoding: str
    layout: Layout
    decimal: str
    settled: dict[str, Any]
    """Settings that stand for what the values showed."""


def plan_slices(source: Source, hints: Hints, slice_bytes: int) -> SliceReader | None:
    """None unless it is a series whose rows each have their own time."""
    head = Head(source)
    encoding = source.encoding or guess_encoding(head.raw, KNOWN_WORDS)
    opening = head.raw.split(b"\n", OPENING_LINES)
    size = sum(len(line) + 1 for line in opening[:OPENING_LINES])
    if encoding.startswith(("utf-16", "utf-32")) or len(opening) <= OPENING_LINES or slice_bytes < 2 * size:
        return None

    step = max((source.size - size) // _PLACES, _BYTES_AT_EACH)
    last = max(source.size - _BYTES_AT_EACH, size)
    ranges = [(start, min(start + _BYTES_AT_EACH, last)) for start in range(size, last, step)]
    parts = [read_lines(source, *part, encoding) for part in [(0, size), *ranges, (last, source.size)]]
    try:
        cells = read_cells(without_cut_line("".join(parts), Defects()), hints, Defects())
        table = Table(cells, hints, source.full_name)
        if table.find("station", "air_pressure"):
            return None
        reading = read_table(table, Reading())
    except Question as question:
        if question.settings.keys() & _OF_ALL_ROWS:
            return None
        raise
    except InputError:
        return None
    is_series = len(reading.parts) == 1 and isinstance(reading.parts[0], Series)
    if not is_series or reading.read_as.get("by_position") or " " in reading.read_as.get("date_order", ""):
        return None
    settled: dict[str, Any] = {
        key: reading.read_as[key] for key in ("date_order", "pressure_kind") if key in reading.read_as
    }
    return functools.partial(_read_slice, SlicePlan(encoding, cells.layout, cells.decimal, settled))


def _read_slice(plan: SlicePlan, source: Source, hints: Hints, start: int, stop: int) -> Reading:
    text = read_lines(source, start, stop, plan.encoding)
    reading = Reading(lines=text.count("\n"))
    body = with_cells_on_one_line(without_cut_line(text, reading.defects))
    skipped = 0 if start else plan.layout.skipped_lines
    body = body.split("\n", skipped)[-1]
    if stop == source.size:
        body, _ = without_notes_below(body, plan.layout.delimiter, plan.layout.kinds)
    try:
        cells = parse_body(body, plan.layout, plan.decimal, reading.defects, skipped + 1)
        if ANOTHER_TABLE in reading.defects and stop < source.size:
            raise InputError("its columns change here; split the file there")
        return read_table(Table(cells, hints.model_copy(update=plan.settled), source.full_name), reading)
    except InputError as error:
        error.args = (f"counting from byte {start:,}, {error}" if start else str(error),)
        raise
