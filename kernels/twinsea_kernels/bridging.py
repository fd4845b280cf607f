"""Bridge drop-outs with what the record's own spectrum makes likeliest.

This is least-squares autoregressive interpolation (Janssen, Veldhuis and Vries 1986). A polynomial through
the neighbours would cut crests off and lengthen the periods.
"""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

_ROUNDS = 3  # The spectrum is estimated anew from each better bridge.
_NOISE_FLOOR = 1e-6  # Share of the variance that is added as white noise, to keep the recursion stable.


@kernel
def bridge_by_spectrum(samples: Floats, marks: Ints, lengths: Ints, order: int) -> None:
    """Refill, in place, the samples whose mark is not negative, in detrended records.

    `order` is that of the autoregression; samples within that many of either end are left as they are. Gaps
    (NaN) stay gaps. `samples` and `marks` are by record and sample, and `lengths` has each record's number of
    samples.
    """
    for record in range(len(samples)):
        size = lengths[record]
        series = np.zeros(size)
        unknown = np.empty(size, np.int64)
        count = 0
        lowest = highest = 0.0
        for i in range(size):
            series[i] = 0.0 if np.isnan(samples[record, i]) else samples[record, i]
            lowest, highest = min(lowest, series[i]), max(highest, series[i])
            if marks[record, i] >= 0 and order <= i < size - order:
                unknown[count] = i
                count += 1
        for _ in range(_ROUNDS if count else 0):
            _fill_unknown(series, unknown[:count], _precision_row(series, order))
        for i in unknown[:count]:
            if not np.isnan(samples[record, i]):  # A bridge must not become the highest or lowest sample.
                samples[record, i] = min(max(series[i], lowest), highest)


@vector_helper
def _lagged_products(x: Floats, order: int) -> Floats:
    """The sum of x[i] x[i + lag] for each lag from 0 to `order`."""
    products = np.zeros(order + 1)
    for lag in range(order + 1):
        later = x[lag:]
        total = 0.0
        for i in range(later.size):
            total += x[i] * later[i]
        products[lag] = total
    return products


@helper
def _precision_row(x: Floats, order: int) -> Floats:
    """One row of the inverse covariance, from the filter that Levinson's recursion finds."""
    covariance = _lagged_products(x, order)
    prediction_error = covariance[0] * (1 + _NOISE_FLOOR) + 1e-30
    weights = np.zeros(order + 1)
    weights[0] = 1
    for step in range(1, order + 1):
        reflection = 0.0
        for lag in range(step):
            reflection -= weights[lag] * covariance[step - lag] / prediction_error
        for lag in range(step // 2 + 1):
            near, far = weights[lag], weights[step - lag]
            weights[lag], weights[step - lag] = near + reflection * far, far + reflection * near
        prediction_error *= 1 - reflection * reflection
    return _lagged_products(weights, order)


@helper
def _fill_unknown(x: Floats, unknown: Ints, precision: Floats) -> None:
    """Set the unknown samples to their conditional mean, by Cholesky's method on the band of the system.

    `x` is one record's samples, and is changed in place. `unknown` has indices into it.
    """
    order = precision.size - 1
    count = unknown.size
    factor = np.zeros((count, order + 1))
    solution = np.zeros(count)
    for row in range(count):
        x[unknown[row]] = 0
    # Factorise and substitute forwards. `factor[row, n]` lies n places left of the diagonal.
    for row in range(count):
        for lag in range(1, order + 1):
            solution[row] -= precision[lag] * (x[unknown[row] - lag] + x[unknown[row] + lag])
        for column in range(max(row - order, 0), row + 1):
            lag = unknown[row] - unknown[column]
            if lag > order:
                continue
            total = precision[lag]
            for k in range(max(row - order, 0), column):
                total -= factor[row, row - k] * factor[column, column - k]
            if column < row:
                factor[row, row - column] = total / factor[column, 0]
                solution[row] -= factor[row, row - column] * solution[column]
            else:
                factor[row, 0] = np.sqrt(max(total, 1e-12))
        solution[row] /= factor[row, 0]
    # Substitute backwards.
    for row in range(count - 1, -1, -1):
        for later in range(row + 1, min(row + order + 1, count)):
            solution[row] -= factor[later, later - row] * solution[later]
        solution[row] /= factor[row, 0]
        x[unknown[row]] = solution[row]
