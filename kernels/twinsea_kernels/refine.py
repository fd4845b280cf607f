"""The continuous double-JONSWAP fit: bounded Levenberg-Marquardt on a smoothed DI.

The parameters are ln fp1, ln fp2, ln γ1, ln γ2, the swell's share of m0, and the two tail exponents.
Each shape is normalised on the record's own bands, so every trial curve has the measured m0.
"""

import math

import numpy as np

from twinsea_kernels.compiling import Floats, Ints, helper, kernel, vector_helper

PARAMETERS = 7
FIXED_TAILS = 5  # How many parameters are free while the tails are fixed.
# DI's |r| is rounded off as √(r² + δ²), with δ these shares of the band's and the peak's density.
SMOOTHING = 0.1
SMOOTHING_FLOOR = 0.002

# Places among the parameters. Of each pair the swell's comes first, and the wind sea's next.
_LOG_FP, _LOG_GAMMA, _SHARE, _TAIL = 0, 2, 4, 5
# A state has a row for the curve's derivative by each parameter, then the curve, then its two unit shapes.
_CURVE = PARAMETERS
_SHAPES = PARAMETERS + 1
_STATE_ROWS = PARAMETERS + 3
_GRADIENT = PARAMETERS  # The row of the normal equations that holds their right-hand side.

_MAX_STEPS = 100
_TOLERANCE = 1e-4  # A step that gains less than this share of the cost ends the search.
_FIRST_STRENGTH = 1e-2  # Of the damping, as a share of the diagonal.
_MIN_STRENGTH = 1e-4
_MAX_STRENGTH = 1e4  # If no step gains even with more damping than this, the fit is at its minimum.
_PINNED_DAMPING = 1e30  # Stops a parameter that pulls against its bound.
_OVERSTEP = 1.5  # Reweighting overstates the curvature, so its plain step falls short.
# Beyond these, an exponential is taken as 0.
_MAX_PEAK_EXPONENT = 30
_MIN_LOG_SHAPE = -80


@kernel
def refine(
    density: Floats, freq: Floats, width: Floats, fitted: Floats, lower: Floats, upper: Floats, free: int
) -> tuple[Floats, Ints]:
    """Move the first `free` parameters of each row of `fitted` to their best values, in place.

    Returns the fitted curves, and 1 for each record that converged. `density` and the curves are by record
    and band, and `freq` and `width` by band. `fitted` and its bounds, `lower` and `upper`, are by record and
    parameter.
    """
    curves = np.empty_like(density)
    converged = np.zeros(len(density), np.int64)
    log_freq = np.log(freq)
    target = np.empty(freq.size)
    delta = np.empty(freq.size)
    work = np.empty((2, _STATE_ROWS, freq.size))
    for record in range(len(density)):
        m0 = 0.0
        peak = 0.0
        for band in range(freq.size):
            m0 += density[record, band] * width[band]
            peak = max(peak, density[record, band])
        for band in range(freq.size):
            target[band] = density[record, band] / m0
            delta[band] = SMOOTHING * target[band] + SMOOTHING_FLOOR * peak / m0
        bands = (freq, log_freq, width)
        bounds = (lower[record], upper[record])
        # Tails are freed only from the best fixed-tail fit, which they then can only better.
        for count in range(FIXED_TAILS, free + 1, PARAMETERS - FIXED_TAILS):
            converged[record] = _minimise(target, delta, bands, fitted[record], bounds, count, work)
        _evaluate(fitted[record], bands, work[0])
        for band in range(freq.size):
            curves[record, band] = m0 * work[0, _CURVE, band]
    return curves, converged


@vector_helper
def _evaluate(parameters: Floats, bands: tuple[Floats, Floats, Floats], out: Floats) -> None:
    """Fill `out`, by state row and band, with the curve that `parameters` give and its derivatives.

    `bands` holds the frequencies, their logs and the widths.
    """
    freq, log_freq, width = bands
    for system in range(2):
        shape = out[_SHAPES + system]
        by_fp = out[_LOG_FP + system]
        by_gamma = out[_LOG_GAMMA + system]
        by_tail = out[_TAIL + system]
        period = math.exp(-parameters[_LOG_FP + system])
        log_gamma = parameters[_LOG_GAMMA + system]
        tail = parameters[_TAIL + system]
        area = mean_fp = mean_gamma = mean_tail = 0.0
        # The unnormalised shape, and the derivatives of its logarithm.
        for band in range(freq.size):
            x = freq[band] * period
            inverse4 = 1 / (x * x * x * x)
            curvature = 1 / 0.07**2 if x <= 1 else 1 / 0.09**2
            exponent = 0.5 * curvature * (x - 1) ** 2
            peak_weight = math.exp(-exponent) if exponent < _MAX_PEAK_EXPONENT else 0.0
            by_tail[band] = parameters[_LOG_FP + system] - log_freq[band] - 0.25 * inverse4
            by_gamma[band] = peak_weight
            by_fp[band] = tail * (1 - inverse4) + log_gamma * peak_weight * curvature * (x - 1) * x
            log_shape = tail * by_tail[band] + peak_weight * log_gamma
            shape[band] = math.exp(log_shape) if log_shape > _MIN_LOG_SHAPE else 0.0
        for band in range(freq.size):
            energy = shape[band] * width[band]
            area += energy
            mean_fp += energy * by_fp[band]
            mean_gamma += energy * by_gamma[band]
            mean_tail += energy * by_tail[band]
        # Normalising to an area of 1 takes its mean over the energy off each derivative.
        share = parameters[_SHARE] if system == 0 else 1 - parameters[_SHARE]
        scale = 1 / area
        for band in range(freq.size):
            shape[band] *= scale
            by_fp[band] = share * shape[band] * (by_fp[band] - mean_fp * scale)
            by_gamma[band] = share * shape[band] * (by_gamma[band] - mean_gamma * scale)
            by_tail[band] = share * shape[band] * (by_tail[band] - mean_tail * scale)
    for band in range(freq.size):
        swell = out[_SHAPES, band]
        sea = out[_SHAPES + 1, band]
        out[_SHARE, band] = swell - sea
        out[_CURVE, band] = parameters[_SHARE] * swell + (1 - parameters[_SHARE]) * sea


