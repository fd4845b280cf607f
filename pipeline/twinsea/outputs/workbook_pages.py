"""The sheets of tables.xlsx that are laid out for reading: the basis, and the matrices."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from twinsea.core.results_folder import LONG_TERM
from twinsea.outputs.summary import origin_of_table
from twinsea.wording import _, language, later
from twinsea.wording.basis import basis_of, used_long_term
from twinsea.wording.columns import heading
from twinsea.wording.matrices import persistence_matrix, rose_matrix, scatter_matrix, with_totals

_LABEL_WIDTH = 26
_TEXT_WIDTH = 110
_MATRIX_LABEL_WIDTH = 12
_FIRST_MATRIX_ROW = 2  # Below the title and a blank row.
_SHADE = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#7FB8D8"}
ABOUT_STARTS = later(
    "In the sheets of workability, this column counts gaps as bad. "
    "The estimate is in the column “possible starts, where known”."
)
_SHEET_NAMES = {
    "scatter": later("Matrix of height and period"),
    "rose": later("Matrix of height and direction"),
    "persistence": later("Matrix of persistence"),
}


class _Matrix(NamedTuple):
    kind: str
    """A key of `_SHEET_NAMES`."""
    title: str
    label_headings: list[str]
    """One for each level of the rows' labels."""
    shares: pd.DataFrame
    has_totals: bool


def add_basis(book: Any, summary: dict[str, Any], origin: str) -> None:
    sheet = book.add_worksheet(_("basis"))
    title_format = book.add_format({"bold": True, "bottom": 1})
    text_format = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    (site_title, site_rows), *operations = basis_of(summary)
    if origin:
        site_rows = [*site_rows, (heading("origin"), _(origin))]
    site_rows = [*site_rows, (_("Times in the other sheets"), "UTC")]
    if operations:
        site_rows.append((heading("start_share"), _(ABOUT_STARTS)))

    row = 0
    for title, rows in [(site_title, site_rows), *operations]:
        sheet.write_string(row, 0, title, title_format)
        sheet.write_blank(row, 1, None, title_format)
        for label, text in rows:
            row += 1
            sheet.write_string(row, 0, label, text_format)
            sheet.write_string(row, 1, _as_utf_8(text), text_format)
        row += 2


def _as_utf_8(text: str) -> str:
    """A file's name may hold bytes that are not UTF-8, and a workbook cannot."""
    return text.encode(errors="replace").decode()


def add_matrices(book: Any, tables: Mapping[str, pd.DataFrame], summary: dict[str, Any], origin: str) -> None:
    """Those of the site's records, and then those of any long term."""
    sectors = summary["configuration"].get("climate", {}).get("sectors", 16)
    correction = used_long_term(summary) or {}
    for prefix, variables in (("", summary.get("climate")), (LONG_TERM, correction.get("climate"))):
        if not variables:
            continue
        own_origin = origin_of_table(prefix, origin, summary)
        for matrix in _matrices(tables, prefix, variables, sectors):
            title = f"{matrix.title} ({_(own_origin)})" if own_origin else matrix.title
            _write_matrix(
                book, _sheet_name(matrix.kind, is_long_term=bool(prefix)), matrix._replace(title=title)
            )


def _matrices(
    tables: Mapping[str, pd.DataFrame], prefix: str, variables: dict[str, str], sectors: int
) -> Iterator[_Matrix]:
    height = heading(variables["height"])
    scatter = scatter_matrix(tables[prefix + "scatter"])
    if scatter is not None:
        title = _("{height} against {period}", height=height, period=heading(variables["period"]))
        yield _Matrix(
            "scatter", title, [height], with_totals(scatter / scatter.to_numpy().sum()), has_totals=True
        )
    rose = rose_matrix(tables[prefix + "rose"], sectors)
    if rose is not None:
        title = _("{height} by direction", height=height)
        yield _Matrix("rose", title, [height], with_totals(rose / rose.to_numpy().sum()), has_totals=True)
    persistence = persistence_matrix(tables[prefix + "persistence"])
    labels = [_("Hm0 up to (m)"), heading("hours", "persistence")]
    yield _Matrix(
        "persistence", _("Persistence: the share of possible starts"), labels, persistence, has_totals=False
    )


def _sheet_name(kind: str, *, is_long_term: bool) -> str:
    if language() == "en":
        return f"{'LT_' if is_long_term else ''}{kind}_matrix"
    name = _(_SHEET_NAMES[kind])
    return _("Long term, {name}", name=name) if is_long_term else name


def _write_matrix(book: Any, name: str, matrix: _Matrix) -> None:
    sheet = book.add_worksheet(name)
    heading_format = book.add_format({"bold": True, "border": 1, "align": "center", "text_wrap": True})
    # Two decimals, since a scatter table's rare classes matter most. A class with no record stays blank.
    share_format = book.add_format({"num_format": "0.00%;;" if matrix.has_totals else "0.0%", "border": 1})
    label_count = len(matrix.label_headings)
    sheet.set_column(0, label_count - 1, _MATRIX_LABEL_WIDTH)
    sheet.write_string(0, 0, matrix.title, book.add_format({"bold": True}))
    sheet.write_row(_FIRST_MATRIX_ROW, 0, [*matrix.label_headings, *matrix.shares.columns], heading_format)

    row = _FIRST_MATRIX_ROW
    for labels, shares in zip(matrix.shares.index, matrix.shares.to_numpy(float), strict=True):
        row += 1
        sheet.write_row(row, 0, labels if isinstance(labels, tuple) else [labels], heading_format)
        sheet.write_row(
            row, label_count, [None if np.isnan(share) else share for share in shares], share_format
        )
    last_column = label_count + len(matrix.shares.columns) - 1
    totals = int(matrix.has_totals)
    sheet.conditional_format(_FIRST_MATRIX_ROW + 1, label_count, row - totals, last_column - totals, _SHADE)
