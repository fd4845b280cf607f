"""Small operations on the long series of the records, which spare needless sorting and copying."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.constant_columns import constant, is_constant


def first_of_each_value(ordered: Array) -> Array:
    """The index at which each distinct value of a sorted array first occurs."""
    is_first = np.ones(ordered.size, bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return np.flatnonzero(is_first)


def known_readings(seconds: Array, values: Array) -> tuple[Array, Array]:
    """The times and values of the finite readings, in order of time. Of several at one time, the first."""
    is_known = np.isfinite(values)
    seconds = seconds[is_known]
    values = values[is_known]
    if (seconds[1:] > seconds[:-1]).all():
        return seconds, values
    seconds, first = np.unique(seconds, return_index=True)
    return seconds, values[first]


def usable_column(records: xr.Dataset, name: str, usable: Array) -> Array:
    """A variable's values where `usable` is true, or NaN if the records lack it. It may be read-only."""
    if name not in records:
        return constant(np.nan, int(usable.sum()))
    values = records[name].values
    if is_constant(values):
        return constant(values[0], int(usable.sum()))
    return np.asarray(values[usable])
