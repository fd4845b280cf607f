"""Individual waves, by zero up-crossing."""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, kernel


@kernel
def split_waves(samples: Floats, lengths: Ints) -> tuple[Floats, Floats, Floats, Ints]:
    """Return heights, periods in samples and crests, a zero-padded row per record, and the counts.

    A wave that holds a gap (NaN) is left out.
    """
    room = 1
    for record in range(len(samples)):
        x, crossings = samples[record], 0
        for i in range(lengths[record] - 1):
            crossings += (x[i] < 0) & (x[i + 1] >= 0)
        room = max(room, crossings)
    heights, periods = np.zeros((len(samples), room)), np.zeros((len(samples), room))
    crests, counts = np.zeros((len(samples), room)), np.zeros(len(samples), np.int64)
    starts = np.empty(room + 1, np.int64)
    tops, bottoms = np.empty(room + 1, samples.dtype), np.empty(room + 1, samples.dtype)
    gaps = np.empty(room + 1, np.bool_)
    for record in range(len(samples)):
        x, found = samples[record], 0
        top, bottom, gap = x[0], x[0], False
        # Stores on every sample, and no branch: crossings come too irregularly to be predicted.
        for i in range(lengths[record] - 1):
            before, value = x[i], x[i + 1]
            starts[found], tops[found], bottoms[found], gaps[found] = i, top, bottom, gap
            crossing = (before < 0) & (value >= 0)
            found += crossing
            top = value if crossing | (value > top) else top
            bottom = value if crossing | (value < bottom) else bottom
            gap = (gap | np.isnan(value)) & (not crossing)
        for wave in range(1, found):
            if gaps[wave]:
                continue
            first, last, slot = starts[wave - 1], starts[wave], counts[record]
            rise = first - x[first] / (np.float64(x[first + 1]) - x[first])
            periods[record, slot] = last - x[last] / (np.float64(x[last + 1]) - x[last]) - rise
            heights[record, slot] = np.float64(tops[wave]) - bottoms[wave]
            crests[record, slot] = tops[wave]
            counts[record] += 1
    return heights, periods, crests, counts


@kernel
def means_of_highest(
    heights: Floats, periods: Floats, rising: Floats, numbers: Ints
) -> tuple[Floats, Floats]:
    """Mean height and period of each record's `numbers[record]` highest waves; NaN for none.

    `rising` is `heights` sorted, which NumPy does faster. Waves that tie with the lowest share its period.
    """
    mean_heights, mean_periods = np.full(len(heights), np.nan), np.full(len(heights), np.nan)
    for record in range(len(heights)):
        number = numbers[record]
        if number < 1:
            continue
        height = period = taken = 0.0
        for wave in range(1, number + 1):
            height += rising[record, -wave]
        lowest = rising[record, -number]
        for wave in range(heights.shape[1]):
            counts = heights[record, wave] >= lowest
            period, taken = period + counts * periods[record, wave], taken + counts
        mean_heights[record], mean_periods[record] = height / number, period / taken
    return mean_heights, mean_periods


@kernel
def variance_by_frequency(heights: Floats, periods: Floats, edges: Floats) -> Floats:
    """Each record's mean H²/8, by the band that holds 1/T. A height that is not positive is padding."""
    bands = edges.size - 1
    found = np.zeros((len(heights), bands))
    per_hertz = bands / (edges[-1] - edges[0])
    for record in range(len(heights)):
        waves = 0
        for wave in range(heights.shape[1]):
            height, frequency = heights[record, wave], 1 / periods[record, wave]
            waves += height > 0
            if height > 0 and edges[0] < frequency <= edges[-1]:
                # This guess is right at once on an even grid.
                band = min(int((frequency - edges[0]) * per_hertz), bands - 1)
                while frequency > edges[band + 1]:
                    band += 1
                while frequency <= edges[band]:
                    band -= 1
                found[record, band] += height * height / 8
        for band in range(bands):
            found[record, band] /= waves
    return found
