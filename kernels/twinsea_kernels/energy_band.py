"""The band about a spectrum's peak that holds a given share of its energy."""

import numpy as np

from twinsea_kernels.compiling import Floats, helper, kernel

_BISECTIONS = 32


@kernel
def energy_bands(density: Floats, freq: Floats, share: float) -> Floats:
    """Return a row for each record: a level of density, and the outermost frequencies that reach it.

    The level is such that those two frequencies enclose `share` of m0. Spectra are straight lines between
    band centres. One with no energy or a NaN gives NaN. `density` is by record and band, and `freq` by band.
    """
    rows = np.full((len(density), 3), np.nan)
    cumulative = np.zeros(freq.size)
    for record in range(len(density)):
        spectrum = density[record]
        peak = density[record, 0]
        for band in range(1, freq.size):
            mean_density = (spectrum[band] + spectrum[band - 1]) / 2
            cumulative[band] = cumulative[band - 1] + mean_density * (freq[band] - freq[band - 1])
            peak = max(peak, spectrum[band])
        wanted = share * cumulative[-1]
        if not wanted > 0:
            continue
        lower, upper = 0.0, peak
        for _ in range(_BISECTIONS):
            level = (lower + upper) / 2
            _, _, energy = _band_at_level(spectrum, freq, cumulative, level)
            if energy > wanted:
                lower = level
            else:
                upper = level
        # The band jumps where the level meets a side peak; take the part of the jump that is needed.
        wide_low, wide_high, wide_energy = _band_at_level(spectrum, freq, cumulative, lower)
        narrow_low, narrow_high, narrow_energy = _band_at_level(spectrum, freq, cumulative, upper)
        part = 0.0
        if wide_energy > narrow_energy:
            part = min(max((wanted - narrow_energy) / (wide_energy - narrow_energy), 0.0), 1.0)
        rows[record, 0] = upper
        rows[record, 1] = narrow_low + part * (wide_low - narrow_low)
        rows[record, 2] = narrow_high + part * (wide_high - narrow_high)
    return rows


@helper
def _band_at_level(
    spectrum: Floats, freq: Floats, cumulative: Floats, level: float
) -> tuple[float, float, float]:
    """The lowest and highest frequency at which the spectrum reaches `level`, and the energy between them.

    `cumulative` is the energy below each band's centre. All three arrays are by band.
    """
    first, last = 0, spectrum.size - 1
    while spectrum[first] < level:
        first += 1
    while spectrum[last] < level:
        last -= 1
    # How far beyond those two bands the spectrum falls to the level, in Hz.
    left = 0.0
    if first > 0:
        fraction = (spectrum[first] - level) / (spectrum[first] - spectrum[first - 1])
        left = fraction * (freq[first] - freq[first - 1])
    right = 0.0
    if last < spectrum.size - 1:
        fraction = (spectrum[last] - level) / (spectrum[last] - spectrum[last + 1])
        right = fraction * (freq[last + 1] - freq[last])
    flanks = (left * (spectrum[first] + level) + right * (spectrum[last] + level)) / 2
    area = cumulative[last] - cumulative[first] + flanks
    return freq[first] - left, freq[last] + right, area
