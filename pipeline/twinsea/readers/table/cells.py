"""Parse a table's body into columns."""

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
from twinsea.parsing.reading import Defects
from twinsea.readers.table import odd_rows
from twinsea.readers.table.kinds import MISSING_WORDS, NUMBER, SPACES, kind_of
from twinsea.readers.table.layout import Layout, decimal_mark, find_layout, with_cells_on_one_line
from twinsea_kernels.plain_rows import split_plain_rows

ANOTHER_TABLE = "rows of another table below, not read"
_LONG_TEXT = 1_000_000  # Characters, below which pandas takes less time than loading a kernel.
_MISSING = sorted(
    {form(word) for word in MISSING_WORDS for form in (str.lower, str.upper, str.title)} | {"NaN"}
)
_MOST_WORDS_FOR_NONE = 3  # Such as `offline`, in a column of numbers.
_MOST_TEXTS_WEIGHED = 500


@dataclass(frozen=True)
class Cells:
    frame: pd.DataFrame
    lines: Array
    layout: Layout
    decimal: str
    defects: Defects

    def take(self, rows: Array) -> "Cells":
        return replace(self, frame=self.frame[rows], lines=self.lines[rows])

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
        values = self.floats(column)
        if self.frame[column].dtype.kind not in "fi":
            is_damaged = np.isnan(values) & ~self.texts(column).isin(_MISSING).to_numpy()
            self.defects.note_lines("cells that are not numbers", self.lines[is_damaged])
        return values

    def floats(self, column: int) -> Array:
        """With NaN for any other cell."""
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
        values = cells.to_numpy(float, na_value=np.nan)
        return np.where(np.abs(values) < 1e30, values, np.nan)

    def with_true_kinds(self) -> "Cells":
        """The layout saw some rows; a column's kind is that of all its cells."""
        kinds = tuple(
            kind if kind == "time" else _kind_of_all(self.frame[column], kind)
            for column, kind in enumerate(self.layout.kinds)
        )
        return replace(self, layout=replace(self.layout, kinds=kinds))


def read_cells(text: str, hints: Hints, defects: Defects) -> Cells:
    layout, body = find_layout(with_cells_on_one_line(text))
    decimal = decimal_mark(layout, hints.decimal)
    return parse_body(body, layout, decimal, defects, layout.skipped_lines + 1).with_true_kinds()


def parse_body(body: str, layout: Layout, decimal: str, defects: Defects, first_line: int) -> Cells:
    width = len(layout.kinds)
    limits.require_at_most(width, 8 * limits.BANDS, "columns")
    frame = _plain_frame(body, layout) if len(body) >= _LONG_TEXT and decimal == "." else None
    if frame is not None:
        return Cells(frame, np.arange(len(frame)) + first_line, layout, decimal, defects)
    if '"' in body:  # A stray quote would swallow the lines after it.
        body = "\n".join(
            line.replace('"', "\ufffd") if line.count('"') % 2 else line for line in body.split("\n")
        )
    frame = _frame(body, layout, decimal)
    if layout.delimiter == SPACES and (short := np.flatnonzero(frame[width - 1].isna())).size:
        mended, lost = odd_rows.with_blanks_filled(body, short, layout)
        defects.note_lines("rows with too few cells", lost + first_line)
        frame = frame if mended is body else _frame(mended, layout, decimal)
    return _without_odd_rows(Cells(frame, np.arange(len(frame)) + first_line, layout, decimal, defects), body)


def _frame(body: str, layout: Layout, decimal: str) -> pd.DataFrame:
    """With one column more than the table has, to catch rows with too many cells."""
    width = len(layout.kinds)
    header = layout.delimiter.join(map(str, range(width + 1)))
    types: dict[Any, Any] = {
        str(column): str if kind == "text" else f"S{_room(layout, column)}"
        for column, kind in enumerate(layout.kinds)
        if kind in {"text", "time"}
    }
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
                dtype=types,
            )
    except pd.errors.ParserError as error:
        if "memory" in str(error):
            raise MemoryError from None
        raise InputError(f"its rows cannot be parted into cells ({error})") from None
    frame.columns = pd.RangeIndex(width + 1)
    return frame


def _without_odd_rows(cells: Cells, body: str) -> Cells:
    """Those that are blank or have too many cells, a header that comes again, and another table below."""
    frame, kinds = cells.frame, cells.layout.kinds
    stamps = [column for column, kind in enumerate(kinds) if kind == "time"]
    unwanted = frame.drop(columns=stamps).isna().all(axis=1).to_numpy()
    for column in stamps if unwanted.any() else ():
        unwanted = unwanted & (cells.encoded(column) == b"")

    numeric = [column for column, kind in enumerate(kinds) if kind == "number"]
    if any(frame[column].dtype.kind not in "fi" for column in numeric):
        has_number = np.logical_or.reduce([np.isfinite(cells.floats(column)) for column in numeric])
        repeated, end = odd_rows.headers_among(body, np.flatnonzero(~has_number & ~unwanted), cells.layout)
        is_below = np.arange(len(frame)) >= (len(frame) if end is None else end)
        cells.defects.note_lines(ANOTHER_TABLE, cells.lines[is_below & ~unwanted])
        unwanted = unwanted | is_below
        unwanted[repeated] = True

    crowded = frame[len(kinds)].notna().to_numpy() & ~unwanted
    if crowded.any():
        crowded[crowded] = ~odd_rows.end_in_a_remark(frame[crowded], kinds)
    cells.defects.note_lines("rows with too many cells", cells.lines[crowded])
    return cells.take(~crowded & ~unwanted) if (crowded | unwanted).any() else cells


def _kind_of_all(cells: "pd.Series[Any]", seen: str) -> str:
    if cells.dtype.kind in "fi":
        return "number" if seen == "number" or cells.notna().any() else "missing"
    counts = cells.dropna().astype(str).str.strip().value_counts().iloc[:_MOST_TEXTS_WEIGHED]
    counts = counts[[kind_of(str(text)) != "missing" for text in counts.index]]
    is_number = np.array([bool(NUMBER.fullmatch(str(text))) for text in counts.index], bool)
    if not len(counts):
        return "missing"
    has_few_words = (~is_number).sum() <= _MOST_WORDS_FOR_NONE < is_number.sum()
    is_mostly_numbers = counts[is_number].sum() >= counts.sum() / 2
    return (
        "number" if has_few_words or is_mostly_numbers or (seen == "number" and is_number.any()) else "text"
    )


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
    return max((len(cell.encode()) for cell in layout.written[column]), default=0) // 8 * 8 + 24
