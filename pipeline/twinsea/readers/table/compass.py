"""Directions that are written as points of the compass, in English or Chinese."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.kinds import MISSING_WORDS

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_DEGREES_PER_POINT = 360 / len(_POINTS)
_LETTERS = {
    "NORTH": "N",
    "EAST": "E",
    "SOUTH": "S",
    "WEST": "W",
    "北": "N",
    "东": "E",
    "東": "E",
    "南": "S",
    "西": "W",
}
_FILLERS = re.compile(r"[-\s偏正风浪]")  # The Chinese for "by", "due", "wind" and "wave".
_NO_DIRECTION = {"C", "X", "CALM", "VAR", "VRB", "VARIABLE", "静", "静风", "无", "不定"}


def directions_in(cells: Cells, column: int) -> Array:
    """Degrees, from a column of compass points or numbers. A calm is NaN; any other word is also a defect."""
    word_of_row, words = pd.factorize(cells.texts(column).str.upper())
    degrees = np.array([_degrees_of_point(word) for word in words])
    means_none = np.array([word in _NO_DIRECTION or word.lower() in MISSING_WORDS for word in words], bool)
    is_known_word = (np.isfinite(degrees) | means_none)[word_of_row]
    values = np.where(is_known_word, degrees[word_of_row], cells.floats(column))
    is_damaged = np.isnan(values) & ~is_known_word
    cells.defects.note_lines(Message("cells that are no direction"), cells.lines[is_damaged])
    return values


def _degrees_of_point(word: str) -> float:
    """NaN if it is no point. Languages order the letters differently, so only their counts matter.

    东北偏北 gives ENN, which is NNE.
    """
    for name, letter in _LETTERS.items():
        word = word.replace(name, letter)
    letters = sorted(_FILLERS.sub("", word))
    for place, point in enumerate(_POINTS):
        if sorted(point) == letters:
            return _DEGREES_PER_POINT * place
    return np.nan
