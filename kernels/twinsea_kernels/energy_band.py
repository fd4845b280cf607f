"""The band about a spectrum's peak that holds a given share of its energy."""

import numpy as np

from twinsea_kernels.compiling import Floats, helper, kernel


@kernel
def energy_bands(density: Floats, freq: Floats, share: float) -> Floats:
    """Return the level, and the outermost frequencies that reach it, that enclose `share` of m0.

    Spectra are straight lines between band centres. One with no energy or a NaN gives NaN.
    """
    found = np.full((len(density), 3), np.nan)
    below = np.zeros(freq.size)
    for record in range(len(density)):
        s, peak = density[record], density[record, 0]
        for band in range(1, freq.size):
            below[band] = below[band - 1] + (s[band] + s[band - 1]) / 2 * (freq[band] - freq[band - 1])
            peak = max(peak, s[band])
        wanted = share * below[-1]
        if not wanted > 0:
            continue
        lower, upper = 0.0, peak
        for _ in range(32):
            level = (lower + upper) / 2
            if _enclosed(s, freq, below, level)[2] > wanted:
                lower = level
            else:
                upper = level
        # The band jumps where the level meets a side peak; take the part of the jump that is needed.
        wide, narrow = _enclosed(s, freq, below, lower), _enclosed(s, freq, below, upper)
        part = (
            min(max((wanted - narrow[2]) / (wide[2] - narrow[2]), 0.0), 1.0) if wide[2] > narrow[2] else 0.0
        )
        found[record, 0] = upper
        found[record, 1] = narrow[0] + part * (wide[0] - narrow[0])
        found[record, 2] = narrow[1] + part * (wide[1] - narrow[1])
    return found


@helper
def _enclosed(s: Floats, freq: Floats, below: Floats, level: float) -> tuple[float, float, float]:
    first, last = 0, s.size - 1
    while s[first] < level:
        first += 1
    while s[last] < level:
        last -= 1
    left = (s[first] - level) / (s[first] - s[first - 1]) * (freq[first] - freq[first - 1]) if first else 0.0
    right = 0.0
    if last < s.size - 1:
        right = (s[last] - level) / (s[last] - s[last + 1]) * (freq[last + 1] - freq[last])
    area = below[last] - below[first] + (left * (s[first] + level) + right * (s[last] + level)) / 2
    return freq[first] - left, freq[last] + right, area
