"""Rows of numbers and words as CSV text. Python's own formatting took a sixth of a year's run."""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel

_DIGITS = 7  # Significant ones.
_LONGEST_NUMBER = 17  # Bytes.
_SMALLEST_NUMBER = 1e-290  # Anything smaller is written as 0.
_LARGEST_WHOLE = 1e15  # Whole numbers from here on get an exponent.
_LEAST_PLAIN_EXPONENT = -4  # 0.0001 is written out, and 1e-5 is not.
_ZERO, _POINT, _MINUS, _EXPONENT, _COMMA, _LINE_END = b"0.-e,\n"
_INFINITY = tuple(b"inf")
_LEAST_POWER = -300
_POWERS = 10.0 ** np.arange(_LEAST_POWER, 309)


@kernel
def csv_rows(cells: Floats, is_word: Ints, words: Ints) -> Ints:
    """The bytes of the rows. NaN is an empty cell; a word is given as its row of the NUL-padded `words`."""
    longest_row = cells.shape[1] * (_LONGEST_NUMBER + 1) + is_word.sum() * words.shape[1]
    out = np.empty(len(cells) * longest_row, np.uint8)
    at = 0
    for row in range(len(cells)):
        for column in range(cells.shape[1]):
            value = cells[row, column]
            if is_word[column]:
                for letter in words[int(value)]:
                    if not letter:
                        break
                    out[at] = letter
                    at += 1
            elif not math.isnan(value):
                at = _write_number(value, out, at)
            out[at] = _COMMA
            at += 1
        out[at - 1] = _LINE_END
    return out[:at]


@helper
def _write_number(value: float, out: Ints, at: int) -> int:
    """Write seven significant digits, or a whole number in full. Return where it ends.

    The text goes into the bytes `out`, from index `at`.
    """
    if value < 0:
        out[at] = _MINUS
        at += 1
        value = -value
    if math.isinf(value):
        for letter in _INFINITY:
            out[at] = letter
            at += 1
        return at
    if value < _SMALLEST_NUMBER or (value < _LARGEST_WHOLE and value == int(value)):
        return _write_decimal(int(value), 0, out, at)  # No decimal places.
    exponent = math.floor(math.log10(value))
    digits = round(value / _POWERS[exponent - _DIGITS + 1 - _LEAST_POWER])
    is_plain = _LEAST_PLAIN_EXPONENT <= exponent < _DIGITS
    places = _DIGITS - 1
    if is_plain:
        places -= exponent
    while places and digits % 10 == 0:  # Drop trailing zeros.
        digits //= 10
        places -= 1
    at = _write_decimal(digits, places, out, at)
    if is_plain:
        return at
    out[at] = _EXPONENT
    at += 1
    if exponent < 0:
        out[at] = _MINUS
        at += 1
    return _write_decimal(abs(exponent), 0, out, at)  # No decimal places.


@helper
def _write_decimal(digits: int, places: int, out: Ints, at: int) -> int:
    """Write `digits` with a point before its last `places`. Return where it ends.

    The text goes into the bytes `out`, from index `at`.
    """
    count = 1
    limit = 10
    while digits >= limit or count <= places:
        count += 1
        limit *= 10
    end = at + count
    if places > 0:
        end += 1  # For the point.
    for position in range(end - 1, at - 1, -1):
        if places and position == end - 1 - places:
            out[position] = _POINT
        else:
            out[position] = _ZERO + digits % 10
            digits //= 10
    return end
