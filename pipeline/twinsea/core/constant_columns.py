"""Columns that repeat one row, and take no more memory than that row.

Decades of bare wave parameters have over a hundred columns with no value, which would take a gigabyte.
Such a column is an ordinary NumPy array, but read-only.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from twinsea.core.arrays import Array

if TYPE_CHECKING:
    import xarray as xr


def constant(row: ArrayLike, size: int) -> Array:
    row = np.array(row)  # A copy, so that a row of a large array does not keep that array in memory.
    return np.broadcast_to(row, (size, *row.shape))


def is_constant(column: Array) -> bool:
    """Whether it was made by `constant`, or sliced from such a column. Its values are not looked at."""
    return isinstance(column, np.ndarray) and column.ndim > 0 and column.size > 0 and column.strides[0] == 0


def is_all_nan(column: Array) -> bool:
    """Whether the column has no value at all. The test is quick for constant columns and most others."""
    if not np.isnan(column.flat[:1]).all():
        return False
    return bool(np.isnan(column[:1] if is_constant(column) else column).all())


def compacted(column: Array) -> Array:
    """The column as a constant column if all its rows are equal, and else unchanged. NaN equals NaN here."""
    if not column.ndim or not column.size or is_constant(column):
        return column
    bits = column.view(f"u{column.itemsize}")
    if (bits[-1] == bits[0]).all() and (bits == bits[0]).all():
        return constant(column[0], len(column))
    return column


def take_rows(column: Array, rows: Array) -> Array:
    """The column's values at the row numbers `rows`. A constant column stays constant."""
    if is_constant(column):
        return constant(column[0], len(rows))
    return np.asarray(column[rows])


def with_own_arrays(records: "xr.Dataset") -> "xr.Dataset":
    """The records with no constant column, for a caller who may write to them."""
    copies = {
        name: variable.copy(data=np.array(variable.values, order="C"))
        for name, variable in records.data_vars.variables.items()
        if is_constant(variable.values)
    }
    return records.assign(copies)


def distinct_rows(columns: list[Array]) -> tuple[Array, Array]:
    """Part the rows into sets that are equal in all of `columns`. NaN counts as equal to NaN.

    It returns one row of each set, and for each row the index of its set.
    """
    size = len(columns[0])
    set_of_row = np.zeros(size, np.int64)
    for column in columns:
        if is_constant(compacted(column)):
            continue
        for values in column.reshape(size, -1).T:
            places, different = pd.factorize(values, use_na_sentinel=False)
            set_of_row, _ = pd.factorize(set_of_row * len(different) + places)
    examples = np.empty(set_of_row.max() + 1, np.int64)
    examples[set_of_row] = np.arange(size)
    return examples, set_of_row
