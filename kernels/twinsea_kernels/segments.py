"""The work on either side of the FFT in Welch's method."""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, vector_kernel


@vector_kernel
def taper_segments(samples: Floats, counts: Ints, window: Floats, step: int, out: Floats) -> Floats:
    """Write `counts[r]` segments of each record, less their mean and tapered, to the rows of `out`.

    Gaps (NaN) become zeros. Returns each record's sum of squared weights over the samples present.
    """
    weights = np.zeros(len(samples))
    size, row = window.size, 0
    whole = 0.0
    for i in range(size):
        whole += window[i] * window[i]
    for record in range(len(samples)):
        for segment in range(counts[record]):
            x, tapered = samples[record, segment * step : segment * step + size], out[row]
            row += 1
            total = np.float32(0)
            for i in range(size):
                total += x[i]
            if not np.isnan(total):
                mean = np.float32(total / size)
                for i in range(size):
                    tapered[i] = (x[i] - mean) * window[i]
                weights[record] += whole
                continue
            for i in range(size):
                present = not np.isnan(x[i])
                tapered[i] = x[i] * window[i] if present else 0.0
                weights[record] += window[i] * window[i] if present else 0.0
    return weights


@vector_kernel
def sum_power(transforms: Floats, counts: Ints, first: int, out: Floats) -> None:
    """Add |X|² of each record's segments to its row of `out`, from bin `first` on.

    `transforms` holds real and imaginary parts in turn.
    """
    row = 0
    for record in range(len(out)):
        power = out[record]
        for _ in range(counts[record]):
            parts = transforms[row, 2 * first :]
            row += 1
            for band in range(power.size):
                power[band] += parts[2 * band] * parts[2 * band] + parts[2 * band + 1] * parts[2 * band + 1]
