"""The error of a fitted value, from refits that each leave one month out."""

import numpy as np

from twinsea.core.arrays import Array

STANDARD_ERRORS = 2.2
"""The half-width of an interval. It is Student's 95 % for 12 months, and covers 90 % on real pairs."""


def standard_error(refits: Array) -> Array:
    """`refits` has the value of each refit along its first axis."""
    return np.asarray(np.sqrt(len(refits) - 1) * refits.std(0))


def interval(value: Array, refits: Array, floor: Array | float) -> tuple[Array, Array]:
    """The ends of the 90 % interval about `value`. `floor` is the error that refits on one year cannot show.

    The interval always reaches the mean of the refits. That matters where `value` is left uncorrected.
    """
    half_width = STANDARD_ERRORS * np.hypot(standard_error(refits), floor)
    centre = refits.mean(0)
    return np.minimum(value - half_width, centre), np.maximum(value + half_width, centre)
