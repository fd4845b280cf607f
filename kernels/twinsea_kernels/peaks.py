"""The two-peak rule, and the test of whether its second peak could be sampling noise."""

import math
from typing import NamedTuple

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel

_TOLERANCE = 1e-6  # So that 0.10 and 0.15 Hz are not "more than 0.05 Hz" apart.
_FLOOR = 1e-3  # Share of the peak that stands for a density rounded to zero, whose log is needed.
_ENOUGH_EXCEEDANCES = 25  # Besag and Clifford's early stop: by then p is known to a fifth of itself.
_NO_SHORT_CUT = 0.0  # As the threshold of `_dip_deviance`, since no deviance lies below it.
_SMALLEST_PRODUCT, _LARGEST_PRODUCT = 1e-200, 1e200  # Safely within the range of a float64.

# Rows of the work space: the pooled blocks, and the sums of logs of the rising and the falling fits.
_WORK_ROWS = 5
_BLOCK_MEANS, _BLOCK_SIZES, _BLOCK_LOG_SUMS, _RISING, _FALLING = range(_WORK_ROWS)


class PeakRule(NamedTuple):
    """Thresholds of the rule; peaks may lie in bands `first` to `last`.

    A second peak lies more than `separation` Hz from the main one, and has at least `peak_ratio` of the main
    peak's density. The trough between them has at most `trough_ratio` of the second peak's density.
    """

    first: int
    last: int
    separation: float
    peak_ratio: float
    trough_ratio: float


@kernel
def find_two_peaks(density: Floats, freq: Floats, rule: PeakRule) -> Ints:
    """Return the bands of each record's lower and upper peak, or -1 where it has no second one."""
    peak_bands = np.empty((len(density), 2), np.int64)
    candidates = np.empty(freq.size, np.int64)
    for record in range(len(density)):
        peak_bands[record, 0], peak_bands[record, 1] = _two_peaks(density[record], freq, rule, candidates)
    return peak_bands


@kernel
def second_peak_chance(density: Floats, freq: Floats, rule: PeakRule, noise: Floats) -> Floats:
    """Return each record's p-value: how often a one-peaked sea shows a second peak as marked as its own.

    That sea is the record's best rise-then-fall curve. Each trial multiplies it by a row of `noise`, which
    holds χ²(ν)/ν values by trial and band. `density` is by record and band.
    """
    chance = np.ones(len(density))
    # A peak needs a neighbour on each side, so one band beyond each end of the rule's range is used.
    first_band = max(rule.first - 1, 0)
    band_count = min(freq.size, rule.last + 2)
    candidates = np.empty(band_count, np.int64)
    work = np.empty((_WORK_ROWS, band_count + 1))
    measured = np.empty(band_count)
    replica = np.empty(band_count)
    for record in range(len(density)):
        low, high = _two_peaks(density[record], freq, rule, candidates)
        if low < 0:
            continue
        floor = _FLOOR * max(density[record, low], density[record, high])
        for band in range(band_count):
            measured[band] = max(density[record, band], floor)
        observed = _dip_deviance(measured[low : high + 1], _NO_SHORT_CUT, work)
        one_peaked = _rise_then_fall(measured, first_band, work)
        exceedances = 0
        trials = 0
        while trials < len(noise) and exceedances < _ENOUGH_EXCEEDANCES:
            for band in range(band_count):
                replica[band] = one_peaked[band] * noise[trials, band]
            replica_low, replica_high = _two_peaks(replica, freq, rule, candidates)
            if replica_low >= 0:
                between_peaks = replica[replica_low : replica_high + 1]
                if _dip_deviance(between_peaks, observed, work) >= observed:
                    exceedances += 1
            trials += 1
        chance[record] = (exceedances + 1) / (trials + 1)
    return chance


