"""The search over every γ1 × γ2 pair for the double JONSWAP through two measured peaks.

All pairs are screened in float32; those within rounding error of the best are scored again in float64.
"""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

_LANES = 64  # A constant trip count lets LLVM unroll the loop over γ2 into whole SIMD registers.
_UNROLL = 4  # Bands per pass over the running sums; one per pass was bound by loads and stores.
_INVALID = 1e30  # The score of a pair that needs a negative height.
_TABLE_CELLS = 4_000_000  # The most cells of the table of shapes that are held at once.
_FLOAT32_EPSILON = 1.2e-7
_SMALLEST_SCREENED = 1e-20  # Smaller values are screened as 0.
_NO_ENHANCEMENT = 1e-17  # An exponent of γ below this changes no float64.


def search(
    density: Floats, freq: Floats, width: Floats, low: Ints, high: Ints, gammas: Floats
) -> tuple[Ints, Floats]:
    """Return each record's winning indices into `gammas` (-1 if no pair is valid) and its DI.

    `low` and `high` are the bands of the two peaks. Ties go to the lower γ1, then the lower γ2. `density` is
    by record and band, `freq` and `width` by band, and `low` and `high` by record.
    """
    winners = np.full((len(density), 2), -1)
    deviation = np.full(len(density), np.nan)
    # Records share the shapes of their peak bands. On very fine grids that table is built piecewise.
    peaks_at_once = max(2, _TABLE_CELLS // (freq.size * max(gammas.size, _LANES)))
    if freq.size <= peaks_at_once:
        step = max(1, len(density))
    else:
        step = peaks_at_once // 2  # Each record has two peaks.
    for start in range(0, len(density), step):
        part = slice(start, start + step)
        peaks, rows = np.unique(np.stack([low[part], high[part]]), return_inverse=True)
        shapes = _shapes(freq, peaks, gammas)
        spectra = np.ascontiguousarray(density[part])
        _search(spectra, width, shapes, peaks, rows.reshape(2, -1), winners[part], deviation[part])
    return winners, deviation


def surface(density: Floats, freq: Floats, width: Floats, low: int, high: int, gammas: Floats) -> Floats:
    """Return one record's DI for every pair, γ1 along the rows; NaN where the pair is not valid.

    `density`, `freq` and `width` are by band.
    """
    swell, sea = _shapes(freq, np.array([low, high]), gammas)
    misfits = _surface(np.ascontiguousarray(density), width, swell, sea, low, high)
    return np.where(misfits < _INVALID, 100 * misfits / (density * width).sum(), np.nan)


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
            peak_weight = math.exp(-((x - 1) ** 2) / (2 * sigma**2))
            for g in range(gammas.size):
                enhancement = (
                    math.exp((peak_weight - 1) * log_gammas[g])
                    if peak_weight > _NO_ENHANCEMENT
                    else 1 / gammas[g]
                )
                shapes[row, band, g] = base * enhancement
    return shapes


@helper
def _misfit(
    density: Floats, width: Floats, swell: Floats, sea: Floats, low: int, high: int, g1: int, g2: int
) -> float:
    """Σ |measured - model| Δf for the γ of indices `g1` and `g2`, or `_INVALID`.

    `swell` and `sea` are shapes by band and γ. Their heights are those that take the sum through the measured
    densities at both peaks, the bands `low` and `high`.
    """
    swell_overlap = swell[high, g1]
    sea_overlap = sea[low, g2]
    swell_height = (density[low] - sea_overlap * density[high]) / (1 - swell_overlap * sea_overlap)
    sea_height = (density[high] - swell_overlap * density[low]) / (1 - swell_overlap * sea_overlap)
    if not (swell_height > 0 and sea_height > 0):
        return _INVALID
    total = 0.0
    for band in range(density.size):
        total += (
            abs(density[band] - swell_height * swell[band, g1] - sea_height * sea[band, g2]) * width[band]
        )
    return total


@kernel
def _surface(density: Floats, width: Floats, swell: Floats, sea: Floats, low: int, high: int) -> Floats:
    """One record's misfit for every pair of γ, with γ1 along the rows."""
    misfits = np.empty((swell.shape[1], sea.shape[1]))
    for g1 in range(swell.shape[1]):
        for g2 in range(sea.shape[1]):
            misfits[g1, g2] = _misfit(density, width, swell, sea, low, high, g1, g2)
    return misfits


@kernel
def _screening_table(shapes: Floats, width: Floats) -> Floats:
    """Shapes times band width in float32, by peak, block of γ, band and lane, padded with zeros."""
    peaks, bands, gammas = shapes.shape
    blocks = (gammas + _LANES - 1) // _LANES
    padded_bands = (bands + _UNROLL - 1) // _UNROLL * _UNROLL
    table = np.zeros((peaks, blocks, padded_bands, _LANES), np.float32)
    for row in range(peaks):
        for band in range(bands):
            for g in range(gammas):
                value = shapes[row, band, g] * width[band]
                # Subnormal numbers would slow the screening many times over.
                table[row, g // _LANES, band, g % _LANES] = value if value > _SMALLEST_SCREENED else 0.0
    return table


@vector_helper
def _screen(
    energy: Floats,
    swell: Floats,
    sea: Floats,
    swell_overlaps: Floats,
    sea_overlaps: Floats,
    low_density: float,
    high_density: float,
    scores: Floats,
) -> Floats:
    """Score every γ1 against one block of γ2 into `scores`, in float32. Return the least score of each γ2.

    A score is `_misfit` over m0. `energy` and the two peak densities are over m0 too, and `swell` and `sea`
    come from `_screening_table`. The two overlaps are each shape's value at the other's peak, by γ.
    """
    swell_heights = np.empty(_LANES, np.float32)
    sea_heights = np.empty(_LANES, np.float32)
    total = np.empty(_LANES, np.float32)
    least = np.full(_LANES, _INVALID, np.float32)
    for g1 in range(swell_overlaps.size):
        swell_overlap = swell_overlaps[g1]
        for lane in range(_LANES):
            scale = 1 / (1 - swell_overlap * sea_overlaps[lane])
            swell_height = (low_density - sea_overlaps[lane] * high_density) * scale
            sea_height = (high_density - swell_overlap * low_density) * scale
            swell_heights[lane] = swell_height
            sea_heights[lane] = sea_height
            total[lane] = 0.0 if (swell_height > 0) & (sea_height > 0) else _INVALID
        # Add up the misfit, four bands at a time: e is their energy, and u the swell's shape.
        block = g1 // _LANES
        column = g1 % _LANES
        for group in range(energy.size // _UNROLL):
            k = group * _UNROLL
            e0, e1, e2, e3 = energy[k], energy[k + 1], energy[k + 2], energy[k + 3]
            u0, u1 = swell[block, k, column], swell[block, k + 1, column]
            u2, u3 = swell[block, k + 2, column], swell[block, k + 3, column]
            for lane in range(_LANES):
                h1 = swell_heights[lane]
                h2 = sea_heights[lane]
                total[lane] += (
                    abs(e0 - h1 * u0 - h2 * sea[k, lane])
                    + abs(e1 - h1 * u1 - h2 * sea[k + 1, lane])
                    + abs(e2 - h1 * u2 - h2 * sea[k + 2, lane])
                    + abs(e3 - h1 * u3 - h2 * sea[k + 3, lane])
                )
        for lane in range(_LANES):
            scores[g1, lane] = total[lane]
            least[lane] = total[lane] if total[lane] < least[lane] else least[lane]
    return least


@kernel
def _search(
    density: Floats, width: Floats, shapes: Floats, peaks: Ints, rows: Ints, winners: Ints, deviation: Floats
) -> None:
    """Fill `winners` and `deviation`, as `search` returns them.

    `shapes` has a row for each band in `peaks`. `rows[0]` and `rows[1]` give the rows of each record's lower
    and upper peak.
    """
    table = _screening_table(shapes, width)
    bands = shapes.shape[1]
    gammas = shapes.shape[2]
    blocks = table.shape[1]
    energy = np.zeros(table.shape[2], np.float32)
    scores = np.empty((blocks, gammas, _LANES), np.float32)
    least = np.empty(gammas, np.float32)
    sea_overlaps = np.zeros(_LANES)
    for record in range(len(density)):
        spectrum = density[record]
        swell_row = rows[0, record]
        sea_row = rows[1, record]
        low = peaks[swell_row]
        high = peaks[sea_row]
        swell = shapes[swell_row]
        sea = shapes[sea_row]
        m0 = 0.0
        for band in range(bands):
            m0 += spectrum[band] * width[band]
        for band in range(bands):
            energy[band] = spectrum[band] * width[band] / m0
        low_density = spectrum[low] / m0
        high_density = spectrum[high] / m0
        best_screened = _INVALID
        for block in range(blocks):
            lanes = min(_LANES, gammas - block * _LANES)
            for lane in range(lanes):
                sea_overlaps[lane] = sea[low, block * _LANES + lane]
            block_least = _screen(
                energy,
                table[swell_row],
                table[sea_row, block],
                swell[high],
                sea_overlaps,
                low_density,
                high_density,
                scores[block],
            )
            for lane in range(lanes):
                least[block * _LANES + lane] = block_least[lane]
                best_screened = min(best_screened, block_least[lane])
        if best_screened > _INVALID / 2:
            continue

        # Score again, in float64, the pairs that rounding may have kept from winning.
        # Twice the worst rounding error of a float32 sum whose terms add up to at most 2 + score.
        limit = best_screened + (bands + 16) * _FLOAT32_EPSILON * (2 + best_screened)
        best = _INVALID
        for g2 in range(gammas):
            if least[g2] > limit:
                continue
            for g1 in range(gammas):
                if scores[g2 // _LANES, g1, g2 % _LANES] > limit:
                    continue
                misfit = _misfit(spectrum, width, swell, sea, low, high, g1, g2)
                if misfit < best or (misfit == best and g1 < winners[record, 0]):
                    best = misfit
                    winners[record, 0] = g1
                    winners[record, 1] = g2
                    deviation[record] = 100 * misfit / m0
