"""Least squares in two constants, also with each group of records left out in turn."""

from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, group_sums, ratio
from twinsea.core.errors import TwinseaError

MIN_RECORDS = 20  # For a study's fit. Half as many must remain when a group is left out.
_SINGULAR = 1e-12  # A determinant below this share of its first term is rounding error.


class TooLittleDataError(TwinseaError):
    """A study has too few records to say anything.

    Attributes
    ----------
    args
        Holds the message, which says what the study needs.
    """


@dataclass(frozen=True)
class Regression:
    constants: Array
    """Both constants, from all records."""
    left_out: Array
    """Both constants for each record, from the other groups; NaN where those are too few."""


def regress(first: Array, second: Array, target: Array, groups: Array) -> Regression:
    """Fit `target` as one constant times `first` plus another times `second`.

    `groups` numbers each record's group from 0.
    """
    terms = (np.ones_like(target), first**2, first * second, second**2, first * target, second * target)
    sums = np.array([group_sums(term, groups, groups.max() + 1) for term in terms])
    total = sums.sum(-1, keepdims=True)
    return Regression(
        constants=_solve_normal_equations(total)[:, 0],
        left_out=_solve_normal_equations(total - sums)[:, groups],
    )


def _solve_normal_equations(sums: Array) -> Array:
    """Both constants by Cramer's rule, for each column of `sums`; NaN where they are not determined.

    The rows are the count, and the sums of products of the first (a), the second (b) and the target (t).
    """
    count, aa, ab, bb, at, bt = sums
    determinant = aa * bb - ab**2
    determined = (count >= MIN_RECORDS / 2) & (determinant > _SINGULAR * aa * bb)
    return ratio([bb * at - ab * bt, aa * bt - ab * at], determinant * determined)
