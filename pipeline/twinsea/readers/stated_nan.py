"""For formats that write `NaN` for no value.

`parse_rows` counts a line with a NaN as damaged, so a number that no measurement reaches stands in for the
word while the rows are parsed.
"""

import re

import numpy as np

from twinsea.core.arrays import Array

NO_VALUE = 1e20


def marking_nan(text: str) -> str:
    """The text with `NO_VALUE` in place of each `NaN`."""
    return re.sub("(?i)nan", str(NO_VALUE), text)


def restoring_nan(values: Array) -> Array:
    """The values with NaN in place of each `NO_VALUE`."""
    return np.where(values < NO_VALUE, values, np.nan)
