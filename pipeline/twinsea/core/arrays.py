"""Small operations on columns, which are arrays with a row for each record."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Columns = dict[str, Array]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """The quotient, or NaN where the denominator is not positive."""
    denominator = np.asarray(denominator, float)
    return np.asarray(np.asarray(numerator) / np.where(denominator > 0, denominator, np.nan))


def quantile(values: Array, level: float) -> float:
    """The quantile of finite `values` at `level`, from 0 to 1.

    It equals `np.quantile`, whose set-up takes ten times as long as a day's records do.
    """
    position = level * (values.size - 1)
    below = int(position)
    above = min(below + 1, values.size - 1)
    ranked = np.partition(values, [below, above])
    return float(ranked[below] + (position - below) * (ranked[above] - ranked[below]))


def scatter(values: Array, chosen: Array, fill: float = np.nan) -> Array:
    """A column of all records, with `values` in the rows where `chosen` is true and `fill` in the others."""
    full = np.full((len(chosen), *values.shape[1:]), fill, np.result_type(values, fill))
    full[chosen] = values
    return full


def scatter_columns(columns: Columns, chosen: Array) -> Columns:
    return {name: scatter(values, chosen) for name, values in columns.items()}


def pick(density: Array, band: Array) -> Array:
    """One value for each record: `density[record, band[record]]`."""
    return np.asarray(density[np.arange(len(density)), band])


def group_sums(values: Array, groups: Array, size: int) -> Array:
    """The sum in each of `size` groups, leaving out NaN. `groups` has each value's group, from 0."""
    present = ~np.isnan(values)
    return np.bincount(groups[present], values[present].astype(float), size).astype(float)


def group_means(values: Array, groups: Array, size: int) -> Array:
    """The mean in each group; NaN where it has no value."""
    return ratio(group_sums(values, groups, size), _group_counts(values, groups, size))


def group_deviations(values: Array, groups: Array, size: int) -> Array:
    """The sample standard deviation in each group; NaN where it has fewer than two values."""
    squares = (values - group_means(values, groups, size)[groups]) ** 2
    return np.sqrt(ratio(group_sums(squares, groups, size), _group_counts(values, groups, size) - 1))


def _group_counts(values: Array, groups: Array, size: int) -> Array:
    return np.bincount(groups[np.isfinite(values)], minlength=size)
