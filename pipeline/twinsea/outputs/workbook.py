"""tables.xlsx: a sheet for each table, with real numbers and dates. No cell becomes a formula."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from twinsea.wording import _, speaking
from twinsea.wording.columns import TABLES, cell_text, heading

WORKBOOK = "tables.xlsx"
_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame], origin: str, language: str) -> None:
    import xlsxwriter

    try:
        with speaking(language), xlsxwriter.Workbook(path, _TEXT_STAYS_TEXT) as book:
            head = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "top"})
            as_time, as_month = (
                book.add_format({"num_format": form, "align": "left"})
                for form in ("yyyy-mm-dd hh:mm", "yyyy-mm")
            )
            for name in (name for name in TABLES if name in tables):
                sheet, table = book.add_worksheet(name if language == "en" else _(TABLES[name])), tables[name]
                table = table.assign(origin=origin) if origin else table
                sheet.freeze_panes(1, 0)
                for column, (key, values) in enumerate(table.items()):
                    sheet.write_string(0, column, heading(str(key), name * (key != "origin")), head)
                    sheet.set_column(column, column, 12 if values.dtype.kind in "fi" else 18)
                    for row, value in enumerate(values.tolist(), 1):
                        if pd.isna(value) or value == "":
                            continue
                        if isinstance(value, pd.Timestamp):
                            sheet.write_datetime(row, column, value, as_time)
                        elif key == "month" and value[0].isdigit():
                            sheet.write_datetime(row, column, pd.Timestamp(str(value)), as_month)
                        elif isinstance(value, str):
                            sheet.write_string(row, column, cell_text(str(key), value))
                        elif abs(value) < 1e300:
                            sheet.write_number(row, column, value)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None