@vector_helper
def _cost(target: Floats, delta: Floats, width: Floats, curve: Floats) -> float:
    """The smoothed DI as a fraction, for a `target` and a `curve` with an m0 of 1.

    All four arrays are by band. `delta` is the δ that rounds off each band's misfit.
    """
    total = 0.0
    for band in range(target.size):
        total += width[band] * math.sqrt((target[band] - curve[band]) ** 2 + delta[band] ** 2)
    return total


@vector_helper
def _normal_equations(
    target: Floats, delta: Floats, width: Floats, state: Floats, count: int, weight: Floats, equations: Floats
) -> None:
    """Fill `equations` for reweighted least squares: the lower triangle of JᵀWJ, and JᵀWr in the last row.

    `state` is by state row and band. `target`, `delta`, `width` and the work space `weight` are by band.
    """
    curve = state[_CURVE]
    for band in range(target.size):
        weight[band] = width[band] / math.sqrt((target[band] - curve[band]) ** 2 + delta[band] ** 2)
    for i in range(count):
        total = 0.0
        for band in range(target.size):
            total += weight[band] * state[i, band] * (target[band] - curve[band])
        equations[_GRADIENT, i] = total
        for j in range(i + 1):
            total = 0.0
            for band in range(target.size):
                total += weight[band] * state[i, band] * state[j, band]
            equations[i, j] = total


@helper
def _solve_step(equations: Floats, damping: Floats, count: int, factor: Floats, step: Floats) -> None:
    """Solve the damped normal equations of the first `count` parameters, into `step`.

    This is Cholesky's method, by hand: a LAPACK call costs more than this whole 7 × 7 problem. `damping` and
    `step` are by parameter, and `factor` is square work space.
    """
    for i in range(count):
        for j in range(i + 1):
            total = equations[i, j] + (damping[i] if i == j else 0.0)
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 1e-30)) if i == j else total / factor[j, j]
        step[i] = equations[_GRADIENT, i]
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
    parameters: Floats,
    bounds: tuple[Floats, Floats],
    count: int,
    work: Floats,
) -> bool:
    """Move the first `count` parameters to the least cost within `bounds`, in place. True if it converged.

    `work` has room for two states: the current one, and a trial's.
    """
    lower, upper = bounds
    _, _, width = bands
    equations = np.empty((PARAMETERS + 1, PARAMETERS))
    factor = np.empty((PARAMETERS, PARAMETERS))
    step = np.empty(PARAMETERS)
    damping = np.empty(PARAMETERS)
    trial = parameters.copy()
    weight = np.empty(target.size)
    state = work[0]
    trial_state = work[1]
    _evaluate(parameters, bands, state)
    cost = _cost(target, delta, width, state[_CURVE])
    strength = _FIRST_STRENGTH
    moved = True
    for _ in range(_MAX_STEPS):
        if moved:
            _normal_equations(target, delta, width, state, count, weight, equations)
        for i in range(count):
            pull = equations[_GRADIENT, i]
            pinned = (parameters[i] <= lower[i] and pull < 0) or (parameters[i] >= upper[i] and pull > 0)
            damping[i] = _PINNED_DAMPING if pinned else strength * equations[i, i] + 1e-9
        _solve_step(equations, damping, count, factor, step)
        for i in range(count):
            trial[i] = min(max(parameters[i] + _OVERSTEP * step[i], lower[i]), upper[i])
        _evaluate(trial, bands, trial_state)
        gain = cost - _cost(target, delta, width, trial_state[_CURVE])
        moved = gain > 0
        if moved:
            for i in range(count):
                parameters[i] = trial[i]
            state, trial_state = trial_state, state
            cost -= gain
            if gain < _TOLERANCE * cost:
                return True
            strength = max(strength / 4, _MIN_STRENGTH)
        elif strength > _MAX_STRENGTH:
            return True
        else:
            strength *= 8
    return False
