"""The two-peak rule, and the test of whether its second peak could be sampling noise."""

import math
from typing import NamedTuple

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel

_TOLERANCE = 1e-6  # So that 0.10 and 0.15 Hz are not "more than 0.05 Hz" apart.
_FLOOR = 1e-3  # Share of the peak that stands for a density rounded to zero, whose log is needed.
_ENOUGH_EXCEEDANCES = 25  # Besag and Clifford's early stop: by then p is known to a fifth of itself.


class PeakRule(NamedTuple):
    """Thresholds of the rule; peaks may lie in bands `first` to `last`."""

    first: int
    last: int
    separation: float
    peak_ratio: float
    trough_ratio: float


@kernel
def find_two_peaks(density: Floats, freq: Floats, rule: PeakRule) -> Ints:
    """Return the bands of each record's lower and upper peak, or -1 where it has no second one."""
    found = np.empty((len(density), 2), np.int64)
    candidates = np.empty(freq.size, np.int64)
    for record in range(len(density)):
        found[record, 0], found[record, 1] = _two_peaks(density[record], freq, rule, candidates)
    return found


@kernel
def second_peak_chance(density: Floats, freq: Floats, rule: PeakRule, noise: Floats) -> Floats:
    """Return how often a one-peaked sea shows a second peak as marked as each record's.

    That sea is the record's own best rise-then-fall curve, measured once with each row of `noise`.
    """
    chance = np.ones(len(density))
    bands = min(freq.size, rule.last + 2)
    candidates, work = np.empty(bands, np.int64), np.empty((5, bands + 1))
    measured, replica = np.empty(bands), np.empty(bands)
    for record in range(len(density)):
        low, high = _two_peaks(density[record], freq, rule, candidates)
        if low < 0:
            continue
        floor = _FLOOR * max(density[record, low], density[record, high])
        for band in range(bands):
            measured[band] = max(density[record, band], floor)
        observed = _dip(measured[low : high + 1], 0.0, work)
        null = _rise_then_fall(measured, max(rule.first - 1, 0), work)
        exceedances, trials = 0, 0
        while trials < len(noise) and exceedances < _ENOUGH_EXCEEDANCES:
            for band in range(bands):
                replica[band] = null[band] * noise[trials, band]
            low, high = _two_peaks(replica, freq, rule, candidates)
            if low >= 0 and _dip(replica[low : high + 1], observed, work) >= observed:
                exceedances += 1
            trials += 1
        chance[record] = (exceedances + 1) / (trials + 1)
    return chance


@helper
def _two_peaks(density: Floats, freq: Floats, rule: PeakRule, candidates: Ints) -> tuple[int, int]:
    count, main = 0, -1
    for band in range(max(rule.first, 1), min(rule.last + 1, density.size - 1)):
        if not density[band] > density[band - 1]:
            continue
        after = band + 1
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
    return (min(main, second), max(main, second)) if second >= 0 else (-1, -1)


@helper
def _dip(density: Floats, of_interest: float, work: Floats) -> float:
    """Gamma deviance per degree of freedom of the best rise-then-fall curve.

    May return any upper bound that is below `of_interest`.
    """
    mean = 0.0
    for value in density:
        mean += value / density.size
    product, log_sum = 1.0, 0.0
    for value in density:  # One log for many bands: logs were most of the test's time.
        product *= value / mean
        if not 1e-200 < product < 1e200:
            product, log_sum = 1.0, log_sum + math.log(product)
    flat = -(log_sum + math.log(product))
    if flat < of_interest:
        return flat
    return flat + _best_turn(density, work)[1] - density.size * math.log(mean)


@helper
def _best_turn(density: Floats, work: Floats) -> tuple[int, float]:
    """The number of rising bands of the likeliest rise-then-fall curve, and its sum of logs."""
    rising, falling = work[3], work[4]
    _pool(density, 0, 1, density.size, work, rising)
    _pool(density, density.size - 1, -1, density.size, work, falling)
    turn, least = 0, np.inf
    for count in range(density.size + 1):
        total = rising[count] + falling[density.size - count]
        if total < least:
            turn, least = count, total
    return turn, least


@helper
def _pool(density: Floats, start: int, step: int, count: int, work: Floats, log_sums: Floats) -> int:
    """Pool adjacent violators into rising blocks, left in `work`; return how many there are.

    `log_sums[n]` becomes the sum of the logs of the fit to the first n values.
    """
    means, sizes, totals = work[0], work[1], work[2]
    blocks, log_sums[0] = 0, 0.0
    for index in range(count):
        mean, size = density[start + step * index], 1.0
        while blocks and means[blocks - 1] >= mean:
            blocks -= 1
            mean = (mean * size + means[blocks] * sizes[blocks]) / (size + sizes[blocks])
            size += sizes[blocks]
        means[blocks], sizes[blocks] = mean, size
        totals[blocks] = (totals[blocks - 1] if blocks else 0.0) + size * math.log(mean)
        log_sums[index + 1] = totals[blocks]
        blocks += 1
    return blocks


@helper
def _rise_then_fall(density: Floats, first: int, work: Floats) -> Floats:
    curve = density.copy()
    turn = _best_turn(density[first:], work)[0]
    for start, step, count in ((first, 1, turn), (density.size - 1, -1, density.size - first - turn)):
        band = start
        for block in range(_pool(density, start, step, count, work, work[3])):
            for _ in range(int(work[1, block])):
                curve[band] = work[0, block]
                band += step
    return curve
