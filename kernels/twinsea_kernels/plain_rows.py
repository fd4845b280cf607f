"""Rows that hold nothing but times and plain decimals. pandas holds the GIL for most of such a parse."""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, kernel

_ZERO, _POINT, _MINUS, _SPACE, _QUOTE, _LINE_END = b'0.- "\n'
_MOST_DIGITS = 15  # So that the digits and their power of ten are exact, and one division rounds rightly.
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 1)


@kernel
def split_plain_rows(text: Ints, delimiter: int, is_time: Ints, numbers: Floats, times: Ints) -> bool:
    """Fill `numbers` by column and row, and `times` by column, row and byte. False if any cell is unusual.

    `text` ends with a line end, and has as many lines as they have rows.
    """
    at = 0
    for row in range(numbers.shape[1]):
        time = 0
        for column in range(is_time.size):
            start = at
            if is_time[column]:
                while text[at] != delimiter and text[at] >= _SPACE and text[at] != _QUOTE:
                    if at - start == times.shape[2]:
                        return False
                    times[time, row, at - start] = text[at]
                    at += 1
                if at == start or text[start] == _SPACE:
                    return False
                time += 1
            else:
                is_negative = text[at] == _MINUS
                at += is_negative
                whole, digits, point = 0, 0, -1
                while _ZERO <= text[at] <= _ZERO + 9 or (text[at] == _POINT and point < 0):
                    if text[at] == _POINT:
                        point = digits
                    else:
                        whole, digits = 10 * whole + text[at] - _ZERO, digits + 1
                    at += 1
                if not 0 < digits <= _MOST_DIGITS:
                    return False
                size = whole / _POWERS[digits - point if point >= 0 else 0]
                numbers[column - time, row] = -size if is_negative else size
            if text[at] != (delimiter if column < is_time.size - 1 else _LINE_END):
                return False
            at += 1
    return True
