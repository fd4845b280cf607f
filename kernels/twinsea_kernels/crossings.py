"""Individual waves, by zero up-crossing.

Throughout, `samples` is by record and sample, and `lengths` has each record's number of samples. `heights`
and `periods` are by record and wave.
"""

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel


@kernel
def split_waves(samples: Floats, lengths: Ints) -> tuple[Floats, Floats, Floats, Ints]:
    """Return heights, periods in samples and crests, a zero-padded row per record, and the counts.

    A wave that holds a gap (NaN) is left out.
    """
    room = _most_crossings(samples, lengths)
    heights = np.zeros((len(samples), room))
    periods = np.zeros((len(samples), room))
    crests = np.zeros((len(samples), room))
    counts = np.zeros(len(samples), np.int64)
    # For each crossing: the sample before it, and the extremes and any gap of the wave that it ends.
    before_crossing = np.empty(room + 1, np.int64)
    tops = np.empty(room + 1, samples.dtype)
    bottoms = np.empty(room + 1, samples.dtype)
    has_gap = np.empty(room + 1, np.bool_)
    for record in range(len(samples)):
        series = samples[record]
        crossings = 0
        top = series[0]
        bottom = series[0]
        gap = False
        # Stores on every sample, and no branch: crossings come too irregularly to be predicted.
        for i in range(lengths[record] - 1):
            before = series[i]
            value = series[i + 1]
            before_crossing[crossings] = i
            tops[crossings] = top
            bottoms[crossings] = bottom
            has_gap[crossings] = gap
            crossing = (before < 0) & (value >= 0)
            crossings += crossing
            top = value if crossing | (value > top) else top
            bottom = value if crossing | (value < bottom) else bottom
            gap = (gap | np.isnan(value)) & (not crossing)
        for wave in range(1, crossings):
            if has_gap[wave]:
                continue
            first = before_crossing[wave - 1]
            last = before_crossing[wave]
            wave_index = counts[record]
            # The times of the two crossings, interpolated between samples.
            begins = first - series[first] / (np.float64(series[first + 1]) - series[first])
            ends = last - series[last] / (np.float64(series[last + 1]) - series[last])
            periods[record, wave_index] = ends - begins
            heights[record, wave_index] = np.float64(tops[wave]) - bottoms[wave]
            crests[record, wave_index] = tops[wave]
            counts[record] += 1
    return heights, periods, crests, counts


@helper
def _most_crossings(samples: Floats, lengths: Ints) -> int:
    """The most zero up-crossings in any record, and at least 1."""
    most = 1
    for record in range(len(samples)):
        series = samples[record]
        crossings = 0
        for i in range(lengths[record] - 1):
            crossings += (series[i] < 0) & (series[i + 1] >= 0)
        most = max(most, crossings)
    return most


@kernel
def means_of_highest(
    heights: Floats, periods: Floats, rising: Floats, numbers: Ints
) -> tuple[Floats, Floats]:
    """Mean height and period of each record's `numbers[record]` highest waves; NaN for none.

    `rising` is `heights` sorted, which NumPy does faster. The period's mean takes in all waves that tie
    with the lowest of those.
    """
    mean_heights = np.full(len(heights), np.nan)
    mean_periods = np.full(len(heights), np.nan)
    for record in range(len(heights)):
        number = numbers[record]
        if number < 1:
            continue
        height_sum = period_sum = taken = 0.0
        for wave in range(1, number + 1):
            height_sum += rising[record, -wave]
        lowest = rising[record, -number]
        for wave in range(heights.shape[1]):
            is_taken = heights[record, wave] >= lowest
            period_sum += is_taken * periods[record, wave]
            taken += is_taken
        mean_heights[record] = height_sum / number
        mean_periods[record] = period_sum / taken
    return mean_heights, mean_periods


@kernel
def variance_by_frequency(heights: Floats, periods: Floats, edges: Floats) -> Floats:
    """Each record's mean H²/8, by the band that holds 1/T. A height that is not positive is padding."""
    bands = edges.size - 1
    variance = np.zeros((len(heights), bands))
    per_hertz = bands / (edges[-1] - edges[0])
    for record in range(len(heights)):
        waves = 0
        for wave in range(heights.shape[1]):
            height = heights[record, wave]
            frequency = 1 / periods[record, wave]
            waves += height > 0
            if height > 0 and edges[0] < frequency <= edges[-1]:
                # This guess is right at once on an even grid.
                band = min(int((frequency - edges[0]) * per_hertz), bands - 1)
                while frequency > edges[band + 1]:
                    band += 1
                while frequency <= edges[band]:
                    band -= 1
                variance[record, band] += height * height / 8
        for band in range(bands):
            variance[record, band] /= waves
    return variance
