"""Independent peaks over a threshold."""

import numpy as np

from twinsea.core.arrays import Array


def storm_peaks(
    seconds: Array, height: Array, threshold: float, separation_hours: float
) -> tuple[Array, Array, Array]:
    """The rows of each storm's peak, and of its first and its last record over the threshold."""
    over = np.flatnonzero(height > threshold)
    opens = np.diff(seconds[over], prepend=-np.inf) > separation_hours * 3600
    highest_first = np.lexsort((-height[over], np.cumsum(opens)))
    return over[highest_first[opens]], over[opens], over[np.roll(opens, -1)]
