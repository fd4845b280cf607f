"""Array types, and small helpers on them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Columns = dict[str, Array]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """The quotient, or NaN where the denominator is not positive."""
    denominator = np.asarray(denominator, float)
    return np.asarray(np.asarray(numerator) / np.where(denominator > 0, denominator, np.nan))


def scatter(values: Array, chosen: Array, fill: float = np.nan) -> Array:
    """Spread the results of the `chosen` records over all records."""
    full = np.full((len(chosen), *values.shape[1:]), fill, np.result_type(values, fill))
    full[chosen] = values
    return full


def scatter_columns(columns: Columns, chosen: Array) -> Columns:
    return {name: scatter(values, chosen) for name, values in columns.items()}


def pick(density: Array, band: Array) -> Array:
    """Each record's value in its own band."""
    return np.asarray(density[np.arange(len(density)), band])


def group_sums(values: Array, groups: Array, size: int) -> Array:
    """Sum of the values present in each of `size` groups."""
    present = ~np.isnan(values)
    return np.bincount(groups[present], values[present].astype(float), size).astype(float)


def _group_counts(values: Array, groups: Array, size: int) -> Array:
    return np.bincount(groups[np.isfinite(values)], minlength=size)


def group_means(values: Array, groups: Array, size: int) -> Array:
    return ratio(group_sums(values, groups, size), _group_counts(values, groups, size))


def group_deviations(values: Array, groups: Array, size: int) -> Array:
    """Sample standard deviation of each group; NaN with fewer than two values."""
    squares = (values - group_means(values, groups, size)[groups]) ** 2
    return np.sqrt(ratio(group_sums(squares, groups, size), _group_counts(values, groups, size) - 1))
