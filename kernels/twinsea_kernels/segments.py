"""The work on either side of the FFT in Welch's method."""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, vector_kernel


@vector_kernel
def taper_segments(
    samples: Floats, counts: Ints, window: Floats, step: int, ramp: int, out: Floats
) -> Floats:
    """Write `counts[r]` segments of each record, less their mean and tapered, to the rows of `out`.

    Gaps (NaN) become zeros, reached over `ramp` samples, since a sharp edge would pass for short waves.
    Returns each record's sum of squared weights. `samples` is by record and sample, and `out` by segment and
    sample, with all records' segments in turn.
    """
    weights = np.zeros(len(samples))
    size = window.size
    row = 0
    window_weight = 0.0
    for i in range(size):
        window_weight += window[i] * window[i]
    for record in range(len(samples)):
        for segment in range(counts[record]):
            values = samples[record, segment * step : segment * step + size]
            tapered = out[row]
            row += 1
            total = np.float32(0)
            for i in range(size):
                total += values[i]
            if not np.isnan(total):
                mean = np.float32(total / size)
                for i in range(size):
                    tapered[i] = (values[i] - mean) * window[i]
                weights[record] += window_weight
                continue
            # The segment has gaps. A pass forwards notes each sample's distance from the gap before it, and
            # a pass backwards weights it by its distance from the nearest gap on either side.
            distance = ramp
            for i in range(size):
                distance = 0 if np.isnan(values[i]) else min(distance + 1, ramp)
                tapered[i] = distance
            for i in range(size - 1, -1, -1):
                distance = min(distance + 1, int(tapered[i]))
                weight = window[i] * np.sin(np.pi / 2 * distance / ramp)
                tapered[i] = values[i] * weight if distance else 0.0
                weights[record] += weight * weight
    return weights


@vector_kernel
def sum_power(transforms: Floats, counts: Ints, first: int, low: int, out: Floats, history: Floats) -> None:
    """Add |X|² of each record's segments to its row of `out`, from bin `first` on.

    `transforms` holds real and imaginary parts in turn. It has a row for each segment, and `out` is by record
    and band. `history`, by record and segment, gets two sums: the power in all bands of `out`, and that in
    the `low` lowest.
    """
    row = 0
    for record in range(len(out)):
        power = out[record]
        for segment in range(counts[record]):
            parts = transforms[row, 2 * first :]
            total = 0.0
            low_total = 0.0
            row += 1
            for band in range(power.size):
                square = parts[2 * band] * parts[2 * band] + parts[2 * band + 1] * parts[2 * band + 1]
                power[band] += square
                total += square
            for part in range(2 * low):
                low_total += parts[part] * parts[part]
            history[record, segment, 0] = total
            history[record, segment, 1] = low_total


@vector_kernel
def sum_products(transforms: Floats, counts: Ints, first: int, out: Floats) -> None:
    """Add conj(X_i) X_j of each record's segments to `out[record, i, j]`, for i ≤ j and from bin `first` on.

    A record's channels follow each other in `transforms`. Both arrays hold real and imaginary parts in turn.
    """
    row = 0
    channels = out.shape[1]
    for record in range(len(out)):
        count = counts[record]
        for i in range(channels):
            for j in range(i, channels):
                total = out[record, i, j]
                for segment in range(count):
                    left = transforms[row + i * count + segment, 2 * first :]
                    right = transforms[row + j * count + segment, 2 * first :]
                    for band in range(total.size // 2):
                        real, imaginary = 2 * band, 2 * band + 1
                        total[real] += left[real] * right[real] + left[imaginary] * right[imaginary]
                        total[imaginary] += left[real] * right[imaginary] - left[imaginary] * right[real]
        row += channels * count
