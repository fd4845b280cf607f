"""The continuous double-JONSWAP fit: bounded Levenberg-Marquardt on a smoothed DI.

The parameters are ln fp1, ln fp2, ln γ1, ln γ2, the swell's share of m0, and the two tail exponents.
Each shape is normalised on the record's own bands, so every trial curve has the measured m0.
"""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

PARAMETERS = 7
FIXED_TAILS = 5
# DI's |r| is rounded off as √(r² + δ²), with δ these shares of the band's and the peak's density.
SMOOTHING, SMOOTHING_FLOOR = 0.1, 0.002

_MAX_STEPS = 100
_TOLERANCE = 1e-4


@kernel
def refine(
    density: Floats, freq: Floats, width: Floats, fitted: Floats, lower: Floats, upper: Floats, free: int
) -> tuple[Floats, Ints]:
    """Move the first `free` parameters of each row of `fitted` to their best values, in place.

    Returns the fitted curves, and 1 for each record that converged.
    """
    curves = np.empty_like(density)
    converged = np.zeros(len(density), np.int64)
    log_freq = np.log(freq)
    target, delta = np.empty(freq.size), np.empty(freq.size)
    work = np.empty((2, PARAMETERS + 3, freq.size))
    for record in range(len(density)):
        m0, peak = 0.0, 0.0
        for band in range(freq.size):
            m0 += density[record, band] * width[band]
            peak = max(peak, density[record, band])
        for band in range(freq.size):
            target[band] = density[record, band] / m0
            delta[band] = SMOOTHING * target[band] + SMOOTHING_FLOOR * peak / m0
        bands, bounds = (freq, log_freq, width), (lower[record], upper[record])
        # Tails are freed only from the best fixed-tail fit, which they then can only better.
        for count in range(FIXED_TAILS, free + 1, PARAMETERS - FIXED_TAILS):
            converged[record] = _minimise(target, delta, bands, fitted[record], bounds, count, work)
        _evaluate(fitted[record], bands, work[0])
        for band in range(freq.size):
            curves[record, band] = m0 * work[0, PARAMETERS, band]
    return curves, converged


@vector_helper
def _evaluate(p: Floats, bands: tuple[Floats, Floats, Floats], out: Floats) -> None:
    """Fill `out` with the curve's derivatives, then the curve, then its two unit shapes."""
    freq, log_freq, width = bands
    for system in range(2):
        shape, by_fp, by_gamma = out[PARAMETERS + 1 + system], out[system], out[2 + system]
        by_tail = out[5 + system]
        period, log_gamma, tail = math.exp(-p[system]), p[2 + system], p[5 + system]
        area = mean_fp = mean_gamma = mean_tail = 0.0
        for band in range(freq.size):
            x = freq[band] * period
            inverse4 = 1 / (x * x * x * x)
            curvature = 1 / 0.07**2 if x <= 1 else 1 / 0.09**2
            exponent = 0.5 * curvature * (x - 1) ** 2
            r = math.exp(-exponent) if exponent < 30 else 0.0
            by_tail[band] = p[system] - log_freq[band] - 0.25 * inverse4
            by_gamma[band] = r
            by_fp[band] = tail * (1 - inverse4) + log_gamma * r * curvature * (x - 1) * x
            log_shape = tail * by_tail[band] + r * log_gamma
            shape[band] = math.exp(log_shape) if log_shape > -80 else 0.0
        for band in range(freq.size):
            energy = shape[band] * width[band]
            area += energy
            mean_fp += energy * by_fp[band]
            mean_gamma += energy * by_gamma[band]
            mean_tail += energy * by_tail[band]
        share, scale = p[4] if system == 0 else 1 - p[4], 1 / area
        for band in range(freq.size):
            shape[band] *= scale
            by_fp[band] = share * shape[band] * (by_fp[band] - mean_fp * scale)
            by_gamma[band] = share * shape[band] * (by_gamma[band] - mean_gamma * scale)
            by_tail[band] = share * shape[band] * (by_tail[band] - mean_tail * scale)
    for band in range(freq.size):
        swell, sea = out[PARAMETERS + 1, band], out[PARAMETERS + 2, band]
        out[4, band] = swell - sea
        out[PARAMETERS, band] = p[4] * swell + (1 - p[4]) * sea


@vector_helper
def _cost(target: Floats, delta: Floats, width: Floats, curve: Floats) -> float:
    total = 0.0
    for band in range(target.size):
        total += width[band] * math.sqrt((target[band] - curve[band]) ** 2 + delta[band] ** 2)
    return total


@vector_helper
def _normal_equations(
    target: Floats, delta: Floats, width: Floats, state: Floats, count: int, weight: Floats, system: Floats
) -> None:
    """Reweighted least squares: the lower triangle of JᵀWJ, and JᵀWr in the last row."""
    curve = state[PARAMETERS]
    for band in range(target.size):
        weight[band] = width[band] / math.sqrt((target[band] - curve[band]) ** 2 + delta[band] ** 2)
    for i in range(count):
        total = 0.0
        for band in range(target.size):
            total += weight[band] * state[i, band] * (target[band] - curve[band])
        system[PARAMETERS, i] = total
        for j in range(i + 1):
            total = 0.0
            for band in range(target.size):
                total += weight[band] * state[i, band] * state[j, band]
            system[i, j] = total


@helper
def _solve(system: Floats, damping: Floats, count: int, factor: Floats, step: Floats) -> None:
    """Cholesky, by hand: a LAPACK call costs more than this whole 7 × 7 problem."""
    for i in range(count):
        for j in range(i + 1):
            total = system[i, j] + (damping[i] if i == j else 0.0)
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 1e-30)) if i == j else total / factor[j, j]
        step[i] = system[PARAMETERS, i]
        for k in range(i):
            step[i] -= factor[i, k] * step[k]
        step[i] /= factor[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]


@helper
def _minimise(
    target: Floats,
    delta: Floats,
    bands: tuple[Floats, Floats, Floats],
    p: Floats,
    bounds: tuple[Floats, Floats],
    count: int,
    work: Floats,
) -> bool:
    (lower, upper), width = bounds, bands[2]
    system, factor = np.empty((PARAMETERS + 1, PARAMETERS)), np.empty((PARAMETERS, PARAMETERS))
    step, damping, trial = np.empty(PARAMETERS), np.empty(PARAMETERS), p.copy()
    weight, state, trial_state = np.empty(target.size), work[0], work[1]
    _evaluate(p, bands, state)
    cost, strength, moved = _cost(target, delta, width, state[PARAMETERS]), 1e-2, True
    for _ in range(_MAX_STEPS):
        if moved:
            _normal_equations(target, delta, width, state, count, weight, system)
        for i in range(count):
            pull = system[PARAMETERS, i]
            pinned = (p[i] <= lower[i] and pull < 0) or (p[i] >= upper[i] and pull > 0)
            damping[i] = 1e30 if pinned else strength * system[i, i] + 1e-9
        _solve(system, damping, count, factor, step)
        for i in range(count):
            # Reweighting overstates the curvature, so its plain step falls short.
            trial[i] = min(max(p[i] + 1.5 * step[i], lower[i]), upper[i])
        _evaluate(trial, bands, trial_state)
        gain = cost - _cost(target, delta, width, trial_state[PARAMETERS])
        moved = gain > 0
        if moved:
            for i in range(count):
                p[i] = trial[i]
            state, trial_state, cost = trial_state, state, cost - gain
            if gain < _TOLERANCE * cost:
                return True
        elif strength > 1e4:
            return True
        strength = max(strength / 4, 1e-4) if moved else strength * 8
    return False
