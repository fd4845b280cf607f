"""The curves of wave systems, and which of them the wind drives."""

import numpy as np

from twinsea.core.arrays import Array, ratio
from twinsea.models.linear_theory import wavenumber

_AGE_FACTOR, _FORCED_SHARE = 1.7, 1 / 3
_DEEP = 1e4


def system_shapes(freq: Array, *, tp: Array, gamma: Array, tail: Array, sigma: Array) -> Array:
    """With a peak of 1, on a new last axis: a Gaussian where `sigma`, in Hz, is given, and else a JONSWAP."""
    shapes = np.zeros((*tp.shape, freq.size))
    rows = np.isfinite(sigma)
    shapes[rows] = np.exp(-0.5 * ((freq - 1 / tp[rows, None]) / sigma[rows, None]) ** 2)
    rows = np.isfinite(gamma)
    x = freq * tp[rows, None]
    bump = np.exp(-0.5 * np.minimum(((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2, 100))
    base = 0.25 * (1 - 1 / (x * x) ** 2) - np.log(freq) - np.log(tp[rows, None])
    shapes[rows] = np.exp(np.maximum(tail[rows, None] * base + np.log(gamma[rows, None]) * (bump - 1), -60))
    return shapes


def is_wind_sea(
    energy: Array, freq: Array, *, depth: Array, wind_speed: Array, angle_to_wind: Array
) -> Array:
    """Whether over a third of the energy travels slower than 1.7 times the wind along it.

    `energy` is by record, system and band; `angle_to_wind` is in degrees and broadcasts against it.
    """
    depths, which = np.unique(
        np.round(np.where(depth > 0, np.maximum(depth, 0.1), _DEEP), 1), return_inverse=True
    )
    speed = (2 * np.pi * freq / wavenumber(freq, depths[:, None]))[which, None]
    forced = speed < _AGE_FACTOR * wind_speed[:, None, None] * np.cos(np.radians(angle_to_wind))
    return np.asarray(ratio((energy * forced).sum(-1), energy.sum(-1)) > _FORCED_SHARE)
