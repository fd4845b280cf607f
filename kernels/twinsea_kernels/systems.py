"""Fit one to three wave systems to each spectrum, by the gamma deviance that χ² scatter calls for.

A system has five numbers: the logarithms of its peak density and frequency, two of its shape, and 1 if it is
Gaussian. A JONSWAP's shape is ln γ and ln n, with n its tail exponent; a Gaussian's is ln(σ/fp) and nothing.
"""

import numpy as np
from numpy import float32 as f4

from twinsea_kernels.compiling import Floats, helper, kernel, vector_helper
from twinsea_kernels.elementary import exp, log

BANDS = 48  # Fixed, so that every loop over bands unrolls into whole vectors.
MOST, SIZE = 3, 5
FLOOR = 0.01  # Share of the peak that is added to both sides, so that rounded tails cannot rule.
SHARES = (0.02, 0.08, 0.25, 0.6)  # Of the energy, at which a new system is tried.
STARTS = 3
JONSWAP_START, GAUSSIAN_START = (np.log(2.0), np.log(5.0)), np.log(0.15)
JONSWAP_BOUNDS, GAUSSIAN_BOUNDS = (0.0, np.log(10.0), np.log(3.5), np.log(12.0)), (np.log(0.04), np.log(0.36))
HIGHEST_GAUSSIAN = 0.16  # Hz: that shape is for swell.
LOWEST_PEAK, HIGHEST_PEAK = -9.0, 1.0

# Rows of the table of bands, which `fit` is given, and of the work space that follows them.
FREQ, LOG_FREQ, QUARTIC, WEIGHT, WIDTH = range(5)
_MEASURED, _MODEL, _BEST_MODEL, _RESIDUAL, _SCALE, _SLOPES = range(5, 11)
_FREE = 4 * MOST
_MOST_STEPS = 30
_HOPE = 100  # A descent is given up once so many more steps like its last would not catch its rival.
_SETTLED = 0.05  # A fall of twice the log-likelihood that is not worth another step.


