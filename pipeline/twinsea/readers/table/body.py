"""Parse a table's body, which is the text of its rows, into cells."""

import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.reading import Defects
from twinsea.readers.table import odd_rows
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.kinds import MISSING_SPELLINGS, SPACES
from twinsea.readers.table.layout import Layout, decimal_mark, find_layout, with_cells_on_one_line
from twinsea_kernels.plain_rows import split_plain_rows

ANOTHER_TABLE = Message("rows of another table below, not read")
_MOST_COLUMNS = 8 * limits.BANDS
_WORD_BYTES = 8


def read_cells(text: str, hints: Hints, defects: Defects) -> Cells:
    """Find the table in a file's text, and parse it."""
    layout, body = find_layout(with_cells_on_one_line(text))
    decimal = decimal_mark(layout, hints.decimal)
    return parse_body(body, layout, decimal, defects, layout.skipped_lines + 1).with_true_kinds()


def parse_body(body: str, layout: Layout, decimal: str, defects: Defects, first_line: int) -> Cells:
    """The rows that hold records. `first_line` is the number of the body's first line in its file."""
    limits.require_at_most(len(layout.kinds), _MOST_COLUMNS, Message("columns"))
    columns = _plain_columns(body, layout) if decimal == "." else None
    if columns is not None:
        return Cells(columns, np.arange(len(columns[0])) + first_line, layout, decimal, defects)

    body = _without_stray_quotes(body)
    *columns, extra_cells = _parsed_by_pandas(body, layout, decimal)
    if layout.delimiter == SPACES:
        short_rows = np.flatnonzero(pd.isna(columns[-1]))
        mended, lost_rows = odd_rows.with_blanks_filled(body, short_rows, layout)
        defects.note_lines(Message("rows with too few cells"), lost_rows + first_line)
        if mended is not body:
            *columns, extra_cells = _parsed_by_pandas(mended, layout, decimal)
    cells = Cells(columns, np.arange(len(extra_cells)) + first_line, layout, decimal, defects)
    if layout.delimiter != SPACES:
        cells = replace(cells, short_lines=tuple(odd_rows.ending_early(body, columns, layout) + first_line))
    return _without_odd_rows(cells, extra_cells, body)


def _plain_columns(body: str, layout: Layout) -> list[Array] | None:
    """The columns, if every cell is a time, a plain decimal or empty; else None.

    They are what pandas would give. But pandas holds the GIL through a long file, and takes longer to start
    than a short one takes to read.
    """
    if layout.delimiter == SPACES or "text" in layout.kinds or not body.endswith("\n"):
        return None
    text = np.frombuffer(body.encode(errors="replace"), np.uint8)
    row_count = np.count_nonzero(text == ord("\n"))
    if row_count * len(layout.kinds) > text.size:  # Too short to have its delimiters, so allocate nothing.
        return None
    is_time = np.array([kind == "time" for kind in layout.kinds])
    time_columns = np.flatnonzero(is_time).tolist()
    room = max(map(layout.room_for_time, time_columns), default=_WORD_BYTES)
    numbers = np.empty((is_time.size - len(time_columns), row_count))
    times = np.zeros((len(time_columns), row_count, room), np.uint8)
    if not split_plain_rows(text, ord(layout.delimiter), is_time, numbers, times):
        return None
    columns = list(numbers)
    for column, cells in zip(time_columns, times.view(f"S{room}")[..., 0], strict=True):
        columns.insert(column, cells)
    return columns


def _without_stray_quotes(body: str) -> str:
    """A quote that is not closed would swallow the lines after it, so it becomes a mark of damage."""
    if '"' not in body:
        return body
    lines = body.split("\n")
    return "\n".join(line.replace('"', "\ufffd") if line.count('"') % 2 else line for line in lines)


def _parsed_by_pandas(body: str, layout: Layout, decimal: str) -> list[Array]:
    """A row for each line, with one column more than the table has, to catch rows with too many cells."""
    column_numbers = range(len(layout.kinds) + 1)
    header = layout.delimiter.join(map(str, column_numbers))
    types: dict[Any, Any] = {}
    for column, kind in enumerate(layout.kinds):
        if kind == "text":
            types[str(column)] = str
        elif kind == "time":
            types[str(column)] = f"S{layout.room_for_time(column)}"
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                io.BytesIO(f"{header}\n{body}".encode(errors="replace")),
                sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
                decimal=decimal,
                usecols=column_numbers,
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=layout.delimiter != "\t",
                keep_default_na=False,
                na_values=MISSING_SPELLINGS,
                dtype=types,
            )
    except pd.errors.ParserError as error:
        if "memory" in str(error):
            raise MemoryError from None
        raise InputError(Message("its rows cannot be parted into cells ({error})", error=error)) from None
    return [cells.to_numpy() for _, cells in frame.items()]


def _without_odd_rows(cells: Cells, extra_cells: Array, body: str) -> Cells:
    """Without blank rows, a header that comes again, another table below, and rows with too many cells."""
    has_extra_cell = pd.notna(extra_cells)
    is_blank = _is_blank(cells) & ~has_extra_cell
    is_no_record = is_blank | _is_header_or_other_table(cells, is_blank, body)

    is_crowded = has_extra_cell & ~is_no_record
    if is_crowded.any():
        last_cells = cells.columns[-1][is_crowded]
        is_remark = odd_rows.end_in_a_remark(last_cells, extra_cells[is_crowded], cells.layout.kinds[-1])
        is_crowded[is_crowded] = ~is_remark
    cells.defects.note_lines(Message("rows with too many cells"), cells.lines[is_crowded])
    is_dropped = is_no_record | is_crowded
    return cells.take(~is_dropped) if is_dropped.any() else cells


def _is_blank(cells: Cells) -> Array:
    kinds = cells.layout.kinds
    is_blank = np.ones(len(cells.lines), bool)
    for column in sorted(range(len(kinds)), key=lambda column: kinds[column] == "time"):  # The cheap first.
        if not is_blank.any():
            break
        if kinds[column] == "time":
            is_blank &= cells.encoded(column) == b""
        else:
            is_blank &= pd.isna(cells.columns[column])
    return is_blank


def _is_header_or_other_table(cells: Cells, is_blank: Array, body: str) -> Array:
    """Which rows repeat the header, or lie from the header of another table on. The latter are a defect."""
    is_found = np.zeros(len(cells.lines), bool)
    number_columns = [column for column, kind in enumerate(cells.layout.kinds) if kind == "number"]
    if all(map(cells.is_numeric, number_columns)):
        return is_found
    has_number = np.logical_or.reduce([np.isfinite(cells.floats(column)) for column in number_columns])
    candidates = np.flatnonzero(~has_number & ~is_blank)
    repeated_headers, other_table_start = odd_rows.headers_among(body, candidates, cells.layout)
    if other_table_start is not None:
        is_found[other_table_start:] = True
        cells.defects.note_lines(ANOTHER_TABLE, cells.lines[is_found & ~is_blank])
    is_found[repeated_headers] = True
    return is_found
