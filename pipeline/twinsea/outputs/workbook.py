"""tables.xlsx: the basis, a sheet for each table, and matrices to paste into a document.

It has real numbers and dates. No cell becomes a formula.
"""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.results_folder import LONG_TERM
from twinsea.outputs.summary import origin_of_table
from twinsea.outputs.workbook_pages import ABOUT_STARTS, add_basis, add_matrices
from twinsea.wording import _, language, speaking_as_run
from twinsea.wording.columns import TABLES, cell_text, heading, is_share

WORKBOOK = "tables.xlsx"

_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
_NUMBER_COLUMN_WIDTH = 12
_TEXT_COLUMN_WIDTH = 18
_LARGEST_NUMBER = 1e300  # A workbook has no infinity, so such a cell stays empty.


def write_workbook(
    path: Path, tables: Mapping[str, pd.DataFrame], origin: str, summary: dict[str, Any]
) -> None:
    """Write it in the language that the run's summary has for its report. `origin` is as for `write_csv`."""
    import xlsxwriter

    try:
        with speaking_as_run(summary), xlsxwriter.Workbook(path, _OPTIONS) as book:
            writer = _SheetWriter(book)
            add_basis(book, summary, origin)
            for name in TABLES:
                if name in tables:
                    writer.add_sheet(name, tables[name], origin_of_table(name, origin, summary))
            add_matrices(book, tables, summary, origin)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # The OSError that it wraps.


class _SheetWriter:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._heading_format = book.add_format(
            {"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"}
        )
        self._time_format = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        self._month_format = book.add_format({"num_format": "yyyy-mm", "align": "left"})
        self._share_format = book.add_format({"num_format": "0.0%"})
        self._bound_format = book.add_format({"num_format": '"≥ "0.0%'})

    def add_sheet(self, table_name: str, table: pd.DataFrame, origin: str) -> None:
        sheet = self._book.add_worksheet(_sheet_name(table_name))
        sheet.freeze_panes(1, 0)
        headings = [heading(str(name), table_name) for name in table.columns]
        if origin:
            table = table.assign(origin=origin)
            headings.append(heading("origin"))
        for column, (name, values) in enumerate(table.items()):
            sheet.write_string(0, column, headings[column], self._heading_format)
            if name == "start_share":  # Its heading was released, and does not say that it is a bound.
                sheet.write_comment(0, column, _(ABOUT_STARTS), {"x_scale": 2})
            is_numeric = values.dtype.kind in "fi"
            sheet.set_column(column, column, _NUMBER_COLUMN_WIDTH if is_numeric else _TEXT_COLUMN_WIDTH)
            if is_numeric:
                _write_numbers(sheet, column, values.to_numpy(float), self._number_format(str(name)))
            elif values.dtype.kind == "M":
                self._write_times(sheet, column, values)
            else:
                self._write_others(sheet, column, values)

    def _number_format(self, column: str) -> Any:
        if column == "start_share":
            return self._bound_format
        return self._share_format if is_share(column) else None

    def _write_times(self, sheet: Any, column: int, values: "pd.Series[Any]") -> None:
        for row, time in enumerate(values.tolist(), 1):
            if pd.notna(time):
                sheet.write_datetime(row, column, time, self._time_format)

    def _write_others(self, sheet: Any, column: int, values: "pd.Series[Any]") -> None:
        """Words, months, and numbers that stand among them."""
        text_of = functools.cache(functools.partial(cell_text, str(values.name)))
        for row, value in enumerate(values.tolist(), 1):
            if not isinstance(value, str):
                if pd.notna(value) and abs(value) < _LARGEST_NUMBER:
                    sheet.write_number(row, column, value)
            elif values.name == "month" and value[:1].isdigit():
                sheet.write_datetime(row, column, pd.Timestamp(str(value)), self._month_format)
            elif value:
                sheet.write_string(row, column, text_of(value))


def _sheet_name(table_name: str) -> str:
    """In English it is the file's name. Excel allows no slash in it, and 31 characters."""
    if language() != "en":
        return _(TABLES[table_name])
    return table_name.replace(LONG_TERM, "LT_")


def _write_numbers(sheet: Any, column: int, values: Array, number_format: Any) -> None:
    rows = np.flatnonzero(np.abs(values) < _LARGEST_NUMBER)
    for row, value in zip(rows.tolist(), values[rows].tolist(), strict=True):
        sheet.write_number(row + 1, column, value, number_format)
