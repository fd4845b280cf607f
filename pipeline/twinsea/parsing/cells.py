"""Parse a table's rows into columns."""

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.hints import Hints
from twinsea.parsing.layout import MISSING_WORDS, SPACES, decimal_mark, find_layout
from twinsea.parsing.reading import Defects

_MISSING = sorted(
    {form(word) for word in MISSING_WORDS for form in (str.lower, str.upper, str.title)} | {"NaN"}
)


@dataclass(frozen=True)
class Cells:
    frame: pd.DataFrame
    lines: Array
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    title: str
    header_line: int
    decimal: str
    defects: Defects

    def texts(self, column: int) -> "pd.Series[str]":
        return self.frame[column].fillna("").astype(str).str.strip()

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

    def listing(self) -> str:
        return ", ".join(map(self.label, range(min(len(self.names), 12))))

    def label(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else str(column + 1)


def read_cells(text: str, hints: Hints, defects: Defects) -> Cells:
    if "M" in text:  # Keeps AM and PM with their clock where spaces part the columns.
        text = re.sub(r"(?<=:\d\d) (?=[AP]M\b)", "", text)
    layout = find_layout(text)
    width, decimal = len(layout.kinds), decimal_mark(layout, hints.decimal)
    limits.require_at_most(width, 8 * limits.BANDS, "columns")
    body = text.split("\n", layout.skipped_lines)[-1]
    if '"' in body:  # A stray quote would swallow the lines after it.
        body = "\n".join(
            line.replace('"', "\ufffd") if line.count('"') % 2 else line for line in body.split("\n")
        )
    # One column more than the table has, to catch rows with too many cells.
    header = layout.delimiter.join(map(str, range(width + 1)))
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
                dtype={
                    str(column): str for column, kind in enumerate(layout.kinds) if kind in {"time", "text"}
                },
            )
    except pd.errors.ParserError as error:
        raise InputError(f"its rows cannot be parted into cells ({error})") from None
    frame.columns = pd.RangeIndex(width + 1)
    lines = np.arange(len(frame)) + layout.skipped_lines + 1
    crowded, blank = frame[width].notna().to_numpy(), frame.isna().all(axis=1).to_numpy()
    defects.note_lines("rows with too many cells", lines[crowded])
    kept = ~crowded & ~blank
    return Cells(
        frame[kept],
        lines[kept],
        layout.names,
        layout.kinds,
        layout.title,
        layout.header_line,
        decimal,
        defects,
    )
