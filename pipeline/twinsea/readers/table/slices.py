"""A long series in slices. One plan is made from parts of the whole file, and every slice is read by it.

The plan says which column gives each quantity, and in which unit.
"""

import functools
from dataclasses import dataclass
from typing import Any

from twinsea.core.decoding import guess_encoding
from twinsea.core.errors import InputError, Question, message_of
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import without_cut_line
from twinsea.parsing.reading import Defects, Reading, Series, SliceReader
from twinsea.parsing.source import KNOWN_WORDS, Head, Source, read_lines
from twinsea.readers.table.body import ANOTHER_TABLE, parse_body, read_cells
from twinsea.readers.table.layout import OPENING_LINES, Layout, with_cells_on_one_line, without_notes_below
from twinsea.readers.table.reader import read_table
from twinsea.readers.table.table import Table

_EXCERPTS = 16  # Across the file. The plan is made from them, the opening and the end.
_EXCERPT_BYTES = 16_384
_SETTINGS_THAT_NEED_ALL_ROWS = {"date_order", "sample_interval", "start", "time_unit", "good_flags"}
"""Settings that parts of a file may ask for, though all its rows would not."""


@dataclass(frozen=True)
class SlicePlan:
    """What every slice of a file must be read by, and cannot tell for itself."""

    encoding: str
    layout: Layout
    decimal: str
    settled: dict[str, Any]
    """Settings that stand for what the values showed."""


def plan_slices(source: Source, hints: Hints, slice_bytes: int) -> SliceReader | None:
    """The reader of this file's slices, or None if it must be read whole.

    Only a series whose rows each have their own time can be sliced.
    """
    head = Head(source)
    encoding = source.encoding or guess_encoding(head.raw, KNOWN_WORDS)
    if encoding.startswith(("utf-16", "utf-32")):
        return None
    opening = head.raw.split(b"\n", OPENING_LINES)
    opening_bytes = sum(len(line) + 1 for line in opening[:OPENING_LINES])
    if len(opening) <= OPENING_LINES or slice_bytes < 2 * opening_bytes:
        return None

    text = _excerpts(source, opening_bytes, encoding)
    try:
        cells = read_cells(without_cut_line(text, Defects()), hints, Defects())
        table = Table(cells, hints, source.full_name)
        if table.find("station", "air_pressure"):
            return None
        reading = read_table(table, Reading())
    except Question as question:
        if question.settings.keys() & _SETTINGS_THAT_NEED_ALL_ROWS:
            return None
        raise
    except InputError:
        return None
    is_series = len(reading.parts) == 1 and isinstance(reading.parts[0], Series)
    has_mixed_date_orders = " " in reading.read_as.get("date_order", "")
    if not is_series or reading.read_as.get("by_position") or has_mixed_date_orders:
        return None
    settled: dict[str, Any] = {
        key: reading.read_as[key] for key in ("date_order", "pressure_kind") if key in reading.read_as
    }
    return functools.partial(_read_slice, SlicePlan(encoding, cells.layout, cells.decimal, settled))


def _excerpts(source: Source, opening_bytes: int, encoding: str) -> str:
    """The opening, whole lines from even steps through the file, and its end, as one text."""
    step = max((source.size - opening_bytes) // _EXCERPTS, _EXCERPT_BYTES)
    last_start = max(source.size - _EXCERPT_BYTES, opening_bytes)
    byte_ranges = [(0, opening_bytes)]
    for start in range(opening_bytes, last_start, step):
        byte_ranges.append((start, min(start + _EXCERPT_BYTES, last_start)))
    byte_ranges.append((last_start, source.size))
    return "".join(read_lines(source, start, stop, encoding) for start, stop in byte_ranges)


def _read_slice(plan: SlicePlan, source: Source, hints: Hints, start: int, stop: int) -> Reading:
    """Read the rows that begin from byte `start` to before `stop`. Lines count from the slice's start."""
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
            raise InputError(Message("its columns change here; split the file there"))
        return read_table(Table(cells, hints.model_copy(update=plan.settled), source.full_name), reading)
    except InputError as error:
        if start:
            error.args = (
                Message("counting from byte {start}, {cause}", start=f"{start:,}", cause=message_of(error)),
            )
        raise