@helper
def _two_peaks(density: Floats, freq: Floats, rule: PeakRule, candidates: Ints) -> tuple[int, int]:
    """The bands of the lower and the upper peak, or -1 twice. `candidates` is work space.

    The main peak is the highest local maximum, and the second the highest other one that meets the rule.
    """
    count = 0
    main = -1
    for band in range(max(rule.first, 1), min(rule.last + 1, density.size - 1)):
        if not density[band] > density[band - 1]:
            continue
        after = band + 1  # The first band beyond a flat top.
        while after < density.size - 1 and density[after] == density[band]:
            after += 1
        if density[after] < density[band]:
            candidates[count] = band
            count += 1
            if main < 0 or density[band] > density[main]:
                main = band

    second = -1
    for index in range(count):
        band = candidates[index]
        if (
            abs(freq[band] - freq[main]) <= rule.separation * (1 + _TOLERANCE)
            or density[band] < rule.peak_ratio * density[main] * (1 - _TOLERANCE)
            or (second >= 0 and density[band] <= density[second])
        ):
            continue
        trough = density[band]
        for between in range(min(band, main) + 1, max(band, main)):
            trough = min(trough, density[between])
        if trough <= rule.trough_ratio * density[band] * (1 + _TOLERANCE):
            second = band
    if second < 0:
        return -1, -1
    return min(main, second), max(main, second)


@helper
def _dip_deviance(density: Floats, threshold: float, work: Floats) -> float:
    """How marked a dip is: Σ ln(fit/density) over the bands, for the best rise-then-fall curve.

    That is the fit's gamma deviance over ν. The deviance's other terms, Σ (density/fit - 1), add up to 0,
    since each level stretch of the fit is the mean of its bands.

    A flat curve's deviance is a cheap upper bound, and is returned instead if it is below `threshold`.
    """
    mean = 0.0
    for value in density:
        mean += value / density.size
    product = 1.0
    log_sum = 0.0
    for value in density:  # One log for many bands: logs were most of the test's time.
        product *= value / mean
        if not _SMALLEST_PRODUCT < product < _LARGEST_PRODUCT:
            log_sum += math.log(product)
            product = 1.0
    flat_deviance = -(log_sum + math.log(product))
    if flat_deviance < threshold:
        return flat_deviance
    _, fitted_log_sum = _best_turn(density, work)
    return flat_deviance + fitted_log_sum - density.size * math.log(mean)


@helper
def _best_turn(density: Floats, work: Floats) -> tuple[int, float]:
    """The number of rising bands of the likeliest rise-then-fall curve, and its Σ ln(fit).

    The likeliest curve has the least deviance, and that sum is the only part of it that depends on the curve.
    """
    rising = work[_RISING]
    falling = work[_FALLING]
    _pool_rising_blocks(density, 0, 1, density.size, work, rising)
    _pool_rising_blocks(density, density.size - 1, -1, density.size, work, falling)
    turn = 0
    least = np.inf
    for count in range(density.size + 1):
        total = rising[count] + falling[density.size - count]
        if total < least:
            turn = count
            least = total
    return turn, least


@helper
def _pool_rising_blocks(
    density: Floats, start: int, step: int, count: int, work: Floats, log_sums: Floats
) -> int:
    """Fit a rising curve to `count` bands from `start`, in the direction `step`, and count its level blocks.

    The method is to pool adjacent violators. The blocks are left in `work`. `log_sums[n]` becomes the sum of
    the logs of the fit to the first n values.
    """
    means = work[_BLOCK_MEANS]
    sizes = work[_BLOCK_SIZES]
    totals = work[_BLOCK_LOG_SUMS]
    blocks = 0
    log_sums[0] = 0.0
    for index in range(count):
        mean = density[start + step * index]
        size = 1.0
        while blocks and means[blocks - 1] >= mean:
            blocks -= 1
            mean = (mean * size + means[blocks] * sizes[blocks]) / (size + sizes[blocks])
            size += sizes[blocks]
        means[blocks] = mean
        sizes[blocks] = size
        totals[blocks] = (totals[blocks - 1] if blocks else 0.0) + size * math.log(mean)
        log_sums[index + 1] = totals[blocks]
        blocks += 1
    return blocks


@helper
def _rise_then_fall(density: Floats, first: int, work: Floats) -> Floats:
    """The spectrum with the likeliest one-peaked curve in place of its bands from `first` on."""
    curve = density.copy()
    turn, _ = _best_turn(density[first:], work)
    # The falling side is a rising one, taken from the last band backwards.
    rising_side = (first, 1, turn)
    falling_side = (density.size - 1, -1, density.size - first - turn)
    for start, step, count in (rising_side, falling_side):
        band = start
        unused_log_sums = work[_RISING]
        block_count = _pool_rising_blocks(density, start, step, count, work, unused_log_sums)
        for block in range(block_count):
            for _ in range(int(work[_BLOCK_SIZES, block])):
                curve[band] = work[_BLOCK_MEANS, block]
                band += step
    return curve
