"""The sampling noise of a measured spectrum: each density is the true one times χ²(ν)/ν."""

import numpy as np

from twinsea.core.arrays import Array


def sampling_noise(
    rng: np.random.Generator, trials: int, bands: int, dof: float, correlation: float
) -> Array:
    """Factors for `trials` measurements, with `correlation` between neighbouring bands."""
    if correlation < 0.01:
        return rng.chisquare(dof, (trials, bands)) / dof
    # A three-point filter gives the correlation, and Wilson and Hilferty's cube the χ² distribution.
    correlation = min(correlation, 0.7)
    side = (1 - np.sqrt(1 - 2 * correlation**2)) / (2 * correlation)
    white = rng.standard_normal((trials, bands + 2))
    normal = (white[:, 1:-1] + side * (white[:, :-2] + white[:, 2:])) / np.sqrt(1 + 2 * side**2)
    variance = 2 / (9 * dof)
    return np.asarray(np.maximum(1 - variance + np.sqrt(variance) * normal, 0.01) ** 3)
