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

_NONE = "NaN"


def with_blanks_filled(body: str, rows: Array, layout: Layout) -> tuple[str, Array]:
    """Where spaces part the columns, a blank cell would move the next ones left. So their places must tell.

    Also gives the rows whose values cannot be placed, and are taken out.
    """
    lines = body.split("\n") if rows.size else []
    width = len(layout.kinds)
    lost = []
    is_changed = False
    for row in rows:
        words = [*WORD.finditer(lines[row])] if row < len(lines) else []
        lacks_remarks_alone = not {"number", "time"} & {*layout.kinds[len(words) :]}
        if not words or len(words) >= width or lacks_remarks_alone or not re.match(r"\s*[-+.\d]", lines[row]):
            continue
        placed = values_by_place(lines[row], layout.places) if layout.places else []
        cells = placed or lines[row].split(" ")
        if len(cells) != width:
            stamps = (word[0] for word, kind in zip(words, layout.kinds, strict=False) if kind == "time")
            cells = [*stamps]
            lost.append(row)
        lines[row] = " ".join(cell or _NONE for cell in cells)
        is_changed = True
    return "\n".join(lines) if is_changed else body, np.array(lost, int)


def end_in_a_remark(last_cells: Array, extra_cells: Array, last_kind: str) -> Array:
    """Which of these rows have words in their extra cell, and were not pushed right by a stray delimiter."""
    if last_kind == "time":
        return np.zeros(len(extra_cells), bool)
    if last_kind == "number":
        return _are_words(extra_cells) & ~_are_words(last_cells)
    return np.asarray(_are_words(extra_cells) & (_are_words(last_cells) | pd.isna(last_cells)))


def _are_words(cells: Array) -> Array:
    texts = pd.Series(cells, dtype=object).astype(str).str.strip()
    return np.asarray(texts.str.match(r"[#(\[]?\s*[^\W\d_]") & pd.notna(cells), bool)


def headers_among(body: str, rows: Array, layout: Layout) -> tuple[list[int], int | None]:
    """Of these rows with no number: those that repeat the header, and the one where another table begins."""
    lines = body.split("\n") if rows.size else []
    repeated: list[int] = []
    for row in rows[rows < len(lines)]:
        if re.match(r"\W*\d", lines[row]):
            continue
        cells = cells_of_heading(lines[row], layout.delimiter, layout.kinds, layout.places)
        pairs = [*zip(cells, layout.headings, strict=False)]
        own = [
            {text.strip("()[] ") for text in (*heading.stack, *heading.remarks, "")} for _, heading in pairs
        ]
        if all(cell.strip("()[] ") in texts for (cell, _), texts in zip(pairs, own, strict=True)):
            repeated.append(row)
            continue
        meanings = [(meaning_of(cell), meaning_of(*heading.stack)) for cell, heading in pairs]
        names_a_quantity = any(new.role in {*KINDS, *SIGNALS, NOT_KEPT} for new, _ in meanings)
        is_same = all(
            (new.role, new.unit or old.unit, new.part) == (old.role, old.unit, old.part)
            for new, old in meanings
        )
        is_header = names_a_quantity and names_known(cells) > 1 and "time" not in map(kind_of, cells)
        if is_header and not is_same:
            has_title = row - 1 in rows and not re.match(r"\W*\d", lines[row - 1])
            return repeated, int(row) - has_title
    return repeated, None
