"""Fit one to three wave systems to each spectrum, by the gamma deviance that χ² scatter calls for.

A system has five numbers: the logarithms of its peak density and frequency, two of its shape, and 1 if it is
Gaussian. A JONSWAP's shape is ln γ and ln n, with n its tail exponent; a Gaussian's is ln(σ/fp) and nothing.

Indices in the inner loops are unsigned, which spares numba's check for negative ones.
"""

import numpy as np
from numpy import float32 as f4

from twinsea_kernels.compiling import Floats, helper, kernel, vector_helper
from twinsea_kernels.elementary import exp, log

BANDS = 48  # Fixed, so that every loop over bands unrolls into full vectors.
MOST = 3  # Systems in a spectrum.
SIZE = 5  # Numbers in a system. A set of systems is a flat array of `MOST * SIZE`.
FLOOR = 0.01  # Share of the peak that is added to both sides, so that rounded tails cannot rule.
SHARES = (0.02, 0.08, 0.25, 0.6)  # Of the energy, at which a new system is tried.
STARTS = 3  # The most places from which a new system is fitted.
JONSWAP_START = (np.log(2.0), np.log(5.0))  # ln γ and ln n.
JONSWAP_BOUNDS = (0.0, np.log(10.0), np.log(3.5), np.log(12.0))  # Least and most ln γ, then ln n.
GAUSSIAN_START = np.log(0.15)  # ln(σ/fp)
GAUSSIAN_BOUNDS = (np.log(0.04), np.log(0.36))
HIGHEST_GAUSSIAN = 0.16  # Hz: that shape is for swell.
LOWEST_PEAK, HIGHEST_PEAK = -9.0, 1.0  # ln of a system's peak density over the spectrum's.

# Places among a system's numbers. All but the last are fitted.
_LOG_HEIGHT, _LOG_FP, _LOG_SHAPE, _LOG_TAIL, _IS_GAUSSIAN = range(SIZE)
_FITTED = 4
_FREE = _FITTED * MOST

# Rows of the table of bands, which `fit` is given. QUARTIC is f^-4, and WEIGHT a band's part in the deviance.
FREQ, LOG_FREQ, QUARTIC, WEIGHT, WIDTH = range(5)
# The work space holds that table, and then these rows. _BEST_MODEL is the curve of the systems kept so far.
# From _SLOPES on come the model's derivatives, one row for each fitted number.
_MEASURED, _MODEL, _BEST_MODEL, _RESIDUAL, _SCALE, _SLOPES = range(5, 11)
# The equations hold Fisher's information, then its Cholesky factor (`_FREE` rows each), and then these rows.
_LOWER_BOUND, _UPPER_BOUND, _STEP, _GRADIENT = range(2 * _FREE, 2 * _FREE + 4)

_MOST_STEPS = 30
_LONGEST_STEP = 1.5  # In any one logarithm.
_FIRST_DAMPING = 0.02
_LEAST_DAMPING = 1e-4
_LEAST_DAMPING_AFTER_FAILURE = 0.05
_HOPE = 100  # A descent is given up once so many more steps like its last would not catch its rival.
_SETTLED = 0.05  # A fall of twice the log-likelihood that is not worth another step.
# Exponents are held above these, where their exponentials no longer matter.
_LEAST_LOG_DENSITY = -25
_LEAST_LOG_PEAK_WEIGHT = -12


