"""Parse a table's rows into columns."""

import io
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.layout import MISSING_WORDS, SPACES, Layout, decimal_mark, find_layout
from twinsea.parsing.reading import Defects
from twinsea_kernels.plain_rows import split_plain_rows

_LONG_TEXT = 1_000_000  # Characters, below which pandas takes less time than loading a kernel.
_MISSING = sorted(
    {form(word) for word in MISSING_WORDS for form in (str.lower, str.upper, str.title)} | {"NaN"}
)


@dataclass(frozen=True)
class Cells:
    frame: pd.DataFrame
    lines: Array
    layout: Layout
    decimal: str
    defects: Defects

    def take(self, rows: Array) -> "Cells":
        return replace(self, frame=self.frame[rows], lines=self.lines[rows])

    def silenced(self) -> "Cells":
        """For a trial, whose defects do not count."""
        return replace(self, defects=Defects())

    def encoded(self, column: int) -> Array:
        """A column of times, as UTF-8 bytes."""
        if self.layout.kinds[column] == "time":
            return np.asarray(self.frame[column].to_numpy(), f"S{_room(self.layout, column)}")
        return np.char.encode(self.texts(column).to_numpy(str))

    def texts(self, column: int) -> "pd.Series[str]":
        cells = self.frame[column]
        if self.layout.kinds[column] == "time":
            return pd.Series(np.char.decode(self.encoded(column), errors="replace")).str.strip()
        texts = cells.astype(object).where(cells.notna(), "").astype(str).str.strip()
        return texts.str.removesuffix(".0") if cells.dtype.kind == "f" else texts

    def numbers(self, column: int) -> Array:
        """A column as floats. A cell that is neither a number nor a usual mark for none is counted."""
        cells = self.frame[column]
        if cells.dtype.kind not in "fi":
            texts = self.texts(column)
            group = re.escape("." if self.decimal == "," else ",")
            grouped = texts.str.fullmatch(
                rf"[-+]?[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+(?:[{self.decimal}]\d+)?"
            )
            texts = texts.mask(grouped, texts.str.replace(rf"[{group} ']", "", regex=True))
            cells = pd.to_numeric(
                texts.str.replace(",", ".") if self.decimal == "," else texts, errors="coerce"
            )
            self.defects.note_lines(
                "cells that are not numbers", self.lines[cells.isna() & ~texts.isin(_MISSING)]
            )
        values = cells.to_numpy(float, na_value=np.nan)
        return np.where(np.abs(values) < 1e30, values, np.nan)


def read_cells(text: str, hints: Hints, defects: Defects, lines_left_out: int = 0) -> Cells:
    """For a slice of a file, `text` is the file's opening lines and then the slice, which alone is parsed.

    `lines_left_out` is then the number of those opening lines.
    """
    if "M" in text:  # Keeps AM and PM with their clock where spaces part the columns.
        text = re.sub(r" (?<=:\d\d )(?=[AP]M\b)", "", text)
    layout = find_layout(text)
    width, decimal = len(layout.kinds), decimal_mark(layout, hints.decimal)
    limits.require_at_most(width, 8 * limits.BANDS, "columns")
    skipped = lines_left_out or layout.skipped_lines
    body, first_line = text.split("\n", skipped)[-1], 1 if lines_left_out else skipped + 1
    frame = _plain_frame(body, layout) if len(body) >= _LONG_TEXT and decimal == "." else None
    if frame is not None:
        return Cells(frame, np.arange(len(frame)) + first_line, layout, decimal, defects)
    if '"' in body:  # A stray quote would swallow the lines after it.
        body = "\n".join(
            line.replace('"', "\ufffd") if line.count('"') % 2 else line for line in body.split("\n")
        )
    # One column more than the table has, to catch rows with too many cells.
    header = layout.delimiter.join(map(str, range(width + 1)))
    stamps = [column for column, kind in enumerate(layout.kinds) if kind == "time"]
    types: dict[Any, Any] = {str(column): str for column, kind in enumerate(layout.kinds) if kind == "text"}
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                io.BytesIO(f"{header}\n{body}".encode(errors="replace")),
                sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
                decimal=decimal,
                usecols=range(width + 1),
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=layout.delimiter != "\t",
                keep_default_na=False,
                na_values=_MISSING,
                dtype=types | {str(column): f"S{_room(layout, column)}" for column in stamps},
            )
    except pd.errors.ParserError as error:
        if "memory" in str(error):
            raise MemoryError from None
        raise InputError(f"its rows cannot be parted into cells ({error})") from None
    frame.columns = pd.RangeIndex(width + 1)
    cells = Cells(frame, np.arange(len(frame)) + first_line, layout, decimal, defects)
    crowded, blank = frame[width].notna().to_numpy(), frame.drop(columns=stamps).isna().all(axis=1).to_numpy()
    for column in stamps if blank.any() else ():
        blank = blank & (cells.encoded(column) == b"")
    defects.note_lines("rows with too many cells", cells.lines[crowded])
    return cells.take(~crowded & ~blank) if (crowded | blank).any() else cells


def _plain_frame(body: str, layout: Layout) -> pd.DataFrame | None:
    """What pandas would make of the rows, if no cell is missing, damaged or anything but plain."""
    if layout.delimiter == SPACES or "text" in layout.kinds or not body.endswith("\n"):
        return None
    text = np.frombuffer(body.encode(errors="replace"), np.uint8)
    is_time, rows = np.array(layout.kinds) == "time", np.count_nonzero(text == ord("\n"))
    if 2 * rows * is_time.size > text.size:
        return None
    room = max((_room(layout, int(column)) for column in np.flatnonzero(is_time)), default=8)
    numbers, times = np.empty(((~is_time).sum(), rows)), np.zeros((is_time.sum(), rows, room), np.uint8)
    if not split_plain_rows(text, ord(layout.delimiter), is_time, numbers, times):
        return None
    columns = (iter(numbers), iter(times.view(f"S{room}")[..., 0]))
    cells = [next(columns[kind == "time"]) for kind in layout.kinds] + [np.full(rows, np.nan)]
    return pd.DataFrame({n: pd.Series(v, dtype=v.dtype, copy=False) for n, v in enumerate(cells)}, copy=False)


def _room(layout: Layout, column: int) -> int:
    """Bytes for a time: enough for a zone or a fraction that the first rows lack, in whole words."""
    return max(len(row[column].encode()) for row in layout.sample if len(row) > column) // 8 * 8 + 24
