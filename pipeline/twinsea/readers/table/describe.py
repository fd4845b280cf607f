"""Describe a table's columns for the plan, and find the notes that stand beside them.

The plan says which column gives each quantity. A verdict is a word of quality, such as good or bad.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from twinsea.core.arrays import quantile
from twinsea.parsing.plan.columns import Column
from twinsea.parsing.plan.flags import is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, meaning_of
from twinsea.parsing.plan.missing import codes_in
from twinsea.parsing.plan.units import are_units
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.own_units import are_amounts

MOST_CELLS_LOOKED_AT = 2000  # In each column.
_USUAL_QUANTILE = 0.75
_MOST_NOTES_BESIDE = 15
_NOTES_WITHIN_ROWS = 2 * _MOST_NOTES_BESIDE


def describe_column(cells: Cells, column: int) -> Column:
    """A column's headings and kind, with what its cells show: units, verdicts, or usual and lowest values."""
    kind = cells.layout.kinds[column]
    heading = cells.layout.headings[column]
    label = heading.name or str(column + 1)
    if kind == "text":
        texts = cells.texts(column)
        has_units = are_amounts(texts)
        words = set(texts.unique()[:MOST_CELLS_LOOKED_AT])
        return Column(
            label,
            heading.stack,
            "number" if has_units else kind,
            has_own_units=has_units,
            holds_units=are_units(words),
            is_verdict=is_a_verdict(words),
        )
    if kind != "number" or not cells.is_numeric(column) or not any(map(str.isalpha, label)):
        return Column(label, heading.stack, kind)

    stride = 1 + len(cells.columns[column]) // MOST_CELLS_LOOKED_AT
    values = np.asarray(cells.columns[column][::stride], float)
    values = values[np.isfinite(values)]
    for code in codes_in(values):
        values = values[values != code]
    if not values.size:
        return Column(label, heading.stack, kind)
    usual = quantile(values, _USUAL_QUANTILE)
    return Column(label, heading.stack, kind, usual=usual, lowest=float(values.min()))


def notes_beside(cells: Cells) -> Iterator[str]:
    """Notes in a column of their own: several words over an empty column, or a few texts at its top."""
    for column, kind in enumerate(cells.layout.kinds):
        if kind not in {"missing", "text"}:
            continue
        name = cells.layout.headings[column].name
        role = meaning_of(name).role
        if kind == "missing" and not role and " " in name:
            yield name
        if kind == "text" and role in {"", IRRELEVANT}:
            texts = cells.columns[column]
            is_filled = pd.notna(texts)
            are_few = is_filled.sum() <= min(_MOST_NOTES_BESIDE, len(texts) / 2)
            if are_few and not is_filled[_NOTES_WITHIN_ROWS:].any():
                yield name
                yield from map(str, texts[is_filled])