@kernel
def fit(
    density: Floats, dof: Floats, table: Floats, peaks: Floats, shapes: Floats, threshold: float, most: int
) -> tuple[Floats, Floats]:
    """Return each record's systems, NaN for absent systems, and its deviance. `density` has a peak of 1.

    New systems start at `peaks`, in ln Hz, where `shapes` has their curves. One is kept if `dof` times the
    fall in deviance passes `threshold`. `density` is by record and band, `dof` by record, and `shapes` by
    starting peak and band. `table` has the rows FREQ to WIDTH, by band. The systems come back by record,
    system and number.
    """
    fitted = np.full((len(density), MOST, SIZE), np.nan)
    deviances = np.empty(len(density))
    work = np.zeros((_SLOPES + _FREE, BANDS), f4)
    equations = np.zeros((_GRADIENT + 1, _FREE))
    kept = np.zeros(MOST * SIZE)  # The systems accepted so far.
    best = np.zeros(MOST * SIZE)  # The best set with one more system.
    start = np.zeros(MOST * SIZE)  # The set that is being fitted.
    trial = np.zeros(MOST * SIZE)  # That set after one more step.
    scores = np.empty(peaks.size + 2)
    shares = np.empty(peaks.size + 2)
    for row in range(_MEASURED):
        for band in range(BANDS):
            work[row, band] = table[row, band]
    for record in range(len(density)):
        for band in range(BANDS):
            work[_MEASURED, band] = density[record, band] + FLOOR
            work[_BEST_MODEL, band] = 0
        deviance = np.inf
        count = 0
        settled = _SETTLED / dof[record]
        while count < most and deviance * dof[record] > threshold:
            # Fit one more system, from each of the most promising peaks.
            least = np.inf
            energy = _score_starts(work, shapes, count, scores, shares)
            for _ in range(STARTS):
                place = _take_lowest_minimum(scores)
                if place:
                    full_height = energy / _shape_energy(work, shapes, place - 1)
                    _add_system(kept, start, count, peaks[place - 1], shares[place], full_height)
                    reached = _descend(work, start, trial, count + 1, peaks, equations, settled, least)
                    if reached < least:
                        least = reached
                        _copy_systems(start, best)
            # Try each swell in the other shape.
            for other in range(count + 1):
                if best[SIZE * other + _LOG_FP] < np.log(HIGHEST_GAUSSIAN):
                    _swap_shape(best, start, other)
                    reached = _descend(work, start, trial, count + 1, peaks, equations, settled, least)
                    if reached < least:
                        least = reached
                        _copy_systems(start, best)
            # The first system is always kept, and a further one only if it gains enough.
            if count and not (deviance - least) * dof[record] > threshold:
                break
            deviance = _evaluate(work, best, count + 1)
            count += 1
            _copy_systems(best, kept)
            for band in range(BANDS):
                work[_BEST_MODEL, band] = work[_MODEL, band]
        for index in range(count * SIZE):
            fitted[record, index // SIZE, index % SIZE] = kept[index]
        deviances[record] = deviance
    return fitted, deviances


@helper
def _copy_systems(source: Floats, target: Floats) -> None:
    for index in range(MOST * SIZE):
        target[index] = source[index]


@vector_helper
def _shape_energy(work: Floats, shapes: Floats, place: int) -> float:
    """The m0 of the starting shape at `place`, with a peak of 1. It is never quite 0."""
    total = f4(1e-20)
    for band in range(BANDS):
        total += shapes[place, band] * work[WIDTH, band]
    return float(total)


@vector_helper
def _score_starts(work: Floats, shapes: Floats, count: int, scores: Floats, shares: Floats) -> float:
    """Score a new system at each starting peak, beside the `count` kept systems. Return the spectrum's m0.

    `scores[place + 1]` gets the least deviance, and `shares[place + 1]` the share of the energy that gave it.
    Only local minima keep their score; the others, and the two ends, are infinite.
    """
    energy = f4(0)
    for band in range(BANDS):
        energy += (work[_MEASURED, band] - f4(FLOOR)) * work[WIDTH, band]
    scores[0] = scores[-1] = np.inf
    for place in range(len(shapes)):
        scores[place + 1] = np.inf
        full_height = energy / _shape_energy(work, shapes, place)
        for choice in range(len(SHARES) if count else 1):
            share = SHARES[choice] if count else 1.0
            kept_scale = f4(1 - share)
            new_height = f4(share * full_height)
            total = f4(0)
            for band in range(BANDS):
                ratio = work[_MEASURED, band] / (
                    kept_scale * work[_BEST_MODEL, band] + new_height * shapes[place, band] + f4(FLOOR)
                )
                total += work[WEIGHT, band] * (ratio - f4(1) - log(ratio))
            if total < scores[place + 1]:
                scores[place + 1] = total
                shares[place + 1] = share
    before = np.inf
    for place in range(1, scores.size - 1):
        score = scores[place]
        is_minimum = score <= before and score <= scores[place + 1]
        if not is_minimum:
            scores[place] = np.inf
        before = score
    return float(energy)


@helper
def _take_lowest_minimum(scores: Floats) -> int:
    """The index of the lowest score, which is then struck out; 0 if none is left."""
    lowest = 0
    for place in range(scores.size):
        if scores[place] < scores[lowest]:
            lowest = place
    scores[lowest] = np.inf
    return lowest


@helper
def _add_system(
    kept: Floats, start: Floats, count: int, peak: float, share: float, full_height: float
) -> None:
    """Fill `start` with the `count` kept systems, and a new JONSWAP that takes `share` of their energy.

    `peak` is in ln Hz, and `full_height` is the peak density at which it would hold all the energy.
    """
    _copy_systems(kept, start)
    for other in range(count):
        start[SIZE * other + _LOG_HEIGHT] += np.log(1 - share)
    at = SIZE * count
    start[at + _LOG_HEIGHT] = min(max(np.log(share * full_height), LOWEST_PEAK), HIGHEST_PEAK)
    start[at + _LOG_FP] = peak
    start[at + _LOG_SHAPE], start[at + _LOG_TAIL] = JONSWAP_START
    start[at + _IS_GAUSSIAN] = 0


@helper
def _swap_shape(best: Floats, start: Floats, which: int) -> None:
    """Fill `start` with the `best` systems, with number `which` turned from JONSWAP to Gaussian or back."""
    _copy_systems(best, start)
    at = SIZE * which
    was_gaussian = best[at + _IS_GAUSSIAN]
    start[at + _LOG_SHAPE] = JONSWAP_START[0] if was_gaussian else GAUSSIAN_START
    start[at + _LOG_TAIL] = JONSWAP_START[1]
    start[at + _IS_GAUSSIAN] = 1 - was_gaussian


@vector_helper
def _evaluate(work: Floats, systems: Floats, count: int) -> float:
    """Return the deviance of the first `count` systems, and leave their curve and its slopes in `work`.

    It also leaves each band's weights in the gradient (_RESIDUAL) and in Fisher's information (_SCALE). The
    curve's derivative by a system's ln height is the curve of that system alone.
    """
    for band in range(BANDS):
        work[_MODEL, band] = 0
    for index in range(count):
        at = SIZE * index
        row = np.uint64(_SLOPES + _FITTED * index)
        log_height = f4(systems[at + _LOG_HEIGHT])
        log_fp = f4(systems[at + _LOG_FP])
        log_shape = f4(systems[at + _LOG_SHAPE])
        period = exp(-log_fp)
        by_height = work[row]
        by_fp = work[row + np.uint64(_LOG_FP)]
        by_shape = work[row + np.uint64(_LOG_SHAPE)]
        by_tail = work[row + np.uint64(_LOG_TAIL)]
        if systems[at + _IS_GAUSSIAN]:
            sharpness = exp(-log_shape)
            for band in range(BANDS):
                x = work[FREQ, band] * period
                z = (x - f4(1)) * sharpness
                value = exp(max(log_height - f4(0.5) * z * z, f4(_LEAST_LOG_DENSITY)))
                by_height[band] = value
                by_fp[band] = value * z * x * sharpness
                by_shape[band] = value * z * z
                by_tail[band] = 0
        else:
            tail = exp(f4(systems[at + _LOG_TAIL]))
            peak_quartic = exp(f4(4) * log_fp)
            for band in range(BANDS):
                x = work[FREQ, band] * period
                quartic = work[QUARTIC, band] * peak_quartic
                sharpness = f4(1 / 0.07**2) if x < 1 else f4(1 / 0.09**2)
                peak_weight = exp(
                    max(f4(-0.5) * (x - f4(1)) * (x - f4(1)) * sharpness, f4(_LEAST_LOG_PEAK_WEIGHT))
                )
                base = tail * (log_fp - work[LOG_FREQ, band] + f4(0.25) * (f4(1) - quartic))
                value = exp(
                    max(log_height + base + log_shape * (peak_weight - f4(1)), f4(_LEAST_LOG_DENSITY))
                )
                by_height[band] = value
                by_shape[band] = value * (peak_weight - f4(1))
                by_tail[band] = value * base
                by_fp[band] = value * (
                    tail * (f4(1) - quartic) + log_shape * peak_weight * (x - f4(1)) * x * sharpness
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
def _linearise(work: Floats, free: int, equations: Floats) -> None:
    """Put the lower triangle of Fisher's information, and the gradient, in `equations`.

    `free` is the number of fitted parameters, whose slopes `_evaluate` left in `work`.
    """
    for i in range(np.uint64(free)):
        pull = f4(0)
        for band in range(BANDS):
            pull += work[_SLOPES + i, band] * work[_RESIDUAL, band]
        equations[_GRADIENT, i] = pull
        for j in range(i + np.uint64(1)):
            total = f4(0)
            for band in range(BANDS):
                total += (
                    work[np.uint64(_SLOPES) + i, band]
                    * work[_SCALE, band]
                    * work[np.uint64(_SLOPES) + j, band]
                )
            equations[i, j] = total


@helper
def _descend(
    work: Floats,
    systems: Floats,
    trial: Floats,
    count: int,
    peaks: Floats,
    equations: Floats,
    settled: float,
    rival: float,
) -> float:
    """Fit the first `count` systems in place, by Levenberg-Marquardt within bounds. Return their deviance.

    It stops when a step gains less than `settled`, or when it has no hope of reaching the deviance `rival`.
    `trial` and `equations` are work space.
    """
    free = _FITTED * count
    damping = _FIRST_DAMPING
    moved = True
    _set_bounds(systems, count, peaks, equations)
    deviance = _evaluate(work, systems, count)
    _copy_systems(systems, trial)
    for _ in range(_MOST_STEPS):
        if moved:
            _linearise(work, free, equations)
        _factorise(systems, free, damping, equations)
        _take_step(systems, free, equations, trial)
        reached = _evaluate(work, trial, count)
        moved = reached < deviance
        if moved:
            gain = deviance - reached
            deviance = reached
            damping = max(damping / 4, _LEAST_DAMPING)
            _copy_systems(trial, systems)
            if gain < settled or deviance - _HOPE * gain > rival:
                break
        else:
            damping = max(8 * damping, _LEAST_DAMPING_AFTER_FAILURE)
    return deviance


@helper
def _set_bounds(systems: Floats, count: int, peaks: Floats, equations: Floats) -> None:
    """Put the bounds of each fitted number in `equations`. They depend on the shape of its system."""
    lower = equations[_LOWER_BOUND]
    upper = equations[_UPPER_BOUND]
    for index in range(count):
        at = _FITTED * index
        lower[at + _LOG_HEIGHT] = LOWEST_PEAK
        upper[at + _LOG_HEIGHT] = HIGHEST_PEAK
        lower[at + _LOG_FP] = peaks[0]
        if systems[SIZE * index + _IS_GAUSSIAN] > 0:
            upper[at + _LOG_FP] = np.log(HIGHEST_GAUSSIAN)
            lower[at + _LOG_SHAPE], upper[at + _LOG_SHAPE] = GAUSSIAN_BOUNDS
        else:
            upper[at + _LOG_FP] = peaks[-1]
            lower[at + _LOG_SHAPE], upper[at + _LOG_SHAPE] = JONSWAP_BOUNDS[:2]
        lower[at + _LOG_TAIL], upper[at + _LOG_TAIL] = JONSWAP_BOUNDS[2:]


@helper
def _factorise(systems: Floats, free: int, damping: float, equations: Floats) -> None:
    """Factorise the damped information by Cholesky's method, and substitute the gradient forwards.

    The factor's diagonal holds the inverse of each pivot. That is 0 for a parameter that pulls against its
    bound, which holds it there.
    """
    for i in range(np.uint64(free)):
        value = systems[i + i // np.uint64(_FITTED)]  # Skips each system's one number that is not fitted.
        pull = equations[_GRADIENT, i]
        row = np.uint64(_FREE) + i
        is_held_low = value <= equations[_LOWER_BOUND, i] and pull < 0
        is_held_high = value >= equations[_UPPER_BOUND, i] and pull > 0
        pivot = equations[i, i] * (1 + damping) + 0.1 * damping
        for j in range(i):
            total = equations[i, j]
            for k in range(j):
                total -= equations[row, k] * equations[np.uint64(_FREE) + j, k]
            total *= equations[np.uint64(_FREE) + j, j]
            equations[row, j] = total
            pivot -= total * total
            pull -= total * equations[_STEP, j]
        equations[row, i] = 0 if is_held_low or is_held_high or pivot <= 0 else 1 / np.sqrt(pivot)
        equations[_STEP, i] = pull * equations[row, i]


@helper
def _take_step(systems: Floats, free: int, equations: Floats, trial: Floats) -> None:
    """Substitute backwards after `_factorise`, and fill `trial` with the systems moved within bounds."""
    for parameter in range(free - 1, -1, -1):
        i = np.uint64(parameter)
        change = equations[_STEP, i] * equations[np.uint64(_FREE) + i, i]
        for k in range(i):
            equations[_STEP, k] -= equations[np.uint64(_FREE) + i, k] * change
        at = parameter + parameter // _FITTED
        moved = systems[at] + min(max(change, -_LONGEST_STEP), _LONGEST_STEP)
        trial[at] = min(max(moved, equations[_LOWER_BOUND, i]), equations[_UPPER_BOUND, i])
