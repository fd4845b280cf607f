"""The search over every γ1 × γ2 pair for the double JONSWAP through two measured peaks.

All pairs are screened in float32; those within rounding error of the best are scored again in float64.
"""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

_LANES = 64  # A constant trip count lets LLVM unroll the loop over γ2 into whole SIMD registers.
_UNROLL = 4  # Bands per pass over the running sums; one per pass was bound by loads and stores.
_OUT = 1e30  # The score of a pair that needs a negative height.
_TABLE_CELLS = 4_000_000


def search(
    density: Floats, freq: Floats, width: Floats, low: Ints, high: Ints, gammas: Floats
) -> tuple[Ints, Floats]:
    """Return each record's winning indices into `gammas` (-1 if no pair is valid) and its DI.

    `low` and `high` are the bands of the two peaks. Ties go to the lower γ1, then the lower γ2.
    """
    winners = np.full((len(density), 2), -1)
    deviation = np.full(len(density), np.nan)
    # Records share the shapes of their peak bands. On very fine grids that table is built piecewise.
    peaks_at_once = max(2, _TABLE_CELLS // (freq.size * max(gammas.size, _LANES)))
    step = max(1, len(density) if freq.size <= peaks_at_once else peaks_at_once // 2)
    for start in range(0, len(density), step):
        part = slice(start, start + step)
        peaks, rows = np.unique(np.stack([low[part], high[part]]), return_inverse=True)
        shapes = _shapes(freq, peaks, gammas)
        spectra = np.ascontiguousarray(density[part])
        _search(spectra, width, shapes, peaks, rows.reshape(2, -1), winners[part], deviation[part])
    return winners, deviation


def surface(density: Floats, freq: Floats, width: Floats, low: int, high: int, gammas: Floats) -> Floats:
    """Return one record's DI for every pair, γ1 along the rows; NaN where the pair is not valid."""
    swell, sea = _shapes(freq, np.array([low, high]), gammas)
    misfits = _surface(np.ascontiguousarray(density), width, swell, sea, low, high)
    return np.where(misfits < _OUT, 100 * misfits / (density * width).sum(), np.nan)


@kernel
def _shapes(freq: Floats, peaks: Ints, gammas: Floats) -> Floats:
    """JONSWAP shapes scaled to 1 at their peak, by peak, band and γ."""
    shapes = np.empty((peaks.size, freq.size, gammas.size))
    log_gammas = np.log(gammas)
    for row in range(peaks.size):
        for band in range(freq.size):
            x = freq[band] / freq[peaks[row]]
            base = x**-5 * math.exp(1.25 - 1.25 * x**-4)
            sigma = 0.07 if x <= 1 else 0.09
            r = math.exp(-((x - 1) ** 2) / (2 * sigma**2))
            for g in range(gammas.size):
                enhancement = math.exp((r - 1) * log_gammas[g]) if r > 1e-17 else 1 / gammas[g]
                shapes[row, band, g] = base * enhancement
    return shapes


@helper
def _misfit(
    density: Floats, width: Floats, swell: Floats, sea: Floats, low: int, high: int, g1: int, g2: int
) -> float:
    c, d = swell[high, g1], sea[low, g2]
    a1 = (density[low] - d * density[high]) / (1 - c * d)
    a2 = (density[high] - c * density[low]) / (1 - c * d)
    if not (a1 > 0 and a2 > 0):
        return _OUT
    total = 0.0
    for band in range(density.size):
        total += abs(density[band] - a1 * swell[band, g1] - a2 * sea[band, g2]) * width[band]
    return total


@kernel
def _surface(density: Floats, width: Floats, swell: Floats, sea: Floats, low: int, high: int) -> Floats:
    misfits = np.empty((swell.shape[1], sea.shape[1]))
    for g1 in range(swell.shape[1]):
        for g2 in range(sea.shape[1]):
            misfits[g1, g2] = _misfit(density, width, swell, sea, low, high, g1, g2)
    return misfits


@kernel
def _screening_table(shapes: Floats, width: Floats) -> Floats:
    """Shapes times band width in float32, by peak, block of γ, band and lane, padded with zeros."""
    peaks, bands, gammas = shapes.shape
    table = np.zeros((peaks, -(-gammas // _LANES), -(-bands // _UNROLL) * _UNROLL, _LANES), np.float32)
    for row in range(peaks):
        for band in range(bands):
            for g in range(gammas):
                value = shapes[row, band, g] * width[band]
                # Subnormal numbers would slow the screening many times over.
                table[row, g // _LANES, band, g % _LANES] = value if value > 1e-20 else 0.0
    return table


@vector_helper
def _screen(
    energy: Floats, swell: Floats, sea: Floats, c: Floats, d: Floats, s1: float, s2: float, scores: Floats
) -> Floats:
    """Score every γ1 against one block of γ2. Return the least score of each γ2."""
    a1, a2 = np.empty(_LANES, np.float32), np.empty(_LANES, np.float32)
    total, least = np.empty(_LANES, np.float32), np.full(_LANES, _OUT, np.float32)
    for g1 in range(c.size):
        c1 = c[g1]
        for lane in range(_LANES):
            scale = 1 / (1 - c1 * d[lane])
            h1, h2 = (s1 - d[lane] * s2) * scale, (s2 - c1 * s1) * scale
            a1[lane], a2[lane] = h1, h2
            total[lane] = 0.0 if (h1 > 0) & (h2 > 0) else _OUT
        block, column = g1 // _LANES, g1 % _LANES
        for group in range(energy.size // _UNROLL):
            k = group * _UNROLL
            e0, e1, e2, e3 = energy[k], energy[k + 1], energy[k + 2], energy[k + 3]
            u0, u1 = swell[block, k, column], swell[block, k + 1, column]
            u2, u3 = swell[block, k + 2, column], swell[block, k + 3, column]
            for lane in range(_LANES):
                p, q = a1[lane], a2[lane]
                total[lane] += (
                    abs(e0 - p * u0 - q * sea[k, lane])
                    + abs(e1 - p * u1 - q * sea[k + 1, lane])
                    + abs(e2 - p * u2 - q * sea[k + 2, lane])
                    + abs(e3 - p * u3 - q * sea[k + 3, lane])
                )
        for lane in range(_LANES):
            scores[g1, lane] = total[lane]
            least[lane] = total[lane] if total[lane] < least[lane] else least[lane]
    return least


@kernel
def _search(
    density: Floats, width: Floats, shapes: Floats, peaks: Ints, rows: Ints, winners: Ints, deviation: Floats
) -> None:
    table = _screening_table(shapes, width)
    bands, gammas, blocks = shapes.shape[1], shapes.shape[2], table.shape[1]
    energy = np.zeros(table.shape[2], np.float32)
    scores = np.empty((blocks, gammas, _LANES), np.float32)
    least = np.empty(gammas, np.float32)
    d = np.zeros(_LANES)
    for record in range(len(density)):
        spectrum, row1, row2 = density[record], rows[0, record], rows[1, record]
        low, high, swell, sea = peaks[row1], peaks[row2], shapes[row1], shapes[row2]
        m0 = 0.0
        for band in range(bands):
            m0 += spectrum[band] * width[band]
        for band in range(bands):
            energy[band] = spectrum[band] * width[band] / m0
        s1, s2, screened = spectrum[low] / m0, spectrum[high] / m0, _OUT
        for block in range(blocks):
            lanes = min(_LANES, gammas - block * _LANES)
            for lane in range(lanes):
                d[lane] = sea[low, block * _LANES + lane]
            found = _screen(energy, table[row1], table[row2, block], swell[high], d, s1, s2, scores[block])
            for lane in range(lanes):
                least[block * _LANES + lane] = found[lane]
                screened = min(screened, found[lane])
        if screened > _OUT / 2:
            continue
        # Twice the worst rounding error of a float32 sum whose terms add up to at most 2 + score.
        limit = screened + (bands + 16) * 1.2e-7 * (2 + screened)
        best = _OUT
        for g2 in range(gammas):
            if least[g2] > limit:
                continue
            for g1 in range(gammas):
                if scores[g2 // _LANES, g1, g2 % _LANES] > limit:
                    continue
                misfit = _misfit(spectrum, width, swell, sea, low, high, g1, g2)
                if misfit < best or (misfit == best and g1 < winners[record, 0]):
                    best, winners[record, 0], winners[record, 1] = misfit, g1, g2
                    deviation[record] = 100 * misfit / m0
