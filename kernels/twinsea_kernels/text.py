"""Rows of numbers and words as CSV text. Python's own formatting took a sixth of a year's run."""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel

_DIGITS = 7
_LONGEST_NUMBER = 17
_ZERO, _POINT, _MINUS, _EXPONENT, _COMMA, _LINE_END = b"0.-e,\n"
_INFINITY = tuple(b"inf")
_POWERS = 10.0 ** np.arange(-300, 309)


@kernel
def csv_rows(cells: Floats, is_word: Ints, words: Ints) -> Ints:
    """The bytes of the rows. NaN is an empty cell; a word is given as its row of the NUL-padded `words`."""
    out = np.empty(
        len(cells) * (cells.shape[1] * (_LONGEST_NUMBER + 1) + is_word.sum() * words.shape[1]), np.uint8
    )
    at = 0
    for row in range(len(cells)):
        for column in range(cells.shape[1]):
            value = cells[row, column]
            if is_word[column]:
                for letter in words[int(value)]:
                    if not letter:
                        break
                    out[at], at = letter, at + 1
            elif not math.isnan(value):
                at = _number(value, out, at)
            out[at], at = _COMMA, at + 1
        out[at - 1] = _LINE_END
    return out[:at]


@helper
def _number(value: float, out: Ints, at: int) -> int:
    """Write seven significant digits, or a whole number in full. Return where it ends."""
    if value < 0:
        out[at], at, value = _MINUS, at + 1, -value
    if math.isinf(value):
        for letter in _INFINITY:
            out[at], at = letter, at + 1
        return at
    if value < 1e-290 or (value < 1e15 and value == int(value)):
        return _decimal(int(value), 0, out, at)
    exponent = math.floor(math.log10(value))
    digits = round(value / _POWERS[300 + exponent - _DIGITS + 1])
    plain = -5 < exponent < _DIGITS
    places = _DIGITS - 1 - exponent * plain
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    at = _decimal(digits, places, out, at)
    if plain:
        return at
    out[at], out[at + 1] = _EXPONENT, _MINUS
    return _decimal(abs(exponent), 0, out, at + 1 + (exponent < 0))


@helper
def _decimal(digits: int, places: int, out: Ints, at: int) -> int:
    """Write `digits` with a point before its last `places`."""
    count, limit = 1, 10
    while digits >= limit or count <= places:
        count, limit = count + 1, limit * 10
    end = at + count + (places > 0)
    for position in range(end - 1, at - 1, -1):
        if places and position == end - 1 - places:
            out[position] = _POINT
        else:
            out[position], digits = _ZERO + digits % 10, digits // 10
    return end
