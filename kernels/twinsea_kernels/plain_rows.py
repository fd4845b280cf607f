"""Rows that hold nothing but times and plain decimals. pandas holds the GIL for most of such a parse."""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, kernel

_ZERO, _POINT, _MINUS, _SPACE, _QUOTE, _LINE_END = b'0.- "\n'
_MOST_DIGITS = 15  # So that the digits and their power of ten are exact, and one division rounds rightly.
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 1)


@kernel
def split_plain_rows(text: Ints, delimiter: int, is_time: Ints, numbers: Floats, times: Ints) -> bool:
    """Fill `numbers` by column and row, and `times` by column, row and byte. False if any cell is unusual.

    `text` ends with a line end, and has one line for each row of those arrays. `is_time` says which of the
    text's columns hold times. Times are copied as they stand; numbers are a sign, digits and a point,
    or an empty cell, which is NaN.
    """
    may_be_empty = len(times) > 0  # Without a time, a row of empty cells would be a blank line.
    at = 0
    for row in range(numbers.shape[1]):
        time_columns = 0
        for column in range(is_time.size):
            start = at
            if is_time[column]:
                while text[at] != delimiter and text[at] >= _SPACE and text[at] != _QUOTE:
                    if at - start == times.shape[2]:
                        return False
                    times[time_columns, row, at - start] = text[at]
                    at += 1
                if at == start or text[start] == _SPACE:
                    return False
                time_columns += 1
            elif may_be_empty and (text[at] == delimiter or text[at] == _LINE_END):
                numbers[column - time_columns, row] = np.nan
            else:
                is_negative = text[at] == _MINUS
                at += is_negative
                whole = 0  # All the digits as one integer.
                digits = 0
                point = -1  # How many digits stand before the point, once it is met.
                while _ZERO <= text[at] <= _ZERO + 9 or (text[at] == _POINT and point < 0):
                    if text[at] == _POINT:
                        point = digits
                    else:
                        whole = 10 * whole + text[at] - _ZERO
                        digits += 1
                    at += 1
                if not 0 < digits <= _MOST_DIGITS:
                    return False
                decimals = digits - point if point >= 0 else 0
                magnitude = whole / _POWERS[decimals]
                numbers[column - time_columns, row] = -magnitude if is_negative else magnitude
            separator = delimiter if column < is_time.size - 1 else _LINE_END
            if text[at] != separator:
                return False
            at += 1
    return True
