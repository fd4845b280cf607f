"""Bridge drop-outs with what the record's own spectrum makes likeliest.

This is least-squares autoregressive interpolation (Janssen, Veldhuis and Vries 1986). A polynomial through
the neighbours would cut crests off and lengthen the periods.
"""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

_ROUNDS = 3  # The spectrum is estimated anew from each better bridge.
_NOISE_FLOOR = 1e-6


@kernel
def bridge_by_spectrum(samples: Floats, marks: Ints, lengths: Ints, order: int) -> None:
    """Refill the samples whose mark is not negative, in detrended records. Gaps (NaN) stay gaps."""
    for record in range(len(samples)):
        size = lengths[record]
        x, unknown, count = np.zeros(size), np.empty(size, np.int64), 0
        lowest = highest = 0.0
        for i in range(size):
            x[i] = 0.0 if np.isnan(samples[record, i]) else samples[record, i]
            lowest, highest = min(lowest, x[i]), max(highest, x[i])
            if marks[record, i] >= 0 and order <= i < size - order:
                unknown[count], count = i, count + 1
        for _ in range(_ROUNDS if count else 0):
            _solve(x, unknown[:count], _precision(x, order))
        for i in unknown[:count]:
            if not np.isnan(samples[record, i]):  # A bridge must not set a record.
                samples[record, i] = min(max(x[i], lowest), highest)


@vector_helper
def _lagged_products(x: Floats, order: int) -> Floats:
    products = np.zeros(order + 1)
    for lag in range(order + 1):
        later, total = x[lag:], 0.0
        for i in range(later.size):
            total += x[i] * later[i]
        products[lag] = total
    return products


@helper
def _precision(x: Floats, order: int) -> Floats:
    """One row of the inverse covariance, from the filter that Levinson's recursion finds."""
    covariance = _lagged_products(x, order)
    error, weights = covariance[0] * (1 + _NOISE_FLOOR) + 1e-30, np.zeros(order + 1)
    weights[0] = 1
    for step in range(1, order + 1):
        reflection = 0.0
        for lag in range(step):
            reflection -= weights[lag] * covariance[step - lag] / error
        for lag in range(step // 2 + 1):
            near, far = weights[lag], weights[step - lag]
            weights[lag], weights[step - lag] = near + reflection * far, far + reflection * near
        error *= 1 - reflection * reflection
    return _lagged_products(weights, order)


@helper
def _solve(x: Floats, unknown: Ints, precision: Floats) -> None:
    """Set the unknown samples to their conditional mean, by Cholesky's method on the band of the system."""
    order, count = precision.size - 1, unknown.size
    factor, found = np.zeros((count, order + 1)), np.zeros(count)
    for row in range(count):
        x[unknown[row]] = 0
    for row in range(count):
        for lag in range(1, order + 1):
            found[row] -= precision[lag] * (x[unknown[row] - lag] + x[unknown[row] + lag])
        for column in range(max(row - order, 0), row + 1):
            lag = unknown[row] - unknown[column]
            if lag > order:
                continue
            total = precision[lag]
            for k in range(max(row - order, 0), column):
                total -= factor[row, row - k] * factor[column, column - k]
            if column < row:
                factor[row, row - column] = total / factor[column, 0]
                found[row] -= factor[row, row - column] * found[column]
            else:
                factor[row, 0] = np.sqrt(max(total, 1e-12))
        found[row] /= factor[row, 0]
    for row in range(count - 1, -1, -1):
        for later in range(row + 1, min(row + order + 1, count)):
            found[row] -= factor[later, later - row] * found[later]
        found[row] /= factor[row, 0]
        x[unknown[row]] = found[row]
