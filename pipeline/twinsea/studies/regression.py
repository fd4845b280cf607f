"""Least squares in two constants, also with each group of records left out in turn."""

from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, group_sums, ratio
from twinsea.core.errors import TwinseaError

MIN_RECORDS = 20


class TooLittleDataError(TwinseaError):
    """A study has too few records to say anything."""


@dataclass(frozen=True)
class Regression:
    constants: Array
    """Both constants, from all records."""
    left_out: Array
    """Both constants for each record, from the other groups; NaN where those are too few."""


def regress(first: Array, second: Array, target: Array, groups: Array) -> Regression:
    """Fit `target` as one constant times `first` plus another times `second`."""
    terms = (np.ones_like(target), first**2, first * second, second**2, first * target, second * target)
    sums = np.array([group_sums(term, groups, groups.max() + 1) for term in terms])
    total = sums.sum(-1, keepdims=True)
    return Regression(_solve(total)[:, 0], _solve(total - sums)[:, groups])


def _solve(sums: Array) -> Array:
    count, aa, ab, bb, at, bt = sums
    determinant = aa * bb - ab**2
    determined = (count >= MIN_RECORDS / 2) & (determinant > 1e-12 * aa * bb)
    return ratio([bb * at - ab * bt, aa * bt - ab * at], determinant * determined)
