"""The curves of wave systems, and which of them the wind drives."""

import numpy as np

from twinsea.core.arrays import Array, ratio
from twinsea.models.dimensionless import SIGMA_ABOVE_PEAK, SIGMA_BELOW_PEAK
from twinsea.models.linear_theory import wavenumber

# The wave-age rule for wind sea, with the values that wavespectra uses.
_AGE_FACTOR = 1.7
_FORCED_SHARE = 1 / 3
_UNKNOWN_DEPTH = 1e4  # m: taken as deep.
_LEAST_DEPTH = 0.1  # m
# Limits that keep `exp` from underflowing far from the peak.
_MAX_SQUARED_DISTANCE = 100
_MIN_LOG_SHAPE = -60


def system_shapes(freq: Array, *, tp: Array, gamma: Array, tail: Array, sigma: Array) -> Array:
    """Each system's spectrum with a peak of 1, along a new last axis of frequency.

    A system is a JONSWAP with exponent `tail` where `gamma` is given, and a Gaussian where `sigma` (Hz) is.
    Where both are NaN its curve is 0.
    """
    shapes = np.zeros((*tp.shape, freq.size))
    is_gaussian = np.isfinite(sigma)
    shapes[is_gaussian] = np.exp(-0.5 * ((freq - 1 / tp[is_gaussian, None]) / sigma[is_gaussian, None]) ** 2)

    is_jonswap = np.isfinite(gamma)
    period = tp[is_jonswap, None]
    x = freq * period
    distance = (x - 1) / np.where(x < 1, SIGMA_BELOW_PEAK, SIGMA_ABOVE_PEAK)
    peak_weight = np.exp(-0.5 * np.minimum(distance**2, _MAX_SQUARED_DISTANCE))
    log_base = 0.25 * (1 - 1 / (x * x) ** 2) - np.log(freq) - np.log(period)
    log_shape = tail[is_jonswap, None] * log_base + np.log(gamma[is_jonswap, None]) * (peak_weight - 1)
    shapes[is_jonswap] = np.exp(np.maximum(log_shape, _MIN_LOG_SHAPE))
    return shapes


def is_wind_sea(
    energy: Array, freq: Array, *, depth: Array, wind_speed: Array, angle_to_wind: Array
) -> Array:
    """Whether over a third of the energy travels slower than 1.7 times the wind along it.

    `energy` is by record, system and band; `angle_to_wind` is in degrees and broadcasts against it.
    """
    depth = np.where(depth > 0, np.maximum(depth, _LEAST_DEPTH), _UNKNOWN_DEPTH)
    # Records whose depths agree to 0.1 m share their wavenumbers.
    depths, depth_index = np.unique(np.round(depth, 1), return_inverse=True)
    phase_speed = (2 * np.pi * freq / wavenumber(freq, depths[:, None]))[depth_index, None]
    is_forced = phase_speed < _AGE_FACTOR * wind_speed[:, None, None] * np.cos(np.radians(angle_to_wind))
    forced_share = ratio((energy * is_forced).sum(-1), energy.sum(-1))
    return np.asarray(forced_share > _FORCED_SHARE)
