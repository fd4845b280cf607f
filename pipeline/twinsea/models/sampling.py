"""The sampling noise of a measured spectrum: each density is the true one times χ²(ν)/ν."""

import numpy as np

from twinsea.core.arrays import Array

_NEGLIGIBLE_CORRELATION = 0.01
_MAX_CORRELATION = 0.7  # A three-point filter cannot give more than 1/√2.
_MIN_CUBE_ROOT = 0.01  # Keeps every factor positive.


def sampling_noise(
    rng: np.random.Generator, trials: int, bands: int, dof: float, correlation: float
) -> Array:
    """Random factors of mean 1 by trial and band, with `correlation` between neighbouring bands."""
    if correlation < _NEGLIGIBLE_CORRELATION:
        return rng.chisquare(dof, (trials, bands)) / dof
    # A three-point filter gives the correlation, and Wilson and Hilferty's cube the χ² distribution.
    correlation = min(correlation, _MAX_CORRELATION)
    side_weight = (1 - np.sqrt(1 - 2 * correlation**2)) / (2 * correlation)
    white = rng.standard_normal((trials, bands + 2))
    normal = (white[:, 1:-1] + side_weight * (white[:, :-2] + white[:, 2:])) / np.sqrt(1 + 2 * side_weight**2)
    variance = 2 / (9 * dof)
    cube_root = np.maximum(1 - variance + np.sqrt(variance) * normal, _MIN_CUBE_ROOT)
    return np.asarray(cube_root**3)
