"""A table's cells, column by column."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.reading import Defects
from twinsea.readers.table.kinds import MISSING_SPELLINGS, NUMBER, kind_of
from twinsea.readers.table.layout import Layout

_LARGEST_NUMBER = 1e30  # Anything beyond it is a fill value.
_DAMAGED = "\ufffd".encode()
_MOST_WORDS_FOR_NONE = 3  # Such as `offline`, in a column of numbers.
_MOST_TEXTS_WEIGHED = 500


@dataclass(frozen=True)
class Cells:
    columns: list[Array]
    """A column is of bytes if it holds times, of numbers if all its cells are, and else of objects."""
    lines: Array
    """Each row's line in the file, from 1."""
    layout: Layout
    decimal: str
    """The decimal mark."""
    defects: Defects
    short_lines: tuple[int, ...] = ()
    """The lines that end early, so that their values may stand in the wrong columns."""

    def take(self, rows: Array) -> "Cells":
        return replace(self, columns=[cells[rows] for cells in self.columns], lines=self.lines[rows])

    def is_numeric(self, column: int) -> bool:
        """Whether every cell is a plain number, or a usual mark for none."""
        return self.columns[column].dtype.kind in "fi"

    def encoded(self, column: int) -> Array:
        """A column of times, as UTF-8 bytes."""
        if self.layout.kinds[column] != "time":
            return np.char.encode(self.texts(column).to_numpy(str))
        room = self.layout.room_for_time(column)
        cells = np.ascontiguousarray(self.columns[column], f"S{room}")
        # A cell that fills its room was cut to fit. Its start must not pass for a whole time.
        is_cut = cells.view(np.uint8)[room - 1 :: room] != 0
        if is_cut.any():
            cells = cells.copy()
            cells[is_cut] = _DAMAGED
        return cells

    def texts(self, column: int) -> "pd.Series[str]":
        """Any column as stripped text, with "" for no value."""
        if self.layout.kinds[column] == "time":
            return pd.Series(np.char.decode(self.encoded(column), errors="replace")).str.strip()
        cells = pd.Series(self.columns[column], dtype=object)
        texts = cells.where(cells.notna(), "").astype(str).str.strip()
        if self.columns[column].dtype.kind == "f":
            return texts.str.removesuffix(".0")
        return texts

    def numbers(self, column: int) -> Array:
        """A column's cells as floats, with NaN where a cell is no number.

        Each cell that is neither a number nor a usual mark for no value is noted as a defect.
        """
        values = self.floats(column)
        if not self.is_numeric(column):
            is_damaged = np.isnan(values) & ~self.texts(column).isin(MISSING_SPELLINGS).to_numpy()
            self.defects.note_lines(Message("cells that are not numbers"), self.lines[is_damaged])
        return values

    def floats(self, column: int) -> Array:
        """A new array of the column's numbers, with NaN for any other cell."""
        if self.is_numeric(column):
            values = np.asarray(self.columns[column], float)
        else:
            values = _numbers_in(self.texts(column), self.decimal)
        return np.where(np.abs(values) < _LARGEST_NUMBER, values, np.nan)

    def with_true_kinds(self) -> "Cells":
        """With each column's kind told from all its cells. The layout saw only some rows."""
        kinds = tuple(self._true_kind(column) for column in range(len(self.layout.kinds)))
        return replace(self, layout=replace(self.layout, kinds=kinds))

    def _true_kind(self, column: int) -> str:
        seen = self.layout.kinds[column]
        if seen == "time":
            return seen
        if not self.is_numeric(column):
            return _kind_of_texts(self.columns[column], seen)
        if seen == "number" or pd.notna(self.columns[column]).any():
            return "number"
        return "missing"


def _numbers_in(texts: "pd.Series[str]", decimal: str) -> Array:
    """The numbers in `texts`, which may have marks between their thousands, as 1,234.5 and 1 234,5 do."""
    other_mark = "." if decimal == "," else ","
    thousands = f"[{re.escape(other_mark)} ']"
    has_thousands = texts.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+(?:[{decimal}]\d+)?")
    texts = texts.mask(has_thousands, texts.str.replace(thousands, "", regex=True))
    if decimal == ",":
        texts = texts.str.replace(",", ".")
    return pd.to_numeric(texts, errors="coerce").to_numpy(float, na_value=np.nan)


def _kind_of_texts(cells: Array, seen: str) -> str:
    """The kind of a column in which some cells are no plain numbers. `seen` is its kind in the first rows."""
    texts = pd.Series(cells, dtype=object).dropna().astype(str).str.strip()
    counts = texts.value_counts().iloc[:_MOST_TEXTS_WEIGHED]
    counts = counts[[kind_of(str(text)) != "missing" for text in counts.index]]
    if not len(counts):
        return "missing"
    is_number = np.array([bool(NUMBER.fullmatch(str(text))) for text in counts.index], bool)
    has_few_words = (~is_number).sum() <= _MOST_WORDS_FOR_NONE < is_number.sum()
    is_mostly_numbers = counts[is_number].sum() >= counts.sum() / 2
    if has_few_words or is_mostly_numbers or (seen == "number" and is_number.any()):
        return "number"
    return "text"
