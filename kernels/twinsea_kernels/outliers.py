"""Statistics of time windows over an unevenly sampled series.

`values` is the series. `starts` and `stops` are indices into it, with one pair for each window.
"""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, kernel


@kernel
def window_medians(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """Median of each `values[start:stop]`."""
    medians = np.empty(starts.size)
    ordered = np.empty(values.size)
    for index in range(starts.size):
        count = stops[index] - starts[index]
        for filled in range(count):  # Insertion sort: windows hold a handful of values.
            value = values[starts[index] + filled]
            position = filled
            while position and ordered[position - 1] > value:
                ordered[position] = ordered[position - 1]
                position -= 1
            ordered[position] = value
        medians[index] = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else np.nan
    return medians


@kernel
def grubbs_statistics(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """Distance of each value from its window's mean, in sample deviations; 0 in a constant window."""
    statistics = np.zeros(values.size)
    for index in range(values.size):
        count = stops[index] - starts[index]
        mean = squares = 0.0
        for other in range(starts[index], stops[index]):
            mean += (values[other] - values[index]) / count
        for other in range(starts[index], stops[index]):
            squares += (values[other] - values[index] - mean) ** 2
        if squares > 0:
            statistics[index] = abs(mean) / math.sqrt(squares / (count - 1))
    return statistics
