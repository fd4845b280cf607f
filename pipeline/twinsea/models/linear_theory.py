"""Linear wave theory: how much of a wave a sensor near the bed feels."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.models._convention import GRAVITY

METRES_PER_DBAR = 1e4 / (1025 * GRAVITY)
_BOTTOMLESS = 1e7  # Metres that stand for an infinite depth.


def deep_wavenumber(freq: Array) -> Array:
    return np.asarray((2 * np.pi * freq) ** 2 / GRAVITY)


def wavenumber(freq: Array, depth: Array) -> Array:
    depth = np.minimum(depth, _BOTTOMLESS)
    deep = np.maximum((2 * np.pi * freq) ** 2 * depth / GRAVITY, 1e-12)
    kd = deep / np.sqrt(np.tanh(deep))  # Eckart's estimate is within 5 %, so three Newton steps suffice.
    for _ in range(3):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return np.asarray(kd / depth)


def pressure_response(freq: Array, depth: Array, sensor_height: float | Array) -> Array:
    """cosh(k z)/cosh(k d), in a form that cannot overflow."""
    k = wavenumber(freq, depth)
    reflection = (1 + np.exp(-2 * k * sensor_height)) / (1 + np.exp(-2 * k * depth))
    return np.asarray(np.exp(k * (sensor_height - depth)) * reflection)
