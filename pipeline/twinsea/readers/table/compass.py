"""Directions that are written as points of the compass, in English or Chinese."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.readers.table.kinds import MISSING_WORDS

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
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
_NO_DIRECTION = {"C", "X", "CALM", "VAR", "VRB", "VARIABLE", "静", "静风", "无", "不定"}


def degrees_of_points(cells: "pd.Series[str]") -> tuple[Array, Array]:
    """And which cells are understood: a calm is, and has no direction."""
    which, words = pd.factorize(cells.str.upper())
    degrees = np.array([_degrees(word) for word in words])
    is_none = np.array([word in _NO_DIRECTION or word.lower() in MISSING_WORDS for word in words])
    return degrees[which], (np.isfinite(degrees) | is_none)[which]


def _degrees(word: str) -> float:
    """The order of the letters differs by language, but never their counts: 东北偏北 is NNE."""
    for name, letter in _LETTERS.items():
        word = word.replace(name, letter)
    letters = sorted(re.sub(r"[-\s偏正风浪]", "", word))
    return next((22.5 * place for place, point in enumerate(_POINTS) if sorted(point) == letters), np.nan)
