"""Rows of a body that are unlike the others: short ones, long ones, and headers."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import NOT_KEPT, SIGNALS, meaning_of
from twinsea.readers.table.aligned import WORD, values_by_place
from twinsea.readers.table.header import cells_of_heading, names_known
from twinsea.readers.table.kinds import kind_of
from twinsea.readers.table.layout import Layout

_BLANK = "NaN"


def with_blanks_filled(body: str, rows: Array, layout: Layout) -> tuple[str, Array]:
    """The body with NaN written in the blank cells of `rows`, and the rows whose values are lost.

    Where spaces part the columns, a blank cell would move the next cells left, so their places must tell. A
    row whose values cannot be placed keeps only its times. With nothing to fill, the same body comes back.
    """
    lines = body.split("\n") if rows.size else []
    short_rows = [row for row in rows if row < len(lines) and _lacks_values(lines[row], layout)]
    lost_rows = []
    for row in short_rows:
        line = lines[row]
        placed = values_by_place(line, layout.places) if layout.places else []
        cells = placed or line.split(" ")
        if len(cells) != len(layout.kinds):
            words = WORD.findall(line)
            cells = [word for word, kind in zip(words, layout.kinds, strict=False) if kind == "time"]
            lost_rows.append(row)
        lines[row] = " ".join(cell or _BLANK for cell in cells)
    return "\n".join(lines) if short_rows else body, np.array(lost_rows, int)


def _lacks_values(line: str, layout: Layout) -> bool:
    """Whether the line opens as a record does, but has too few words to reach the last number or time."""
    unreached = layout.kinds[len(WORD.findall(line)) :]
    return ("number" in unreached or "time" in unreached) and bool(re.match(r"\s*[-+.\d]", line))


def ending_early(body: str, columns: list[Array], layout: Layout) -> Array:
    """The rows that have numbers, but too few delimiters to reach the last column of numbers.

    The layout's delimiter is not spaces.
    """
    number_columns = [column for column, kind in enumerate(layout.kinds) if kind == "number"]
    if not number_columns:
        return np.empty(0, int)
    last = number_columns[-1]
    rows = np.flatnonzero(pd.isna(columns[last]))
    has_number = np.logical_or.reduce([pd.notna(columns[column][rows]) for column in number_columns])
    rows = rows[has_number]
    if not rows.size:
        return rows
    lines = pd.Series(body.split("\n")).reindex(rows, fill_value="")
    return np.asarray(rows[lines.str.count(re.escape(layout.delimiter)).to_numpy() < last])


def end_in_a_remark(last_cells: Array, extra_cells: Array, last_kind: str) -> Array:
    """Which rows have words in their extra cell, and were not pushed right by a stray delimiter."""
    if last_kind == "time":
        return np.zeros(len(extra_cells), bool)
    if last_kind == "number":
        return _are_words(extra_cells) & ~_are_words(last_cells)
    return np.asarray(_are_words(extra_cells) & (_are_words(last_cells) | pd.isna(last_cells)))


def _are_words(cells: Array) -> Array:
    texts = pd.Series(cells, dtype=object).astype(str).str.strip()
    return np.asarray(texts.str.match(r"[#(\[]?\s*[^\W\d_]") & pd.notna(cells), bool)


def headers_among(body: str, rows: Array, layout: Layout) -> tuple[list[int], int | None]:
    """The rows that repeat the header, and the row where another table begins, if one does.

    Only `rows` are looked at, which are rows with no number.
    """
    lines = body.split("\n") if rows.size else []
    repeated: list[int] = []
    for row in rows[rows < len(lines)]:
        if _opens_with_digit(lines[row]):
            continue
        cells = cells_of_heading(lines[row], layout.delimiter, layout.kinds, layout.places)
        if _repeats_header(cells, layout):
            repeated.append(row)
        elif _heads_another_table(cells, layout):
            has_title = row - 1 in rows and not _opens_with_digit(lines[row - 1])
            return repeated, int(row - 1 if has_title else row)
    return repeated, None


def _opens_with_digit(line: str) -> bool:
    return bool(re.match(r"\W*\d", line))


def _repeats_header(cells: list[str], layout: Layout) -> bool:
    """Whether each cell is empty or one of its column's headings, brackets aside."""
    for cell, heading in zip(cells, layout.headings, strict=False):
        texts = {text.strip("()[] ") for text in (*heading.stack, *heading.remarks, "")}
        if cell.strip("()[] ") not in texts:
            return False
    return True


def _heads_another_table(cells: list[str], layout: Layout) -> bool:
    """Whether the cells are a header that gives some column another role, unit or part of the sea."""
    meanings = [
        (meaning_of(cell), meaning_of(*heading.stack))
        for cell, heading in zip(cells, layout.headings, strict=False)
    ]
    names_a_quantity = any(new.role in {*KINDS, *SIGNALS, NOT_KEPT} for new, _ in meanings)
    is_header = names_a_quantity and names_known(cells) > 1 and "time" not in map(kind_of, cells)
    means_the_same = all(
        (new.role, new.unit or old.unit, new.part) == (old.role, old.unit, old.part) for new, old in meanings
    )
    return is_header and not means_the_same
