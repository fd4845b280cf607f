"""Runs of consecutive items in an array."""

from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array


@dataclass(frozen=True)
class Runs:
    """The first and the last index of each run."""

    first: Array
    last: Array

    @property
    def sizes(self) -> Array:
        return np.asarray(self.last - self.first + 1)


def runs_of(marks: Array) -> Runs:
    """The runs of true values."""
    change = np.diff(marks.astype(np.int8), prepend=0, append=0)
    return Runs(first=np.flatnonzero(change > 0), last=np.flatnonzero(change < 0) - 1)


def run_numbers(values: Array) -> Array:
    """For each value, the number of its run of equal values, from 0."""
    return np.cumsum(np.r_[False, values[1:] != values[:-1]])[: values.size]


def in_long_runs(marks: Array, longest: float) -> Array:
    """The true values that lie in runs of more than `longest`."""
    sizes = runs_of(marks).sizes
    found = np.zeros(marks.size, bool)
    found[marks] = np.repeat(sizes > longest, sizes)
    return found
