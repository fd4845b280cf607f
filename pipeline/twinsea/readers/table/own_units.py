"""Values that each have their own unit: in the same cell, as `5.2 ft` has, or in a column of units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.meaning import SIGNALS, Meaning
from twinsea.parsing.plan.units import unit_named
from twinsea.readers.table.layout import Layout

_NUMBER_AND_UNIT = r"^(-?\d+(?:\.\d+)?) ?([^\d\s.,].*)$"
_CELLS_LOOKED_AT = 100
_LEAST_SHARE_OF_AMOUNTS = 0.8


def are_amounts(texts: "pd.Series[str]") -> bool:
    """Whether most of the first cells that are filled hold a number and a known unit."""
    words = texts[texts != ""][:_CELLS_LOOKED_AT].str.extract(_NUMBER_AND_UNIT)[1].fillna("?")
    if not len(words):
        return False
    return bool(np.mean([bool(unit_named(word)) for word in words]) > _LEAST_SHARE_OF_AMOUNTS)


def split_amounts(texts: "pd.Series[str]") -> tuple[Array, "pd.Series[str]"]:
    """Each cell's number and the word after it, or NaN and "" where it lacks either."""
    parts = texts.str.extract(_NUMBER_AND_UNIT)
    return np.array(parts[0], float), parts[1].fillna("")


def unit_columns(layout: Layout, meanings: Sequence[Meaning]) -> dict[int, int]:
    """For each quantity whose units stand in another column, that column.

    It is the column of units that follows the quantity, or else the table's only one, if that can serve.
    """
    candidates = [
        column
        for column, meaning in enumerate(meanings)
        if meaning.role == "unit" and layout.kinds[column] == "text"
    ]
    if not candidates:
        return {}
    unit_column_of = {}
    for column, meaning in enumerate(meanings):
        if meaning.role not in {*KINDS, *SIGNALS} or meaning.unit:
            continue
        if column + 1 in candidates:
            unit_column_of[column] = column + 1
        elif len(candidates) == 1 and _may_be_units_of(meaning.role, layout.written[candidates[0]]):
            unit_column_of[column] = candidates[0]
    return unit_column_of


def factors_to_si(unit_words: "pd.Series[str]", kind: str, hints: Hints) -> Array | None:
    """The factor of each row's unit, or NaN where its word is no unit of this kind.

    If no word is one, the unit of the settings holds for every row. None if they give none either.
    """
    word_of_row, words = pd.factorize(unit_words)
    kinds = {kind, "length"} if kind == "pressure" else {kind}
    factors = np.full(len(words), np.nan)
    for index, word in enumerate(words):
        unit = unit_named(word)
        if unit and unit.kind in kinds:
            factors[index] = unit.factor
    if np.isnan(factors).all():
        setting = hints.speed_unit if kind == "speed" else hints.units
        unit = unit_named(setting) if setting else None
        if not unit or unit.kind != kind:
            return None
        factors[:] = unit.factor
    return np.asarray(factors[word_of_row])


def _may_be_units_of(role: str, words: Sequence[str]) -> bool:
    """Whether the role is a length or a speed, and the words have a unit of its kind, or no known unit."""
    kinds = {KINDS.get(role, "length"), role}
    if not kinds & {"length", "speed"}:
        return False
    units = [unit for unit in map(unit_named, words) if unit]
    return not units or any(unit.kind in kinds for unit in units)
