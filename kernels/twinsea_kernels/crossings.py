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