@kernel
def fit(
    density: Floats, dof: Floats, table: Floats, peaks: Floats, shapes: Floats, threshold: float, most: int
) -> tuple[Floats, Floats]:
    """Return each record's systems, NaN for those it lacks, and its deviance. `density` has a peak of 1.

    New systems start at `peaks`, in ln Hz, where `shapes` has their curves. One is kept if `dof` times the
    fall in deviance passes `threshold`.
    """
    found, deviances = np.full((len(density), MOST, SIZE), np.nan), np.empty(len(density))
    work, system = np.zeros((_SLOPES + _FREE, BANDS), f4), np.zeros((2 * _FREE + 4, _FREE))
    kept, best, start, trial = (
        np.zeros(MOST * SIZE),
        np.zeros(MOST * SIZE),
        np.zeros(MOST * SIZE),
        np.zeros(MOST * SIZE),
    )
    scores, shares = np.empty(peaks.size + 2), np.empty(peaks.size + 2)
    for row in range(_MEASURED):
        for band in range(BANDS):
            work[row, band] = table[row, band]
    for record in range(len(density)):
        for band in range(BANDS):
            work[_MEASURED, band], work[_BEST_MODEL, band] = density[record, band] + FLOOR, 0
        deviance, count, settled = np.inf, 0, _SETTLED / dof[record]
        while count < most and deviance * dof[record] > threshold:
            least, energy = np.inf, _scan(work, shapes, count, scores, shares)
            for _ in range(STARTS):
                place = _take_lowest_minimum(scores)
                if place:
                    _started(
                        kept,
                        start,
                        count,
                        peaks[place - 1],
                        shares[place],
                        energy / _energy(work, shapes, place - 1),
                    )
                    reached = _descend(work, start, trial, count + 1, peaks, system, settled, least)
                    if reached < least:
                        least = reached
                        _copy(start, best)
            for other in range(count + 1):
                if best[SIZE * other + 1] < np.log(HIGHEST_GAUSSIAN):
                    _reshaped(best, start, other)
                    reached = _descend(work, start, trial, count + 1, peaks, system, settled, least)
                    if reached < least:
                        least = reached
                        _copy(start, best)
            if count and not (deviance - least) * dof[record] > threshold:
                break
            deviance, count = _evaluate(work, best, count + 1), count + 1
            _copy(best, kept)
            for band in range(BANDS):
                work[_BEST_MODEL, band] = work[_MODEL, band]
        for index in range(count * SIZE):
            found[record, index // SIZE, index % SIZE] = kept[index]
        deviances[record] = deviance
    return found, deviances


@helper
def _copy(source: Floats, target: Floats) -> None:
    for index in range(MOST * SIZE):
        target[index] = source[index]


@vector_helper
def _energy(work: Floats, shapes: Floats, place: int) -> float:
    total = f4(1e-20)
    for band in range(BANDS):
        total += shapes[place, band] * work[WIDTH, band]
    return float(total)


@vector_helper
def _scan(work: Floats, shapes: Floats, count: int, scores: Floats, shares: Floats) -> float:
    """Score a new system at each peak, at its best share of the energy. Return that energy."""
    energy = f4(0)
    for band in range(BANDS):
        energy += (work[_MEASURED, band] - f4(FLOOR)) * work[WIDTH, band]
    scores[0] = scores[-1] = np.inf
    for place in range(len(shapes)):
        scores[place + 1], whole = np.inf, energy / _energy(work, shapes, place)
        for choice in range(len(SHARES) if count else 1):
            share = SHARES[choice] if count else 1.0
            old, new, total = f4(1 - share), f4(share * whole), f4(0)
            for band in range(BANDS):
                ratio = work[_MEASURED, band] / (
                    old * work[_BEST_MODEL, band] + new * shapes[place, band] + f4(FLOOR)
                )
                total += work[WEIGHT, band] * (ratio - f4(1) - log(ratio))
            if total < scores[place + 1]:
                scores[place + 1], shares[place + 1] = total, share
    before = np.inf
    for place in range(1, scores.size - 1):  # Only local minima are starts.
        score = scores[place]
        scores[place], before = score if score <= before and score <= scores[place + 1] else np.inf, score
    return float(energy)


@helper
def _take_lowest_minimum(scores: Floats) -> int:
    lowest = 0
    for place in range(scores.size):
        lowest = place if scores[place] < scores[lowest] else lowest
    scores[lowest] = np.inf
    return lowest


@helper
def _started(kept: Floats, start: Floats, count: int, peak: float, share: float, whole: float) -> None:
    _copy(kept, start)
    for other in range(count):
        start[SIZE * other] += np.log(1 - share)
    at = SIZE * count
    start[at], start[at + 1], start[at + 4] = (
        min(max(np.log(share * whole), LOWEST_PEAK), HIGHEST_PEAK),
        peak,
        0,
    )
    start[at + 2], start[at + 3] = JONSWAP_START


@helper
def _reshaped(best: Floats, start: Floats, which: int) -> None:
    """The same systems, with one of them in the other shape."""
    _copy(best, start)
    at = SIZE * which
    start[at + 2], start[at + 3] = JONSWAP_START[0] if best[at + 4] else GAUSSIAN_START, JONSWAP_START[1]
    start[at + 4] = 1 - best[at + 4]


@vector_helper
def _evaluate(work: Floats, systems: Floats, count: int) -> float:
    """Return the deviance, and leave the model and its slopes in the work space."""
    for band in range(BANDS):
        work[_MODEL, band] = 0
    for index in range(count):
        at, row = SIZE * index, np.uint64(_SLOPES + 4 * index)
        height, place, first = f4(systems[at]), f4(systems[at + 1]), f4(systems[at + 2])
        period = exp(-place)
        by_height, by_place, by_first, by_second = (
            work[row],
            work[row + np.uint64(1)],
            work[row + np.uint64(2)],
            work[row + np.uint64(3)],
        )
        if systems[at + 4]:
            sharpness = exp(-first)
            for band in range(BANDS):
                x = work[FREQ, band] * period
                z = (x - f4(1)) * sharpness
                value = exp(max(height - f4(0.5) * z * z, f4(-25)))
                by_height[band], by_place[band] = value, value * z * x * sharpness
                by_first[band], by_second[band] = value * z * z, 0
        else:
            tail, peak_quartic = exp(f4(systems[at + 3])), exp(f4(4) * place)
            for band in range(BANDS):
                x, quartic = work[FREQ, band] * period, work[QUARTIC, band] * peak_quartic
                sharpness = f4(1 / 0.07**2) if x < 1 else f4(1 / 0.09**2)
                bump = exp(max(f4(-0.5) * (x - f4(1)) * (x - f4(1)) * sharpness, f4(-12)))
                base = tail * (place - work[LOG_FREQ, band] + f4(0.25) * (f4(1) - quartic))
                value = exp(max(height + base + first * (bump - f4(1)), f4(-25)))
                by_height[band], by_first[band], by_second[band] = value, value * (bump - f4(1)), value * base
                by_place[band] = value * (
                    tail * (f4(1) - quartic) + first * bump * (x - f4(1)) * x * sharpness
                )
        for band in range(BANDS):
            work[_MODEL, band] += by_height[band]
    total = f4(0)
    for band in range(BANDS):
        inverse = f4(1) / (work[_MODEL, band] + f4(FLOOR))
        ratio = work[_MEASURED, band] * inverse
        total += work[WEIGHT, band] * (ratio - f4(1) - log(ratio))
        work[_RESIDUAL, band] = work[WEIGHT, band] * (ratio - f4(1)) * inverse
        work[_SCALE, band] = work[WEIGHT, band] * inverse * inverse
    return float(total)


@vector_helper
def _linearise(work: Floats, free: int, system: Floats) -> None:
    """Fisher's information in the first rows of `system`, and the gradient in the last."""
    for i in range(np.uint64(free)):
        pull = f4(0)
        for band in range(BANDS):
            pull += work[_SLOPES + i, band] * work[_RESIDUAL, band]
        system[2 * _FREE + 3, i] = pull
        for j in range(i + np.uint64(1)):
            total = f4(0)
            for band in range(BANDS):
                total += (
                    work[np.uint64(_SLOPES) + i, band]
                    * work[_SCALE, band]
                    * work[np.uint64(_SLOPES) + j, band]
                )
            system[i, j] = total


@helper
def _descend(
    work: Floats,
    systems: Floats,
    trial: Floats,
    count: int,
    peaks: Floats,
    system: Floats,
    settled: float,
    rival: float,
) -> float:
    """Levenberg-Marquardt within the bounds. A parameter that pulls against its bound is held there."""
    free, damping, moved = 4 * count, 0.02, True
    low, high, step, pull = 2 * _FREE, 2 * _FREE + 1, 2 * _FREE + 2, 2 * _FREE + 3
    for index in range(count):
        at, is_gaussian = 4 * index, systems[SIZE * index + 4] > 0
        system[low, at], system[high, at] = LOWEST_PEAK, HIGHEST_PEAK
        system[low, at + 1], system[high, at + 1] = (
            peaks[0],
            np.log(HIGHEST_GAUSSIAN) if is_gaussian else peaks[-1],
        )
        system[low, at + 2] = GAUSSIAN_BOUNDS[0] if is_gaussian else JONSWAP_BOUNDS[0]
        system[high, at + 2] = GAUSSIAN_BOUNDS[1] if is_gaussian else JONSWAP_BOUNDS[1]
        system[low, at + 3], system[high, at + 3] = JONSWAP_BOUNDS[2], JONSWAP_BOUNDS[3]
    deviance = _evaluate(work, systems, count)
    _copy(systems, trial)
    for _ in range(_MOST_STEPS):
        if moved:
            _linearise(work, free, system)
        for i in range(np.uint64(free)):  # Cholesky's method, keeping the inverse of each pivot.
            value, force, row = systems[i + i // np.uint64(4)], system[pull, i], np.uint64(_FREE) + i
            held = (value <= system[low, i] and force < 0) or (value >= system[high, i] and force > 0)
            pivot = system[i, i] * (1 + damping) + 0.1 * damping
            for j in range(i):
                total = system[i, j]
                for k in range(j):
                    total -= system[row, k] * system[np.uint64(_FREE) + j, k]
                total *= system[np.uint64(_FREE) + j, j]
                system[row, j], pivot, force = total, pivot - total * total, force - total * system[step, j]
            system[row, i] = 0 if held or pivot <= 0 else 1 / np.sqrt(pivot)
            system[step, i] = force * system[row, i]
        for back in range(free - 1, -1, -1):
            last = np.uint64(back)
            change = system[step, last] * system[np.uint64(_FREE) + last, last]
            for k in range(last):
                system[step, k] -= system[np.uint64(_FREE) + last, k] * change
            at = back + back // 4
            trial[at] = min(
                max(systems[at] + min(max(change, -1.5), 1.5), system[low, last]), system[high, last]
            )
        reached = _evaluate(work, trial, count)
        moved = reached < deviance
        if moved:
            gain, deviance, damping = deviance - reached, reached, max(damping / 4, 1e-4)
            _copy(trial, systems)
            if gain < settled or deviance - _HOPE * gain > rival:
                break
        else:
            damping = max(8 * damping, 0.05)
    return deviance
